// What the operations refuse, and that a refusal changes nothing.
import { expect, it, vi } from 'vitest';
import { LIMITS } from '../../../../protocol/api/limits.js';
import { Operations } from '../../../../server/services/operations/index.js';
import { failsWith, operated } from '../../../support/api.js';
import { assemble } from '../../../support/assemble.js';
import { freeRtos, ucosII } from '../../../support/kernels.js';
import { describeWith } from '../../../support/needs.js';
import { scratchFile } from '../../../support/scratch.js';

const fromSource = (source, target = 'emulator') =>
  operated(target, { file: scratchFile('lab.asm', `${source}\n org $fffe\n fdb start\n`) });

it('does not carry out a request that was cancelled before it began', async () => {
  const { call } = await operated();
  await failsWith(call('target.resume', {}, { signal: AbortSignal.abort() }), 'cancelled');
  expect((await call('target.status')).state).toBe('halted');
});

it('sends no pins for a target that has none', async () => {
  const { debug } = await operated();
  const timers = vi.spyOn(globalThis, 'setInterval');
  const api = new Operations(Object.create(debug, { capabilities: { value: {} } }));
  await api.call('events.subscribe', { events: ['pins.changed', 'board.changed'] });
  expect(timers).not.toHaveBeenCalled();
  timers.mockRestore();
  await api.close();
});

it('takes no names for a program that it did not read, and only so many for another', async () => {
  const { call, debug } = await operated();
  const { program } = debug;
  const name = (at) => call('symbols.set', { address: 0x1000 + at, name: `n${at}` });
  const limit = vi.spyOn(LIMITS, 'listItems', 'get').mockReturnValue(2);
  await name(0x500).then(() => name(0x501));
  await failsWith(name(0x502), 'bad-argument', /At most 2 names/);
  await call('symbols.set', { address: 0x1501, name: 'other' });
  limit.mockRestore();
  debug.setProgram({ ...program, name: 'foreign', debugInfo: { ...program.debugInfo } });
  await failsWith(name(0x502), 'unsupported', /not read by bkgd/);
});

it('passes on why a write failed, if flash is not the reason', async () => {
  const { call, debug } = await operated('monitor');
  const { sp } = await debug.readRegisters();
  const write = (address) => call('memory.write', { address, data: '00', flash: true });
  await failsWith(write(sp - 2), 'read-only', /monitor's stack/);
  await failsWith(write(0x998000), 'bad-address');
});

it('warns of the rest of an instruction that is overwritten, but not of the rest of data', async () => {
  const { call } = await fromSource(' org $2000\nstart ldd #1\ntable fcb $cc,0,1');
  const notesAt = async (address) =>
    (await call('code.assemble', { address, text: 'nop' })).warnings;
  expect([await notesAt('table'), await notesAt('start')]).toEqual([
    [],
    [expect.stringMatching(/leaves 2 bytes/)],
  ]);
});

it('keeps only so many inputs waiting, and turns a late failure into a notice', async () => {
  const { call, debug, notices } = await fromSource(' org $c000\nstart bra start');
  const { emulation, serial } = debug.capabilities;
  const after = { unit: 'cycles', value: 10 };
  const bytes = (length) => ({ kind: 'serial', port: 0, data: new Uint8Array(length) });
  expect(() => emulation.schedule({ ...bytes(1), port: 7 }, after)).toThrow(/no serial port 7/);
  emulation.schedule(bytes(16 << 20), after);
  expect(() => emulation.schedule(bytes(1), after)).toThrow(/can wait for their time/);
  await failsWith(
    call('pins.drive', { port: 'H', bit: 0, level: null, frequency: 5 }),
    'bad-argument',
    /square wave/,
  );
  await failsWith(
    call('pins.setVoltage', { channel: 99, volts: 1, after: { cycles: 1 } }),
    'bad-argument',
  );

  serial.write(0, Uint8Array.of(1));
  await call('target.resume', { cycles: 100 });
  await call('target.wait');
  expect(notices).toEqual([expect.stringMatching(/16 MiB of serial input/)]);
});

it('refuses a run for a time that goes backwards, or is under way', async () => {
  const { call } = await operated();
  await failsWith(call('target.resume', { cycles: 5, reverse: true }), 'bad-argument', /forwards/);
  await failsWith(call('profile.read'), 'not-found', /profile.start/);
  await call('target.resume');
  await failsWith(call('target.resume', { cycles: 5 }), 'target-running', /given time/);
});

it('refuses a call whose convention, arguments, place or stack is not clear', async () => {
  const { call } = await fromSource(' org $3ff0\nlast rmb 1\n org $c000\nstart rts\nstuck bgnd');
  const invoke = (params) =>
    call('target.call', { function: 'start', registers: { sp: 0x3000 }, ...params });
  await failsWith(invoke({ registers: {} }), 'bad-argument', /SP is \$0000, which is not in RAM/);
  await failsWith(invoke({ args: [1, 2] }), 'bad-argument', /"convention"/);
  await failsWith(invoke({ args: ['1.5'] }), 'unsupported', /double cannot be passed/);
  await failsWith(invoke({ args: ['last = 1'] }), 'bad-expression', /assigned/);
  await failsWith(invoke({ function: 0x301000 }), 'bad-address', /No function/);
  await failsWith(invoke({ function: 'stuck' }), 'call-failed', /halted by itself/);
  expect((await invoke({})).cycles).toBe(5);
});

describeWith('binutils')('with a linked program', () => {
  it("paints the linker's stack, and never from there up to a task's", async () => {
    const ends = '.section .stack, "aw", @nobits\n .space 64';
    const { elf } = assemble(`.globl _start\n_start: lds #0x3000\n other: bra other\n ${ends}`, {
      text: 0x2000,
      data: 0x2800,
    });
    const { call, runTo, debug } = await operated('emulator', { file: elf });
    const bottom = debug.resolveAddress('__SEG_START_SSTACK');
    await call('registers.write', { sp: bottom + 60 });
    expect(await call('stack.paint')).toEqual({ bottom, top: bottom + 64, painted: 60 });
    await runTo({ address: 'other' });
    await failsWith(call('stack.paint'), 'bad-argument', /not in the stack/);
    expect([...(await debug.readMemory(bottom + 59, 2))]).toEqual([0xa5, 0]);
  });

  it.each([
    [freeRtos, 'pxReadyTasksLists', /lack the static variable/],
    [ucosII, '_OSRdyTbl', /lack OSTCBPrioTbl or OSRdyTbl/],
  ])('says which symbol of a kernel is missing', async (build, missing, note) => {
    const { call, debug } = await operated('emulator', { file: build().elf });
    const { debugInfo } = debug.program;
    const named = debugInfo.symbolNamed.bind(debugInfo);
    const unknown = [missing, 'vPortYield'];
    vi.spyOn(debugInfo, 'symbolNamed').mockImplementation((name) =>
      unknown.includes(name) ? undefined : named(name),
    );
    const { notes, threads } = await call('thread.list');
    expect(notes).toContainEqual(expect.stringMatching(note));
    if (build === freeRtos)
      await failsWith(call('stack.trace', { thread: threads[1].id }), 'unsupported', /no LDS/);
  });
});

it.each(['*(char *) 0x208000', '*(long *) 0xfffe'])('has no memory for %s', async (expression) => {
  const { call } = await operated('js16');
  expect((await call('expression.evaluate', { expression })).value).toBe('<no such memory>');
});
