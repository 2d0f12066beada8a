import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { openError } from '../../../../adapters/serial/device-line.js';
import { resample } from '../../../../adapters/serial/sim/monitor-board.js';
import { OPCODE } from '../../../../protocol/an2548/commands.js';
import { findDevice } from '../../../../protocol/devices/catalog.js';
import { BkgdError } from '../../../../protocol/errors.js';
import { MonitorLink } from '../../../../server/ports/monitor/link.js';
import {
  diagnoseMonitor,
  OTHER_BAUDS,
} from '../../../../server/services/diagnosis/monitor-doctor.js';
import { testMonitor } from '../../../../server/services/diagnosis/monitor-selftest.js';
import { attachTo } from '../../../../server/target/open.js';
import { scratchFolder } from '../../../support/scratch.js';
import { bytes, linked, simulatedLine } from '../../../support/serial-monitor.js';

const summary = (steps) => steps.map(({ name, outcome }) => `${name} ${outcome}`).join(', ');
const hexOf = (text) => Buffer.from(text).toString('hex');

/** Sets SCI0 to 9600 baud, or to another divider, on the 4 MHz bus of a board at RUN. */
const setUp = (divider = '1A') => `CF4000 180B${divider}00C9 180B0C00CB`;
/** Prints the text at $C100. */
const PRINT = 'CEC100 A630 2708 4FCC80FC 5ACF 20F4';
const PROGRAMS = {
  silent: ['20FE'],
  printing: [`${setUp()} ${PRINT} 20EF`, 'speed 12\r\n'],
  // At each CR.
  'D-Bug12': [`${setUp()} 4FCC20FC 96CF 810D 26F6 ${PRINT} 20E5`, '\r\n>'],
  'at 2400 baud': [`${setUp('68')} ${PRINT} 20EF`, 'speed 12\r\n'],
};

async function atRun(name) {
  const line = simulatedLine();
  const [code, text = ''] = PROGRAMS[name];
  line.capabilities.storage.preload([
    { address: 0xc000, data: bytes(code) },
    { address: 0xc100, data: bytes(`${hexOf(text)}00`) },
    { address: 0xfffe, data: bytes('C000') },
  ]);
  line.board.setSwitch('RUN');
  line.board.pressReset();
  return line;
}

async function finding(line, pressing = false) {
  const askForReset = pressing ? () => line.board.pressReset() : undefined;
  const steps = await diagnoseMonitor(Promise.resolve(line), { askForReset });
  return steps.find(({ name }) => name === 'monitor').detail;
}

describe('the doctor, on a serial port', () => {
  it('passes a good board', async () => {
    const steps = await diagnoseMonitor(Promise.resolve(simulatedLine({ device: 'c32' })));
    expect(steps.map(({ detail }) => detail).slice(3)).toEqual([
      'answers at 115200 baud; the chip is halted',
      'MC9S12C32',
      'version 2.01 of 2000-01-01',
      'none yet: its reset vector is erased',
    ]);
  });

  // The words are those of serialport's native code, and of the system.
  it.each([
    ['linux', 'Error: No such file or directory, cannot open /dev/x', 'port failed'],
    ['win32', 'Opening COM3: File not found', 'port failed'],
    ['linux', 'Error: Permission denied, cannot open /dev/x', 'port ok, access failed'],
    [
      'linux',
      'Error Resource temporarily unavailable Cannot lock port',
      'port ok, access ok, free failed',
    ],
    ['win32', 'Opening COM3: Access denied', 'port ok, access ok, free failed'],
  ])('tells how far opening got: %s, %s', async (platform, words, expected) => {
    const opening = Promise.reject(openError('x', new Error(words), platform));
    expect(summary(await diagnoseMonitor(opening))).toBe(expected);
  });

  it('does not take a bad option for a finding about the port', async () => {
    const opening = Promise.reject(new BkgdError('bad-argument', 'Give --port.'));
    await expect(diagnoseMonitor(opening)).rejects.toMatchObject({ code: 'bad-argument' });
  });

  it('does not try other rates on a monitor that keeps repeating its prompt', async () => {
    // The real-time interrupt, whose vector is erased.
    const { link, load, line } = await linked({ monitorQuirks: { repeatsVectorStop: true } });
    await load('180B71003B 180B800038 10EF 20FE');
    await link.go();
    await link.readByte(0x3000);
    await line.wait(50);
    line.setBaud = () => expect.unreachable('another rate');
    expect(await finding(line)).toMatch(/keeps reporting an interrupt/);
  });

  it('sends a silent board one byte, unless it is reset', async () => {
    const line = await atRun('silent');
    expect([await finding(line), line.exchanges]).toEqual([expect.stringMatching(/--reset/), 1]);
  });

  it.each([
    ['silent', true, /switch is likely at RUN/],
    ['printing', false, /program has taken SCI0, and prints ".*speed 12.*" at 9600 baud/],
    ['D-Bug12', true, /answers as D-Bug12, at 9600 baud/],
    ['at 2400 baud', false, /baud rate is wrong/],
  ])('names a board that is %s', async (name, pressing, expected) => {
    expect(await finding(await atRun(name), pressing)).toMatch(expected);
  });

  it('tells a program that has taken SCI0 in silence from the switch', async () => {
    const { link, load, line } = await linked();
    await load('7900CB 10EF 20FE');
    await link.go();
    expect(await finding(line, true)).toMatch(/since the reset.*program had taken SCI0/);
  });

  it('finds a monitor that was built for another crystal', async () => {
    const line = simulatedLine({ crystal: 4e6 });
    // SYNR, as for 8 MHz.
    line.chip.preload([{ address: 0xfe48, data: bytes('02') }]);
    expect(await finding(line, true)).toMatch(/answers at 57600 baud.*another crystal/);
  });

  it('cannot send a command by trying other rates', () => {
    const rates = [115_200, ...OTHER_BAUDS];
    const heard = rates.flatMap((ours) => rates.flatMap((its) => resample(0x0d, ours, its)));
    expect(heard.filter((byte) => byte >= 0xa1 && byte <= 0xb9)).toEqual([]);
  });
});

