import { describe, expect, it } from 'vitest';
import { STATUS } from '../../../../protocol/an2548/prompt.js';
import { DEVICES } from '../../../../protocol/devices/catalog.js';
import { MonitorLink } from '../../../../server/ports/monitor/link.js';
import { bytes, linked, simulatedLine } from '../../../support/serial-monitor.js';

const EVERY_BYTE = Uint8Array.from({ length: 256 }, (_, index) => index);
/** CLI, then INX for ever. */
const COUNT = '10EF 08 20FD';
const codeOf = (promise) => promise.then(() => 'none').catch(({ code }) => code);

describe('a halted chip', () => {
  const hcs12 = DEVICES.filter(
    ({ core, flash }) => core === 'hcs12' && flash?.controller === 'FTS',
  );
  it.each(hcs12.map(({ name }) => name))('is programmed and stepped: %s', async (device) => {
    const { link, chip, contents } = await linked({ device });
    const first = chip.device.flash.firstPage;
    await link.writeByte(0x30, first);
    await link.program(0x8000, bytes('0802'));
    expect(contents().flash.subarray(0, 3)).toEqual(bytes('0802FF'));
    await link.writeByte(0x30, first);
    await link.writeRegisters({ pc: 0x8000 });
    await link.trace();
    expect(await link.readRegisters()).toMatchObject({ pc: 0x8001, x: 1, y: 0 });
    expect(await link.partId()).toBe(chip.device.partId);
  });

  it('writes and reads any length of any bytes at any place in RAM', async () => {
    const { link, chip } = await linked();
    const data = Uint8Array.from([...EVERY_BYTE, ...EVERY_BYTE, 1]);
    await link.write(0x20f1, data);
    const held = Uint8Array.from({ length: 515 }, (_, at) => chip.peek(0x20f0 + at));
    expect(held).toEqual(Uint8Array.of(0, ...data, 0));
    expect(await link.read(0x20f0, 515)).toEqual(held);
  });

  it('takes registers that start like commands, and moves them with SP', async () => {
    const { link, traffic } = await linked();
    const values = { pc: 0xb6b8, d: 0xb901, x: 0xa8a6, y: 0xb1a4, ccr: 0xb8 };
    await link.writeRegisters(values);
    await link.writeRegisters({ sp: 0x30b6 });
    expect(await link.readRegisters()).toEqual({ ...values, sp: 0x30b6 });
    for (const sp of [0x1022, 0xb600]) {
      await expect(link.writeRegisters({ sp })).rejects.toThrow(/SP must point into RAM/);
    }
    expect(link.failure).toBeUndefined();
    expect(traffic.filter(({ sent }) => sent[1] === 0xb6 && sent[2] === 0)).toEqual([]);
  });

  it('takes the end of RAM for SP, and its last byte for data', async () => {
    const { link } = await linked();
    await link.writeRegisters({ sp: 0x3000 });
    await link.write(0x3fff, bytes('12'));
    expect(await link.read(0x3fff, 1)).toEqual(bytes('12'));
    await expect(link.write(0x3fff, bytes('1234'))).rejects.toThrow(/in flash/);
    await link.writeRegisters({ sp: 0x4000 });
    expect((await link.readRegisters()).sp).toBe(0x4000);
  });

  it('reads the part of the window whose addresses start like commands', async () => {
    const { link, preload, traffic } = await linked();
    const data = Uint8Array.from({ length: 0x500 }, (_, at) => at + (at >> 8));
    preload([{ address: 0x31b5c0, data }]);
    await link.writeByte(0x30, 0x31);
    await link.writeRegisters({ x: 0x1234 });
    expect(await link.read(0xb5c0, data.length)).toEqual(data);
    expect(traffic.length).toBeLessThan(40);
    expect(await link.readWord(0xb8ff)).toBe((data[0x33f] << 8) | data[0x340]);
    expect((await link.readRegisters()).x).toBe(0x1234);
    expect(traffic.filter(({ sent }) => [0xb6, 0xb8, 0xb9].includes(sent[1]))).toEqual([]);
  });

  it('programs every byte value, vectors and the EEPROM, and keeps RAM and registers', async () => {
    const { link, chip, contents } = await linked();
    await link.write(0x3810, EVERY_BYTE.subarray(0, 0x80));
    const before = await link.readRegisters();
    await link.program(0x4000, EVERY_BYTE);
    await link.program(0xfffe, bytes('4000'));
    await link.program(0x0400, bytes('B6B8'));
    expect(contents().flash.subarray(0x38000, 0x38100)).toEqual(EVERY_BYTE);
    expect([chip.peek(0xf7fe), contents().eeprom[0x401]]).toEqual([0x40, 0xb8]);
    expect(await link.read(0x3810, 0x80)).toEqual(EVERY_BYTE.subarray(0, 0x80));
    expect(await link.readRegisters()).toEqual(before);
  });

  it('erases one page, or the EEPROM, and refuses plain writes to flash', async () => {
    const { link, preload, contents } = await linked();
    preload([0x308000, 0x318000, 0x400].map((address) => ({ address, data: bytes('55') })));
    const firsts = () => [contents().flash[0], contents().flash[0x4000], contents().eeprom[0x400]];
    await link.erasePage(0x31);
    expect(firsts()).toEqual([0x55, 0xff, 0x55]);
    await link.eraseEeprom();
    expect(firsts()).toEqual([0x55, 0xff, 0xff]);
    expect(await codeOf(link.write(0x3fff, bytes('0102')))).toBe('read-only');
  });

  it('erases all but the monitor', async () => {
    const { link, preload, contents } = await linked({ device: 'c32' });
    preload([0x4000, 0xf77f].map((address) => ({ address, data: bytes('55') })));
    await link.eraseAll();
    expect(contents().flash.findIndex((byte) => byte !== 0xff)).toBe(0x7800);
  });

  it('says that a monitor with no routines cannot program', async () => {
    const { link, chip } = await linked();
    chip.preload([{ address: 0xfeff, data: bytes('00') }]);
    await expect(link.program(0x4000, bytes('0102'))).rejects.toThrow(/older than version 2.01/);
  });
});

