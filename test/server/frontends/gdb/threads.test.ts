import { expect, it } from 'vitest';
import { freeRtos } from '../../../support/kernels.js';
import { describeWith } from '../../../support/needs.js';
import { debugWithGdb } from './harness.js';

describeWith('gdb', 'binutils')("a kernel's tasks in GDB", () => {
  it('are threads with their own registers and stacks', async () => {
    const { elf, symbols } = freeRtos();
    const { gdb } = await debugWithGdb(elf, { target: 'sim-usbdm' });
    await gdb.run('load', 'break stop', 'continue');
    const listed = await gdb.run('info threads');
    expect(listed).toMatch(/^\* .*worker: running, priority 2, stack 14 of 48 bytes used/m);
    expect(listed.match(/\(\w+: \w+/g).sort()).toEqual([
      '(idle: ready',
      '(parked: suspended',
      '(sleeper: blocked',
      '(waiter: blocked',
      '(worker: running',
    ]);

    await gdb.run(`thread ${/(\d+) +Thread \d+ \(sleeper/.exec(listed)[1]}`);
    expect(await gdb.value('$sp')).toBe(symbols.sleeper_top - 3);
    expect((await gdb.stack()).slice(0, 2)).toEqual(['woken', 'sleeper']);
    expect(await gdb.run('set $x = 1')).toMatch(
      /Only the registers of the thread that has the CPU/,
    );
    expect(await gdb.run('continue')).toMatch(/hit Breakpoint 1/);
    expect(await gdb.value('$sp')).toBe(symbols.worker_top);

    // GDB's thread stands for the CPU, though the new program has not made that task yet.
    await gdb.run('load');
    expect(await gdb.value('$pc')).toBe(symbols._start);
    expect(await gdb.run('continue')).toMatch(/hit Breakpoint 1/);
  });

  it('are all listed, though the stack pointer of one is damaged', async () => {
    const { elf, symbols } = freeRtos();
    const { gdb } = await debugWithGdb(elf, { target: 'sim-usbdm' });
    await gdb.run('load', 'break stop', 'continue');
    await gdb.run(`set *(unsigned short *) ${symbols.sleeper_block} = 0xc000`);
    const listed = await gdb.run('info threads');
    expect(listed).toMatch(/damaged: its SP is \$C000/);
    expect(listed.match(/\(\w+: \w+/g)).toHaveLength(5);
  });
});
