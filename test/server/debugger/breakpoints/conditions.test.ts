// On the emulator a false condition does not halt the CPU. The stops must be those of a chip that halts.
import { describe, expect, it } from 'vitest';
import { quickTestOf } from '../../../../protocol/debuginfo/expression/quick-condition.js';
import { sample as sampleInfo, sampleAt } from '../../../protocol/debuginfo/sample.js';
import { codeWarriorSample } from '../../../support/codewarrior/sample.js';
import { debugged, debugging } from '../../../support/debugger.js';
import { gccProgram } from '../../../support/gcc/programs.js';
import { describeWith } from '../../../support/needs.js';
import { serveToPackets } from '../../frontends/gdb/harness.js';

function countHalts({ chip }) {
  const counter = { halts: 0 };
  chip.control.on('entered', () => counter.halts++);
  return counter;
}

describe('a condition in C', () => {
  const sample = codeWarriorSample();

  /** Two stops in the loop of `accumulate`, in which i is 0 to 3 and samples[i] is 100 * i + 1. */
  async function stops(target, condition) {
    const rig = await debugged(target, { file: sample.abs });
    const { debug, runToStop } = rig;
    const { debugInfo } = debug.program;
    const [address] = debugInfo.addressesOf('main.c', sample.lineOf('sum += samples')).addresses;
    const distance = debugInfo.symbolNamed('motor').address + 8;
    await debug.breakpoints.set({ address, condition });
    const counter = countHalts(rig);
    const laps = [];
    while (laps.length < 2) {
      await runToStop();
      laps.push(...(await debug.readMemory(distance, 1)));
    }
    return { laps, ...counter, notices: rig.notices };
  }

  it.each([
    ['motor.distance % 3 == 2 && i == 3', [2, 5]],
    ['m->distance > 1 && sum == 102 && m->gear == 5', [2, 3]],
    ['samples[i] == 201 && (char)motor.distance & 1', [1, 3]],
    ['motor.distance * gain > 2 ? !i : *(samples + i) < 0', [2, 3]],
    ["-i == -2 && motor.name[motor.distance] >= 'f' && m->state == RUNNING", [0, 2]],
    ['i == 1 && $sp < 0x1100 && SCI0CR2_TE && *(char *)(0x10 * i + 0xB9) == 13', [0, 1]],
  ])('stops where %s, after one halt for nothing', async (condition, laps) => {
    expect(await stops('emulator', condition)).toEqual({ laps, halts: 3, notices: [] });
    expect((await stops('no-tags', condition)).laps).toEqual(laps);
  });

  // With i = 2, samples = {1, 101, 201, 0}, and the motor's speed 100.
  it.each([
    ['i + 1 == 3 && samples[i] == 201 && *(m->name + 1) == 101', true],
    ['(unsigned char)(i - 3) < 0 || m[0].speed != 100 || *(void *)(i + 0x1100) > 999', false],
    ['*(m->name + i)', true],
    ['m->gear - 6 < 0', true],
    ['&i', 'none'],
    ['sizeof i', 'none'],
    ['(samples[i] @ 2)[1]', 'none'],
    ['(Motor)i', 'none'],
    ['*farTable', 'halts'],
    ['handler == 0', 'halts'],
    ['*(char *)(0x318000 + i)', 'halts'],
    ['table[i]', 'halts'],
    ['*(i - 3)', 'halts'],
    ['*(i * gain)', 'halts'],
    ['*(int *)(0xFFFD + i)', 'halts'],
    ['!*m', 'halts'],
    ['m->nothing', 'halts'],
  ])('has a quick test for %s that gives %s', async (text, expected) => {
    const target = sampleAt('sum += samples', 'main.c', 3);
    const { mapping } = Object.assign(target, { mapping: target.device.resetMapping });
    const memory = await target.readMemory(0, 0x10000);
    const cpu = { registers: await target.readRegisters(), mapping, peek: (at) => memory[at] };
    const test = await quickTestOf(text, {
      target,
      debugInfo: sampleInfo.debugInfo,
      frame: 'current',
    });
    const outcome = () => {
      try {
        return test ? test(cpu) : 'none';
      } catch ({ code }) {
        return code === 'bad-expression' ? 'halts' : code;
      }
    };
    expect(outcome()).toBe(expected);
  });

  it("leaves a paged address in GDB's condition to a halt", async () => {
    const { debug } = await debugged('emulator', { file: sample.abs });
    const { rsp } = await serveToPackets(debug);
    const [address] = debug.program.debugInfo.addressesOf(
      'main.c',
      sample.lineOf('return n + 1'),
    ).addresses;
    const table = debug.resolveAddress('table').toString(16).padStart(8, '0');
    // The word at `table`, which is in another page than the window shows, is 11.
    await rsp.ask(`Z0,${address.toString(16)},1;Xa,24${table}18220b1327`);
    expect(await rsp.ask('c')).toMatch(/^T05/);
  });

  it('stops a board at a condition from GDB that cannot be evaluated', async () => {
    const { debug } = await debugged('js16');
    const { rsp } = await serveToPackets(debug);
    // INX and BRA back, with a condition that adds on an empty stack.
    for (const packet of ['M2000,3:0820fd', 'P0=0000', 'Z0,2001,1;X1,02']) await rsp.ask(packet);
    expect(await rsp.ask('c2000')).toMatch(/^T0500:0001;/);
  });

  it('halts at every hit for what only the full evaluator knows', async () => {
    const { laps, halts } = await stops('emulator', 'farTable[i & 1] == 22 && i > 1');
    expect({ laps, halts }).toEqual({ laps: [0, 1], halts: 8 });
  });

  it('stops with a warning when it fails at a later hit', async () => {
    const { laps, notices } = await stops('emulator', '10 / (2 - i) == 99');
    expect(laps).toEqual([0, 1]);
    expect(notices[0]).toMatch(/failed, so it stops.*divides by zero/);
  });
});