describe('a running program', () => {
  it('is read, and halted', async () => {
    const { link, load, stops } = await linked();
    await load(COUNT);
    await link.go();
    expect(await link.read(0x3c10, 5)).toEqual(bytes(COUNT));
    expect([await link.poll(), await codeOf(link.readWord(0xb900))]).toEqual([
      true,
      'target-running',
    ]);
    expect(await codeOf(link.writeRegisters({ x: 1 }))).toBe('target-running');
    expect([await link.halt(), stops]).toEqual([true, [STATUS.HALTED]]);
  });

  it('is found running by a second host', async () => {
    const { link, load, line } = await linked();
    await load(COUNT);
    await link.go();
    const second = new MonitorLink(line);
    expect([await second.synchronise(), second.running]).toEqual([{ wasReset: false }, true]);
  });

  // The data looks like a stop too. The delay sweeps the stop across the whole command.
  it('may stop at any moment of a command', async () => {
    const { link, load, stops, chip, traffic } = await linked();
    await link.write(0x3010, bytes('E0043E E0013E'));
    // CLI, count X down, SWI.
    await load('10EF A7 0435FC 3F');
    const statuses = new Set();
    for (let x = 1000; x < 65_000; x += 500) {
      await link.writeRegisters({ pc: 0x3c10, x, ccr: 0xd0 });
      await link.go();
      expect(await link.read(0x3010, 6)).toEqual(bytes('E0043E E0013E'));
      statuses.add(traffic.at(-1).received[7]);
      await link.waitForStop();
      expect([stops.splice(0), chip.peek(0x3fff)]).toEqual([[STATUS.SWI], 0x17]);
    }
    expect(statuses).toEqual(new Set([STATUS.ACTIVE, STATUS.RUNNING]));
  });

  it('may stop while a slow adapter holds the prompt back', async () => {
    const { link, load, stops, line } = await linked();
    await load('10EF 0435FD 3F');
    await link.writeRegisters({ x: 14_000 });
    await link.go();
    const read = line.read.bind(line);
    line.read = (count, time) =>
      time === 2 ? line.wait(2).then(() => new Uint8Array()) : read(count, time);
    expect([await link.read(0x3c10, 2), stops]).toEqual([bytes('10EF'), [STATUS.SWI]]);
  });

  it('is heard to stop on a line that stalls in the middle of the prompt', async () => {
    const { link, load, stops, output } = await linked();
    // Sends $E0, waits for 49 ms, sends the rest of a halt's prompt, and hangs.
    const send = (byte) => `4FCC80FC 180B${byte}00CF`;
    await load(`${send('E0')} C606 0435FD 0431FA ${send('02')} ${send('3E')} 20FE`);
    await link.go();
    expect([await link.waitForStop(), stops, output]).toEqual([true, [STATUS.HALTED], []]);
  });

  it('is heard when it prints, and is still read', async () => {
    const { link, load, output } = await linked();
    // CLI, then send ">" for ever.
    await load('10EF 4FCC80FC 180B3E00CF 20F5');
    await link.go();
    for (let i = 0; i < 3; i++) expect(await link.read(0x3c10, 2)).toEqual(bytes('10EF'));
    expect(await link.halt()).toBe(true);
    expect(new Set(output)).toEqual(new Set([0x3e]));
  });

  it('cannot be reached with the I bit set, and is none the worse when it stops', async () => {
    const { link, load, stops, line } = await linked();
    // Wait for PH0, then SWI.
    await load('1F026001FB 3F');
    await link.go();
    await expect(link.readByte(0x3000)).rejects.toThrow(/I bit/);
    expect([await link.halt(), link.failure]).toEqual([false, undefined]);
    line.capabilities.pins.drive('H', 0, true);
    expect([await link.waitForStop(), stops]).toEqual([true, [STATUS.SWI]]);
    expect((await link.readRegisters()).pc).toBe(0x3c16);
  });

  it('is noticed to be reset, whether or not the break is heard', async () => {
    for (const hearsBreak of [true, false]) {
      const { link, load, board, line } = await linked();
      line.hearsBreak = hearsBreak;
      await load(COUNT);
      await link.go();
      board.pressReset();
      await line.wait(5);
      expect(await codeOf(hearsBreak ? link.poll() : link.readByte(0))).toBe('target-reset');
      expect([await link.synchronise(), link.running]).toEqual([{ wasReset: true }, false]);
    }
  });

  it('is said to have lost its stack', async () => {
    const { link, load } = await linked();
    await load('CF1010 3F');
    await link.go();
    await expect(link.waitForStop()).rejects.toThrow(/SP outside RAM/);
    expect(await link.synchronise()).toEqual({ wasReset: true });
  });

  it.each([false, true])('stops at an erased vector; the monitor repeats: %s', async (repeats) => {
    const { link, load, stops } = await linked({ monitorQuirks: { repeatsVectorStop: repeats } });
    // Start a real-time interrupt of 16 ms.
    await load(`180B71003B 180B800038 ${COUNT}`);
    await link.go();
    await link.readByte(0x3000);
    const reading = link.waitForStop().then(() => link.readRegisters());
    await (repeats ? expect(reading).rejects.toThrow(/keeps reporting.*\$FFF0/) : reading);
    expect(stops).toEqual([0xf0]);
  });

  it('is reset into the monitor at LOAD, and out of reach at RUN', async () => {
    const { link, preload, board } = await linked();
    preload([
      { address: 0xc000, data: bytes('20FE') },
      { address: 0xfffe, data: bytes('C000') },
    ]);
    await link.reset();
    expect((await link.readRegisters()).pc).toBe(0xc000);
    board.setSwitch('RUN');
    await expect(link.reset()).rejects.toThrow(/switch to LOAD/);
  });
});

