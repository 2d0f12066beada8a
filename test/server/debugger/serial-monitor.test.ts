// What is different when the debug port is a program on the chip.
import { expect, it } from 'vitest';
import { LINE_FAULTS } from '../../../adapters/serial/sim/simulated-line.js';
import { bytes, debugging } from '../../support/debugger.js';
import { describeWith } from '../../support/needs.js';

const code = (name, message = /./) =>
  expect.objectContaining({ code: name, message: expect.stringMatching(message) });

const program = (body, vectors = '_start') => `
_start: lds #0x3f00
${body}
        .bss
count:  .space 2
        .section .vectors,"a"
        .word ${vectors}`;
/** X leads Y by one at `second`, and by none elsewhere. */
const COUNTER = program(`
        ldx #0
        ldy #0
        cli
first:  inx
second: iny
third:  stx count
back:   bra first`);
const start = (source, options) => debugging('monitor', source, options);

describeWith('binutils')('behind a serial monitor', () => {
  it('a halt is refused while I is set, and not made later', async () => {
    const source = program('clr count\n1: tst count\n brset 0x240, #1, 1b\n cli\nloop: bra loop');
    const { debug, port, at, stops } = await start(source);
    debug.capabilities.pins.drive('T', 0, true);
    await debug.resume();
    await expect(debug.halt()).rejects.toEqual(code('target-running', /I bit.*reset button.*CLI/));
    await expect(debug.breakpoints.set({ address: at.loop })).rejects.toThrow(/I bit/);
    expect(debug.breakpoints.list()).toEqual([]);

    debug.capabilities.pins.drive('T', 0, false);
    await port.wait(5);
    await debug.readMemory(at.count, 1);
    expect([debug.status().state, stops]).toEqual(['running', []]);
    expect(await debug.halt()).toMatchObject({ reason: 'halt', pc: at.loop });
  });

  it('a breakpoint is hit, and can be cleared, while I is set', async () => {
    const { debug, at, runToStop } = await start(program('loop: bra loop\nnever: nop'));
    const { id } = await debug.breakpoints.set({ address: at.loop });
    expect(await runToStop()).toMatchObject({ reason: 'breakpoint', pc: at.loop });
    await debug.breakpoints.clear(id);
    const unreached = await debug.breakpoints.set({ address: at.never });
    await debug.resume();
    await debug.breakpoints.clear(unreached.id);
    expect([debug.status().state, debug.breakpoints.list()]).toEqual(['running', []]);
  });

  it('what the monitor depends on can be neither written nor watched', async () => {
    const { debug } = await start(COUNTER);
    await debug.step();
    for (const address of [0x3eff, 0x3f00 - 44, 0xc9, 0x39]) {
      await expect(debug.writeMemory(address, bytes('00'))).rejects.toEqual(
        code('read-only', /monitor/),
      );
      await expect(debug.breakpoints.set({ address, kind: 'write' })).rejects.toThrow(/monitor/);
    }
    await expect(debug.breakpoints.set({ address: 0xf800 })).rejects.toThrow(/serial monitor/);
    for (const address of [0x3f00, 0x3f00 - 45]) await debug.writeMemory(address, bytes('00'));
    await debug.resume();
    await expect(debug.writeMemory(0x3efe, bytes('0000'))).rejects.toThrow(/monitor's stack/);
    expect((await debug.halt()).reason).toBe('halt');
  });

  it('a watchpoint that SP has moved above is refused at the next resume', async () => {
    const { debug, notices } = await start(COUNTER);
    await debug.step();
    await debug.breakpoints.set({ address: 0x3f10, kind: 'write' });
    await debug.writeRegisters({ sp: 0x3f20 });
    await debug.resume();
    expect((await debug.waitForStop()).message).toMatch(/\$3F10.*monitor's stack.*Clear/);
    expect(notices.at(-1)).toMatch(/\$3F10/);
  });

  it("the monitor's own reads do not trip a watchpoint", async () => {
    const { debug, at, stops } = await start(COUNTER);
    await debug.breakpoints.set({ address: at.count + 8, kind: 'access' });
    await debug.resume();
    await debug.readMemory(at.count, 16);
    await debug.writeMemory(at.count + 8, bytes('01'));
    const { pc } = await debug.halt();
    await debug.readMemory(at.count, 16);
    expect([stops.length, pc < 0xf800, (await debug.readRegisters()).pc]).toEqual([1, true, pc]);
  });

  it('another page is read while the program runs', async () => {
    const { debug, port } = await start(COUNTER);
    port.capabilities.storage.preload([{ address: 0x31a500, data: bytes('3141') }]);
    await debug.writeRegisters({ ppage: 0x35 });
    await debug.resume();
    expect(await debug.readMemory(0x31a500, 2)).toEqual(bytes('3141'));
    await debug.halt();
    expect((await debug.readRegisters()).ppage).toBe(0x35);
  });

  it('BDM commands, the flow recorder and flash patches are not offered', async () => {
    const { debug } = await start(COUNTER, { device: 'c128', flashBreakpoints: true });
    await expect(debug.bdm([{ command: 'GO' }])).rejects.toEqual(code('unsupported', /take a pod/));
    await expect(debug.bdmStatus()).rejects.toEqual(code('unsupported'));
    expect([debug.flowRecorder, debug.breakpoints.resources().flashPatching]).toEqual([
      undefined,
      false,
    ]);
    for (const address of [0xd000, 0xd002, 0xd004]) await debug.breakpoints.set({ address });
    await expect(debug.breakpoints.set({ address: 0xd006 })).rejects.toEqual(code('no-comparator'));
  });

  it('a patch in a handler that runs during a step is hit, and not passed', async () => {
    const source = `
_start: lds #0x3f00
        movb #0x10, 0x3b
        movb #0x80, 0x38
        cli
sleep:  wai
tick:   movb #0x80, 0x37
inside: inx
        rti
        .section .vectors,"a"
        .word tick, 0, 0, 0, 0, 0, 0, _start`;
    const { debug, at, runToStop } = await start(source, { text: 0x3000 });
    for (const address of [at.sleep, at.inside]) await debug.breakpoints.set({ address });
    await runToStop();
    await debug.writeRegisters({ x: 0 });
    expect(await runToStop()).toMatchObject({ reason: 'breakpoint', pc: at.inside });
  });

  it('a step over a WAI that no interrupt ends comes out after it', async () => {
    const { debug, at } = await start(program('ldx #0x1234\n cli\n nop\n wai\nafter: nop'));
    for (let i = 0; i < 4; i++) await debug.step();
    expect(await debug.step()).toMatchObject({ reason: 'step', pc: at.after });
    expect(await debug.readRegisters()).toMatchObject({ sp: 0x3f00, x: 0x1234, ccr: 0xc0 });
  });

  it("a step that ends in an interrupt's entry goes on to the program's handler", async () => {
    const body = 'movb #0x4f, 0x3b\n movb #0x80, 0x38\n cli\n nop\n wai\ntick: rti';
    const { debug, at } = await start(program(body, 'tick, 0, 0, 0, 0, 0, 0, _start'));
    for (let i = 0; i < 5; i++) await debug.step();
    expect(await debug.step({ interrupts: true })).toMatchObject({ reason: 'step', pc: at.tick });
    expect((await debug.readRegisters()).sp).toBe(0x3f00 - 9);
  });

  it('so does a step of an RTI that goes straight into the next interrupt', async () => {
    const body = 'movb #0x4f, 0x3b\n movb #0x80, 0x38\n cli\n bra .\ntick: nop\nleave: rti';
    const { debug, at, runToStop } = await start(program(body, 'tick, 0, 0, 0, 0, 0, 0, _start'));
    await debug.breakpoints.set({ address: at.leave, temporary: true });
    await runToStop();
    expect(await debug.step({ interrupts: true })).toMatchObject({ reason: 'step', pc: at.tick });
    expect((await debug.readRegisters()).sp).toBe(0x3f00 - 9);
  });

  it('and a watchpoint whose break is overtaken by an interrupt', async () => {
    const pending = 'movb #0x4f, 0x3b\n movb #0x80, 0x38\n brclr 0x37, #0x80, .';
    const body = `${pending}\n cli\n stab count\n bra .\ntick: rti`;
    const { debug, at, runToStop } = await start(program(body, 'tick, 0, 0, 0, 0, 0, 0, _start'));
    await debug.breakpoints.set({ address: at.count, kind: 'write', length: 1 });
    expect(await runToStop()).toMatchObject({ reason: 'watchpoint', pc: at.tick });
  });

  it('a hit that crosses the clearing of its breakpoint is passed over', async () => {
    const source = program('cli\n1: brclr 0x240, #1, 1b\nonce: nop\nloop: bra loop');
    const { debug, port, at, stops } = await start(source);
    const { pins } = debug.capabilities;
    pins.drive('T', 0, false);
    const { id } = await debug.breakpoints.set({ address: at.once });
    await debug.resume();
    const halt = port.monitor.halt.bind(port.monitor);
    port.monitor.halt = async () => (pins.drive('T', 0, true), await port.wait(1), halt());
    await debug.breakpoints.clear(id);
    await debug.readMemory(at.count, 1);
    await expect.poll(() => stops.length > 0 || port.monitor.running).toBe(true);
    expect(stops).toEqual([]);
  });

  it('an erased vector is named', async () => {
    const source = program('movb #0x10, 0x3b\n movb #0x80, 0x38\n cli\n bra .');
    const { runToStop } = await start(source);
    expect(await runToStop()).toMatchObject({ reason: 'fault', message: /\$FFF0.*\$F7F0/ });
  });

  it('a stack outside RAM is named', async () => {
    const { debug, notices, at } = await start(program('lds #0x8000\n swi'));
    await debug.resume();
    expect(await debug.waitForStop()).toMatchObject({ reason: 'reset', pc: at._start });
    expect(notices).toEqual([expect.stringMatching(/SP outside RAM/)]);
  });

  it('a reset into normal mode runs the program with its breakpoints armed', async () => {
    const { debug, at, notices } = await start(COUNTER);
    await debug.breakpoints.set({ address: at._start + 3 });
    await debug.reset('normal');
    expect(await debug.waitForStop()).toMatchObject({ reason: 'breakpoint', pc: at._start + 3 });
    expect(notices).toEqual([]);
  });

  it('the reset button halts the program at its start', async () => {
    const { debug, line, at, notices } = await start(COUNTER);
    await debug.resume();
    line.board.pressReset();
    expect(await debug.waitForStop()).toMatchObject({ reason: 'reset', pc: at._start });
    expect(notices).toEqual([expect.stringMatching(/chip was reset/)]);
  });

  it('what the program prints is serial output, and input is refused', async () => {
    const source = program("movb #'K', 0xcf\n brclr 0xcc, #0x40, .\n ldx #0\n dbne x, .\n swi");
    const { debug, runToStop } = await start(source.replace('movb', 'tst 0xcc\n movb'));
    const { serial } = debug.capabilities;
    const printed = [];
    serial.on('data', ({ port, data }) => printed.push([port, ...data]));
    expect((await runToStop()).reason).toBe('bgnd');
    expect(printed).toEqual([[0, 0x4b]]);
    expect(() => serial.write(0, bytes('b6'))).toThrow(/commands/);
  });

  it.each(LINE_FAULTS.filter((fault) => !/reset|power/.test(fault)))(
    'no instruction is lost or run twice after %s at any exchange of a step and a run',
    async (fault) => {
      const { debug, line, at, runToStop } = await start(COUNTER);
      await debug.breakpoints.set({ address: at.third });
      for (let exchange = 1, struck = true; struck; exchange++) {
        await debug.reset();
        await runToStop();
        line.inject(fault, { exchange: line.exchanges + exchange });
        await debug.step().catch(() => {});
        await debug.resume().catch(() => {});
        await debug.halt().catch(() => {});
        struck = line.clearFaults() === 0;
        line.plug();
        const stop = await debug.halt().catch(() => debug.halt().catch((error) => error));
        // Nothing but a reset is safe after a write that may be unfinished.
        if (stop instanceof Error) {
          expect(stop.message, `exchange ${exchange}`).toMatch(/rest of a write/);
          line.board.pressReset();
          continue;
        }
        const { pc, x, y, ccr } = await debug.readRegisters();
        expect([(x - y) & 0xffff, ccr & 0x10], `exchange ${exchange}`).toEqual([
          Number(pc === at.second),
          0,
        ]);
      }
    },
  );
});