describeWith('binutils')('a condition', () => {
  const SOURCE = `
_start: lds #0x3000
        ldx #0
lap:    inx
        stx count
here:   cpx #20
        bne lap
        movb #0x08, 0x11
        movb #0x55, 0x0802
        cpx #0
        bra lap
        .bss
count:  .space 2
after:  .space 2`;

  it("follows a local by GCC's frame pointer", async () => {
    const { debug, runToStop } = await debugged('emulator', {
      file: gccProgram('farptr').elf,
    });
    const [address] = debug.program.debugInfo.addressesOf('farptr.c', 7).addresses;
    await debug.breakpoints.set({ address, condition: 'a == 4 && sink' });
    await debug.resume();
    await expect
      .poll(() => debug.readMemory(debug.resolveAddress('sink'), 2))
      .toEqual(Uint8Array.of(0, 5));
    await debug.halt();
    const { sp } = await debug.readRegisters();
    await debug.writeMemory(sp - 32, new Uint8Array(32));
    await debug.writeRegisters({ sp: sp - 32, pc: debug.resolveAddress('main') });
    expect(await runToStop()).toMatchObject({ reason: 'breakpoint', pc: address });
  });

  it.each([
    'count[$x & 1] == 5',
    '*(char *)($x ? count : after) == 0 && $x == 5',
    '*($x ? count : after) == 5',
  ])('takes a label for its address in %s', async (condition) => {
    const { debug, at, runToStop } = await debugging('emulator', SOURCE);
    await debug.breakpoints.set({ address: at.here, condition });
    await runToStop();
    expect((await debug.readRegisters()).x).toBe(5);
  });

  it('of a watchpoint sees the state after the access', async () => {
    const rig = await debugging('emulator', SOURCE);
    const { debug, at, runToStop } = rig;
    await debug.breakpoints.set({
      kind: 'write',
      address: at.count,
      length: 2,
      condition: 'count == 7',
    });
    const counter = countHalts(rig);
    expect(await runToStop()).toMatchObject({ reason: 'watchpoint', pc: at.here });
    expect([(await debug.readRegisters()).x, counter.halts]).toEqual([7, 2]);
  });

  it('does not hide another breakpoint at its address, forwards or backwards', async () => {
    const { debug, at, runToStop } = await debugging('emulator', SOURCE);
    const set = (more) => debug.breakpoints.set({ address: at.here, ...more });
    const next = async (options?) => (await runToStop(options), (await debug.readRegisters()).x);
    await set({ condition: 'count == 9' });
    await set({ condition: 'count == 4' });
    expect([await next(), await next()]).toEqual([4, 9]);
    const plain = await set({});
    expect(await next()).toBe(10);
    await debug.breakpoints.clear(plain.id);
    expect([await next({ reverse: true }), await next({ reverse: true })]).toEqual([9, 4]);
  });

  it('follows the registers when the program moves them', async () => {
    const { debug, at, runToStop } = await debugging('emulator', SOURCE);
    await debug.breakpoints.set({ address: at.here, condition: 'DDRA == 0x55 || count == 99' });
    await runToStop();
    expect((await debug.readRegisters()).x).toBe(21);
  });

  it('takes its names from a program that is given while it runs', async () => {
    const { debug, at, adapter } = await debugging('emulator', SOURCE);
    await debug.breakpoints.set({ address: at.here, condition: 'after != 0' });
    await debug.resume();
    await adapter.wait(1);
    const other = await debugging('emulator', SOURCE, { data: 0x1ffe });
    debug.setProgram(other.debug.program);
    expect(await debug.waitForStop()).toMatchObject({ reason: 'breakpoint' });
  });
});