describe('after a failure', () => {
  it('nothing is sent until the link is in step again', async () => {
    const { link, line } = await linked();
    line.inject('lost-reply-byte');
    expect(await codeOf(link.read(0x3000, 8))).toBe('bad-packet');
    const { exchanges } = line;
    expect([await codeOf(link.readByte(0)), line.exchanges]).toEqual(['bad-packet', exchanges]);
    await link.synchronise();
    expect(await link.readByte(0x10)).toBe(0x39);
  });

  it.each([true, false])('an unfinished write is never padded; break: %s', async (hearsBreak) => {
    const { link, line, board, chip } = await linked();
    line.hearsBreak = hearsBreak;
    line.inject('lost-byte', { after: 3 });
    await expect(link.writeByte(0x3000, 1)).rejects.toThrow(/reset button/);
    await expect(link.synchronise()).rejects.toThrow(/reset button/);
    expect(chip.peek(0x3000)).toBe(0);
    board.pressReset();
    expect(await link.synchronise({ afterReset: !hearsBreak })).toEqual({ wasReset: true });
  });

  it('a false word that the board was reset costs one byte, and no more', async () => {
    const { link, line, chip } = await linked();
    line.inject('unplug', { after: 4 });
    await expect(link.write(0x3010, new Uint8Array(16))).rejects.toThrow(/cable/);
    line.plug();
    await expect(link.synchronise({ afterReset: true })).rejects.toThrow(/reset button/);
    await expect(link.synchronise()).rejects.toThrow(/rest of a write/);
    expect(chip.peek(0x3010)).toBe(0);
  });

  it('a new host tries a silent board only once', async () => {
    const line = simulatedLine();
    await new MonitorLink(line).synchronise();
    await line.write(bytes('A8 3000 FF'));
    await expect(new MonitorLink(line).synchronise()).rejects.toThrow(/No serial monitor answers/);
    expect(line.chip.peek(0x3000)).toBe(0);
  });

  it('a byte that was added to a write is noticed', async () => {
    const { link, line } = await linked();
    line.inject('added-byte', { after: 2 });
    await link.writeByte(0x3000, 1);
    expect(await codeOf(link.confirm())).toBe('bad-packet');
  });

  it('a lost step is not taken for a step', async () => {
    const { link, line, load } = await linked();
    await load(COUNT);
    line.inject('lost-byte');
    expect(await codeOf(link.trace())).toBe('bad-packet');
  });

  it('what programming borrowed is given back', async () => {
    const { link, line } = await linked();
    const before = [await link.readRegisters(), await link.read(0x3800, 256)];
    line.inject('unplug', { exchange: 'GO', after: 9 });
    expect(await codeOf(link.program(0x4000, EVERY_BYTE))).toBe('connection-closed');
    line.plug();
    await link.synchronise();
    expect([await link.readRegisters(), await link.read(0x3800, 256)]).toEqual(before);
  });
});