describe('the self-test, on a serial monitor', () => {
  it.each(['dg256', 'c32'])('passes on the %s', async (device) => {
    const steps = await testMonitor(simulatedLine({ device }));
    const others = steps.filter(({ outcome }) => outcome !== 'ok');
    expect([steps.length, summary(others)]).toEqual([11, 'flash skipped']);
  });

  it('rewrites flash if asked, and starts no program for that', async () => {
    process.env.BKGD_STATE_DIR = scratchFolder();
    const line = simulatedLine({ device: 'c32' });
    const before = line.capabilities.storage.contents();
    // As on a real board, which a debugger does not begin by resetting.
    const real = Object.create(line, { capabilities: { value: {} } });
    const steps = await testMonitor(real, { debuggerForFlash: attachTo });
    expect(steps.at(-1)).toMatchObject({ name: 'flash', outcome: 'ok' });
    expect(Buffer.compare(line.capabilities.storage.contents().flash, before.flash)).toBe(0);
  });

  it('puts a running program back', async () => {
    const { link, load, line } = await linked();
    await load('10EF 08 20FD', 0x3812);
    await link.go();
    const steps = summary(await testMonitor(line));
    expect(steps).not.toContain('failed');
    expect(steps).toContain('read and halt skipped');
    await line.open();
    await link.synchronise();
    expect([link.running, await link.read(0x3812, 5)]).toEqual([true, bytes('10EF 08 20FD')]);
  });

  it('stops at a chip that is not the one named, and skips all but putting back when interrupted', async () => {
    const wrong = await testMonitor(simulatedLine(), { device: findDevice('c32') });
    expect(summary(wrong)).toBe('attach ok, chip failed');
    const options = {
      signal: AbortSignal.abort(),
      debuggerForFlash: () => expect.unreachable('flash'),
    };
    const steps = await testMonitor(simulatedLine(), options);
    expect(steps.slice(3).filter(({ detail }) => detail !== 'interrupted')).toMatchObject([
      { name: 'put back' },
    ]);
  });

  it.each([
    [1, 'attach'],
    [2, 'read and halt'],
  ])('fails where halt number %i does nothing', async (number, name) => {
    const { halt } = MonitorLink.prototype;
    let count = 0;
    const spy = vi.spyOn(MonitorLink.prototype, 'halt').mockImplementation(async function () {
      return (await halt.call(this)) && ++count !== number;
    });
    onTestFinished(() => spy.mockRestore());
    const failed = (await testMonitor(simulatedLine())).filter(
      ({ outcome }) => outcome === 'failed',
    );
    expect(failed).toMatchObject([{ name }]);
  });

  it('gets into step again after a check in which the link failed', async () => {
    const line = simulatedLine();
    const write = line.write.bind(line);
    let toLose = 0;
    line.write = async (data) =>
      data[0] === OPCODE.READ_REGS && toLose-- > 0 ? undefined : write(data);
    const onStep = ({ name }) => (toLose = name === 'every byte value' ? Infinity : 0);
    expect(summary(await testMonitor(line, { onStep }))).toContain('registers failed, step ok');
  });

  it('fails where a step goes too far', async () => {
    const line = simulatedLine();
    const monitor = Buffer.from(line.capabilities.storage.contents().flash.subarray(-0x800));
    // The ADDD #2 that places the comparators.
    const address = 0xf800 + monitor.indexOf(bytes('C30002C4FE')) + 2;
    line.chip.preload([{ address, data: bytes('40') }]);
    expect(summary(await testMonitor(line))).toContain('step failed, SWI ok');
  });
});
