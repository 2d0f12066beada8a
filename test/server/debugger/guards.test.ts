// What the debugger refuses, and what it leaves as it was when it does.
import { describe, expect, it } from 'vitest';
import { CleanUps } from '../../../server/debugger/chip/clean-ups.js';
import { bytes, debugged, debugging } from '../../support/debugger.js';
import { describeWith } from '../../support/needs.js';

const code = (name, message = /./) =>
  expect.objectContaining({ code: name, message: expect.stringMatching(message) });

const program = (setUp = '') => `
_start: lds #0x1000
        ${setUp}
loop:   inx
second: iny
        bra loop
never:  nop
        .section .vectors,"a"
        .word _start, _start, _start`;

describe('a breakpoint', () => {
  it('is refused beyond the 4,096th', async () => {
    const { debug } = await debugged('emulator');
    for (let i = 0; i < 4096; i++) await debug.breakpoints.set({ address: 0xc000 + i });
    await expect(debug.breakpoints.set({ address: 0xf000 })).rejects.toEqual(
      code('limit-exceeded'),
    );
  });

  it('is refused with no bytes to watch, or none there, and cannot be cleared twice', async () => {
    const { debug } = await debugged('emulator');
    for (const length of [0, -1, 1.5]) {
      const request = { address: 0x2000, kind: 'write', length };
      await expect(debug.breakpoints.set(request)).rejects.toEqual(code('bad-argument'));
    }
    await expect(debug.breakpoints.set({ address: 0x208000 })).rejects.toEqual(code('bad-address'));
    const { id } = await debug.breakpoints.set({ address: 0xc000 });
    await debug.breakpoints.clear(id);
    await expect(debug.breakpoints.clear(id)).rejects.toEqual(code('not-found'));
  });

  it('keeps a condition whose names may be loaded later, and warns', async () => {
    const { debug, notices } = await debugged('emulator');
    await debug.breakpoints.set({ address: 0xc000, condition: 'speed > 3' });
    expect(notices).toEqual([expect.stringMatching(/"speed > 3" may fail.*No symbols/)]);
  });
});

describeWith('binutils')('a flash patch', () => {
  it('is forgotten with the flash that is erased', async () => {
    const options = { device: 'c32', flashBreakpoints: true };
    const { debug, at, runToStop } = await debugging('js16', program(), options);
    for (const address of [0xd000, 0xd002, 0xd004]) await debug.breakpoints.set({ address });
    const { id } = await debug.breakpoints.set({ address: at.second });
    await runToStop();
    await debug.massErase({ massErase: true });
    await debug.writeImage([{ address: at.second, data: bytes('00') }]);
    await debug.breakpoints.clear(id);
    expect(await debug.readMemory(at.second, 1)).toEqual(bytes('00'));
  });
});

describe('memory and registers', () => {
  it('refuse fractions, unknown registers, and a write to no memory', async () => {
    const { debug } = await debugged('emulator', { device: 'c32' });
    for (const [address, length] of [
      [0x800, -1],
      [0x800, 1.5],
      [2048.5, 1],
    ]) {
      await expect(debug.readMemory(address, length)).rejects.toEqual(code('bad-argument'));
    }
    await expect(debug.writeRegisters({ z: 1 })).rejects.toThrow(/no register "z"/);
    await expect(debug.writeMemory(0x2000, bytes('00'))).rejects.toEqual(code('bad-address'));
  });
});

describeWith('binutils')('a running board', () => {
  async function running(options, setUp?, target = 'js16') {
    const rig = await debugging(target, program(setUp), { device: 'dj64', ...options });
    await rig.debug.resume();
    return rig;
  }

  it('does not have its flash patched', async () => {
    const { debug, at, contents } = await running({ flashBreakpoints: true });
    const before = contents().flash;
    for (const address of [0xd000, 0xd002]) await debug.breakpoints.set({ address });
    const third = debug.breakpoints.set({ address: at.never });
    await expect(third).rejects.toEqual(code('target-running', /flash cannot be patched/));
    expect([debug.breakpoints.list().length, Buffer.compare(contents().flash, before)]).toEqual([
      2, 0,
    ]);
  });

  it('does not have its EEPROM programmed or moved', async () => {
    const { debug } = await running({ device: 'dg256' }, 'lds #0x4000');
    await expect(debug.writeMemory(0x0800, bytes('00'))).rejects.toEqual(
      code('target-running', /EEPROM, which cannot be programmed while/),
    );
    await expect(debug.readMemory(0xee0000, 1)).rejects.toEqual(code('target-running', /INITEE/));
  });

  it('keeps its hidden EEPROM hidden in a normal mode, where INITEE takes one write', async () => {
    const { debug } = await running({ device: 'dg256' }, 'lds #0x4000');
    await debug.reset('normal');
    await debug.halt();
    await expect(debug.readMemory(0xee0000, 1)).rejects.toEqual(code('read-only', /only once/));
  });

  it('does not keep a breakpoint that could not be planted', async () => {
    const { debug, adapter } = await running();
    await debug.writeMemory(0x0900, bytes('a7'));
    adapter.writeBlock = async () => {};
    await expect(debug.breakpoints.set({ address: 0x0900 })).rejects.toEqual(code('read-only'));
    expect(debug.breakpoints.list()).toEqual([]);
  });

  it('does not take a failure of the link in a condition for a hit', async () => {
    const { debug, at, pod, notices, stops } = await debugging('js16', program(), {
      device: 'dj64',
    });
    const condition = async (target) => {
      pod.unplug();
      return (await target.readMemory(0x0900, 1)).length === 0;
    };
    await debug.breakpoints.set({ address: at.second, condition });
    await debug.resume();
    await expect.poll(() => debug.status().state).toBe('lost');
    expect([stops, debug.breakpoints.list()[0].hits]).toEqual([[], 0]);
    expect(notices).not.toContainEqual(expect.stringMatching(/condition/));
  });

  it('stops, and says why, if a condition fails', async () => {
    const { debug, at, runToStop, notices } = await debugging('js16', program(), {
      device: 'dj64',
    });
    await debug.breakpoints.set({ address: at.second, condition: '1 / ($x - $x)' });
    expect((await runToStop()).reason).toBe('breakpoint');
    expect(notices).toEqual([expect.stringMatching(/condition of breakpoint 1 failed/)]);
  });

  it('runs on to its conditional breakpoint after a halt has been refused', async () => {
    const setUp = 'ldx #0\n cli\n wai\n movb #0, 0x1e';
    const source = program(setUp)
      .replace('.word ', '.word irq, 0, 0, 0, ')
      .replace('never:', 'irq: clr 0x1e\n rti\nnever:');
    const { debug, at } = await debugging('js16', source, { device: 'dj64' });
    await debug.breakpoints.set({ address: at.second, condition: '$x == 3' });
    await debug.resume();
    await expect(debug.halt()).rejects.toEqual(code('target-asleep'));
    debug.capabilities.pins.drive('E', 1, false);
    expect((await debug.waitForStop()).reason).toBe('breakpoint');
    expect((await debug.readRegisters()).x).toBe(3);
  });

  it('keeps a breakpoint in RAM after a halt has been refused', async () => {
    const setUp = 'cli\n wai\n jmp 0x2000';
    const source = program(setUp)
      .replace('.word ', '.word irq, 0, 0, 0, ')
      .replace('never:', 'irq: clr 0x1e\n rti\nnever:')
      .replace('0x1000', '0x3000');
    const { debug, chip } = await debugging('js16', source);
    await debug.writeMemory(0x2000, bytes('08 20fe'));
    await debug.breakpoints.set({ address: 0x2000 });
    await debug.resume();
    await expect(debug.halt()).rejects.toEqual(code('target-asleep'));
    expect(chip.peek(0x2000)).toBe(0x00);
  });

  it('does not have a windowed COP serviced, which would reset it', async () => {
    const { debug, chip } = await running({ wallClock: true }, 'movb #0x87, 0x3c');
    await debug.reset('normal');
    await debug.halt();
    const addresses = [];
    debug.on('traffic', ({ address }) => addresses.push(address));
    await expect.poll(() => addresses.filter((it) => it === 0x3c).length).toBeGreaterThan(1);
    expect([addresses.includes(0x3f), chip.halted]).toEqual([false, true]);
  });

  it('refuses the flow recorder until it is halted, and while watchpoints need its comparators', async () => {
    const { debug } = await running({ device: 'c32' });
    await expect(debug.flowRecorder.arm(true)).rejects.toEqual(code('target-running'));
    await debug.halt();
    await expect(debug.flowRecorder.read()).rejects.toEqual(code('not-found'));
    for (const address of [0x900, 0x910]) await debug.breakpoints.set({ address, kind: 'write' });
    await expect(debug.flowRecorder.arm(true)).rejects.toEqual(code('no-comparator'));
  });

  it('fails those who wait, and every later request, when it is closed', async () => {
    const { debug } = await running();
    const waiting = debug.waitForStop().catch((error) => error);
    await debug.close();
    expect(await waiting).toEqual(code('connection-closed'));
    await expect(debug.readMemory(0x900, 1)).rejects.toEqual(code('connection-closed', /debugger/));
  });

  it('lets a wait be cancelled, and has no way out of its outermost routine', async () => {
    const { debug } = await running();
    await expect(debug.waitForStop(AbortSignal.abort())).rejects.toEqual(code('cancelled'));
    await debug.halt();
    await expect(debug.step({ kind: 'out' })).rejects.toEqual(code('not-found', /No caller/));
  });
});

describe('a clean-up', () => {
  it('is dropped if the chip is reset during its job', async () => {
    const cleanUps = new CleanUps({ failure: undefined });
    const done = [];
    await cleanUps.after(
      async () => cleanUps.dropAll(),
      async () => void done.push('stale'),
    );
    await cleanUps.after(
      async () => {},
      async () => void done.push('fresh'),
    );
    expect(done).toEqual(['fresh']);
  });

  it('is kept through a second failure of the link, and hides no error of its job', async () => {
    const port = { failure: new Error('link') };
    const cleanUps = new CleanUps(port);
    let tries = 0;
    const cleanUp = async () => {
      if (++tries === 1) throw (port.failure = new Error('again'));
    };
    await expect(cleanUps.after(() => Promise.reject(new Error('job')), cleanUp)).rejects.toThrow(
      'job',
    );
    port.failure = undefined;
    await expect(cleanUps.runPending()).rejects.toThrow('again');
    port.failure = undefined;
    await cleanUps.runPending();
    expect([tries, cleanUps.pending]).toEqual([2, false]);
  });
});

it('a link that has failed is not mended by finding its bit rate again', async () => {
  const { port, pod } = await debugged('js16');
  pod.inject('stall', pod.transfers + 1);
  await expect(port.bdm.send('WRITE_WORD', 0x2000, 1)).rejects.toThrow();
  await expect(port.bdm.link.resync()).rejects.toBe(port.failure);
});

it('tells its clients once why a link cannot be mended', async () => {
  const { debug, pod, notices } = await debugged('js16');
  pod.unplug();
  for (let i = 0; i < 2; i++) {
    await expect(debug.readMemory(0x2000, 1)).rejects.toThrow();
    expect([debug.status().state, notices]).toEqual(['lost', [expect.stringMatching(/unplugged/)]]);
  }
});
