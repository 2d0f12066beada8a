import { describe, expect, it } from 'vitest';
import { crc32 } from '../../../../protocol/crc32.js';
import { pagedFlashAddress, regions } from '../../../../protocol/devices/memory-map.js';
import { writeSRecords } from '../../../../protocol/firmware/srecord-writer.js';
import { clockDivider } from '../../../../server/debugger/flash/drivers/fts/divider.js';
import {
  compare,
  eepromExtents,
  flashExtents,
  readExtents,
} from '../../../../server/debugger/flash/read-back.js';
import { programFromBytes } from '../../../../server/program/program.js';
import { bytes, debugged } from '../../../support/debugger.js';
import { firstDifference, fullImage, noise } from '../../../support/images.js';
import { GEOMETRIES, LATER_FAMILIES } from './chips.js';

const code = (name) => expect.objectContaining({ code: name });
const MONITOR = [
  { address: 0xf800, data: noise(0x700) },
  { address: 0xff0d, data: bytes('c7 ff be') },
];

it('has the check value of CRC-32/MPEG-2', () => {
  expect(crc32(Buffer.from('123456789'))).toBe(0x0376e6e7);
});

it.each([
  [4, 2, 0x15],
  [8, 4, 0x29],
  [8, 24, 0x28],
  [16, 8, 0x4a],
])(
  "divides a %d MHz oscillator with a %d MHz bus by the guide's formula",
  (oscillator, bus, expected) => {
    expect(clockDivider({ oscillator: oscillator * 1e6, bus: bus * 1e6 })).toBe(expected);
  },
);

describe('programming', () => {
  it.each(GEOMETRIES)(
    'reaches every page and the EEPROM of the %s, breaking no rule of its controllers',
    async (device) => {
      const { debug, contents, chipNotices } = await debugged('emulator', { device });
      const { flash, eeprom } = debug.device;
      for (const seed of [1, 2]) {
        const expected = contents();
        const segments = [];
        for (let offset = 0x1fd; offset < flash.size; offset += 0x4000) {
          const data = noise(8, seed + offset);
          segments.push({ address: pagedFlashAddress(debug.device, offset), data });
          expected.flash.set(data, offset);
        }
        for (const offset of eeprom ? [1, eeprom.size - 20] : []) {
          segments.push({ address: 0xee0000 + offset, data: noise(9, seed) });
          expected.eeprom.set(noise(9, seed), offset);
        }
        await debug.writeImage(segments);
        expect(firstDifference(contents().flash, expected.flash)).toBe(-1);
        expect(firstDifference(contents().eeprom, expected.eeprom)).toBe(-1);
      }
      expect(chipNotices).toEqual([]);
    },
  );

  it.each([
    ['js16', 'c32', 16e6],
    ['jb16', 'dp256', 4e6],
    ['tbdml', 'c128', 8e6],
    ['v5', 'dg256', 8e6],
    ['js16', 'gn16', 8e6],
    ...LATER_FAMILIES.map((device, i) => [i % 2 ? 'tbdml' : 'js16', device, 8e6]),
  ])('keeps other bytes, RAM and registers through %s (%s)', async (target, device, crystal) => {
    const { debug, adapter, chip, contents, chipNotices, pod } = await debugged(target, {
      device,
      crystal,
    });
    adapter.capabilities.storage.preload([{ address: 0xc000, data: noise(0x800) }]);
    const ram = regions(debug.device).filter(({ kind, start }) => kind === 'ram' && start < 0x4000);
    for (const { start, length } of ram) chip.preload([{ address: start, data: noise(length, 3) }]);
    await debug.writeRegisters({
      d: 1,
      x: 2,
      y: 3,
      sp: 4,
      pc: 5,
      ccr: 0xc5,
      ppage: debug.device.flash.firstPage,
    });
    const [registers, expected] = [chip.registers(), contents().flash];
    expected.set(bytes('010203'), expected.length - 0x4000 + 0x3ff);

    const image = [{ address: 0xc3ff, data: bytes('010203') }];
    expect(await debug.writeImage(image)).toMatchObject({
      verified: true,
      bytesWritten: 3,
      sectorsErased: 2,
    });
    expect(await debug.writeImage(image)).toMatchObject({
      bytesWritten: 0,
      bytesSkipped: 3,
      sectorsErased: 0,
    });
    expect(firstDifference(contents().flash, expected)).toBe(-1);
    for (const { start, length } of ram) {
      expect(noise(length, 3).findIndex((byte, i) => byte !== chip.peek(start + i))).toBe(-1);
    }
    expect(chip.registers()).toEqual(registers);
    expect([...chipNotices, ...pod.misuses]).toEqual([]);
  });

  it('works on the slowest bus that the cells allow, 1 MHz', async () => {
    const { debug } = await debugged('js16', { crystal: 2e6 });
    expect((await debug.writeImage([{ address: 0xc000, data: bytes('12') }])).verified).toBe(true);
  });

  it('goes by the measured oscillator when --crystal is wrong', async () => {
    const { debug, adapter, chipNotices } = await debugged('js16', { crystal: 16e6 });
    Object.defineProperty(adapter, 'crystal', { value: 8e6 });
    await debug.writeImage([{ address: 0xc000, data: bytes('12') }]);
    expect([(await debug.readMemory(0x100, 1))[0], chipNotices]).toEqual([0x80 | 0x4a, []]);
  });

  it("reads the loader's PC again if it comes as all ones", async () => {
    const { debug, adapter } = await debugged('v5');
    const send = adapter.send.bind(adapter);
    let reads = 0;
    adapter.send = async (it) =>
      it.command === 'READ_PC' && reads++ % 2 === 0 ? 0xffff : send(it);
    const report = await debug.writeImage([{ address: 0xc000, data: bytes('12') }]);
    expect([report.verified, reads > 2]).toEqual([true, true]);
  });

  it.each([
    [false, { reason: 'step', pc: 0xc006 }],
    [true, { reason: 'reset', pc: 0xc000 }],
  ])(
    'goes back to the stop after its own reset, unless RAM is lost in it: %s',
    async (lost, stop) => {
      const { debug, adapter, pod } = await debugged('js16');
      // LDS #$3000, and a call of the next instruction.
      const program = bytes('cf3000 16c006 20fe');
      await debug.writeImage([
        { address: 0xc000, data: program },
        { address: 0xfffe, data: bytes('c000') },
      ]);
      await debug.reset();
      for (let i = 0; i < 2; i++) await debug.step();
      await debug.writeMemory(0x2ff8, bytes('1234'));
      // A flash clock that is out of range.
      await debug.writeMemory(0x100, bytes('01'));
      const reset = adapter.reset.bind(adapter);
      adapter.reset = (mode) => {
        if (lost) pod.inject('power-loss');
        adapter.reset = reset;
        return reset(mode);
      };
      await debug.writeImage([{ address: 0x4000, data: bytes('12') }]);
      expect([debug.status().stop, (await debug.readRegisters()).pc]).toMatchObject([
        stop,
        stop.pc,
      ]);
    },
  );

  it('resets a chip whose firmware has spoilt the flash clock, or is in a normal mode with its COP on', async () => {
    const { debug, adapter, chipNotices } = await debugged('js16');
    await debug.writeMemory(0x100, bytes('01'));
    await expect(debug.writeMemory(0x800, bytes('01'))).rejects.toThrow(/flash clock.*Reset/);
    expect((await debug.writeImage([{ address: 0x4000, data: bytes('12') }])).notes).toEqual([
      expect.stringMatching(/reset first.*flash clock/),
    ]);

    adapter.capabilities.storage.preload([
      { address: 0xc000, data: bytes('180b07003c 20fe') },
      { address: 0xfffe, data: bytes('c000') },
    ]);
    await debug.reset('normal');
    expect((await debug.writeImage([{ address: 0x4002, data: bytes('34') }])).notes).toEqual([
      expect.stringMatching(/normal mode/),
    ]);
    expect(await debug.readMemory(0x4000, 3)).toEqual(bytes('12ff34'));
    expect(chipNotices.filter((text) => /ACCERR|PVIOL|twice/.test(text))).toEqual([]);
  });

  it('refuses an oscillator that is too slow, the 912B32, and bytes for the registers', async () => {
    const image = [{ address: 0xc000, data: bytes('12') }];
    await expect(
      (await debugged('js16', { crystal: 1e6 })).debug.writeImage(image),
    ).rejects.toEqual(code('flash-clock'));
    const { debug } = await debugged('emulator', { device: '912b32' });
    await expect(debug.writeImage(image)).rejects.toThrow(/912B32.*12 V/);
    await expect(debug.writeImage([{ address: 0x10, data: bytes('12') }])).rejects.toEqual(
      code('outside-memory'),
    );
  });

  it.each(['dj64', 'gn16', 'xs64'])(
    'gives an %s the contents of another from its dump',
    async (name) => {
      const [one, other] = [
        await debugged('emulator', { device: name }),
        await debugged('emulator', { device: name }),
      ];
      const { device } = one.debug;
      const eeprom = noise(device.eeprom.size - 4);
      one.adapter.capabilities.storage.preload([
        ...fullImage(device).segments.slice(-2),
        { address: 0xee0000, data: eeprom },
      ]);
      other.adapter.capabilities.storage.preload(fullImage(device, 2).segments);
      const dump = await readExtents(one.debug, [
        ...flashExtents(device),
        ...eepromExtents(device),
      ]);
      const program = programFromBytes(
        'dump',
        Buffer.from(writeSRecords(dump, { device, notation: 'banked' })),
        { device },
      );
      expect(await compare(other.debug, program.firmware)).not.toEqual([]);
      await other.debug.load(program);
      expect(firstDifference(other.contents().flash, one.contents().flash)).toBe(-1);
      expect(other.contents().eeprom.subarray(0, -4)).toEqual(eeprom);
      expect(await compare(other.debug, program.firmware)).toEqual([]);
    },
  );

  it('stops between sectors when cancelled, and says how far it got', async () => {
    const { debug } = await debugged('js16', { device: 'c32' });
    const controller = new AbortController();
    const onProgress = ({ phase, done }) => phase === 'program' && done > 0 && controller.abort();
    const image = [{ address: 0xc000, data: noise(0x1000) }];
    await expect(
      debug.writeImage(image, { signal: controller.signal, onProgress }),
    ).rejects.toThrow(
      /Of 8 sectors to change, 3 are programmed but not verified, and 5 untouched\. Run the same/,
    );
    expect(debug.status().state).toBe('halted');
    expect(await debug.writeImage(image)).toMatchObject({ sectorsErased: 5 });
  });
});

describe('the security byte', () => {
  const state = async (debug) => (await debug.reset()).state;

  it.each([
    ['left erased', 0xfffe, 'c000'],
    ['erased in the file', 0xff0e, 'ffff'],
    ['set to secure', 0xff0f, 'fc'],
  ])('stays unsecured when %s', async (_, address, text) => {
    const { debug } = await debugged('js16');
    await debug.writeImage([{ address: 0xfffe, data: bytes('1234') }]);
    await debug.writeImage([{ address, data: bytes(text) }]);
    expect(await state(debug)).toBe('halted');
    expect(await debug.readMemory(0xff0f, 1)).toEqual(bytes('fe'));
  });

  it.each([
    ...['js16', 'tbdml', 'emulator'].map((target) => [target, 'dg256']),
    ...LATER_FAMILIES.map((device) => ['js16', device]),
  ])(
    'secures the chip on request, which only a mass erase undoes (%s, %s)',
    async (target, device) => {
      const { debug, contents, chipNotices } = await debugged(target, { device });
      const image = [
        { address: pagedFlashAddress(debug.device, 0), data: bytes('1234') },
        { address: 0xee0000, data: bytes('56') },
      ];
      await debug.writeImage(image, { secure: true });
      expect(await state(debug)).toBe('secured');
      for (const attempt of [
        () => debug.readMemory(0xc000, 1),
        () => debug.step(),
        () => debug.writeImage(image),
      ]) {
        await expect(attempt()).rejects.toEqual(code('secured'));
      }
      await debug.massErase();
      expect(await state(debug)).toBe('halted');
      const { flash, eeprom } = contents();
      const used = (data) => [...data.filter((byte) => byte !== 0xff)];
      expect([used(flash), used(eeprom)]).toEqual([[0xfe], []]);
      expect(chipNotices).toEqual([]);
    },
  );
});

describe('a protected monitor', () => {
  async function withMonitor() {
    const bench = await debugged('js16');
    bench.adapter.capabilities.storage.preload(MONITOR);
    await bench.debug.reset();
    return bench;
  }
  const application = { address: 0xc000, data: bytes('20fe') };
  const vector = { address: 0xfffe, data: bytes('c000') };

  it('is left alone, with all else, unless the user allows otherwise', async () => {
    const { debug, contents } = await withMonitor();
    const before = contents().flash;
    await expect(debug.writeImage([application, vector])).rejects.toThrow(
      /\$FE00 is write-protected.*--unprotect.*not been changed/,
    );
    await expect(debug.massErase()).rejects.toEqual(code('flash-protected'));
    expect(firstDifference(contents().flash, before)).toBe(-1);
    await debug.writeImage([application, ...MONITOR]);
    await debug.writeImage([vector], { unprotect: true });
    expect(await debug.readMemory(0xfffe, 2)).toEqual(vector.data);
    expect(await debug.readMemory(0x104, 1)).toEqual(bytes('c7'));
  });

  it('goes with a mass erase that allows it', async () => {
    const { debug } = await withMonitor();
    await debug.massErase({ unprotect: true });
    expect(await debug.readMemory(0xff0c, 4)).toEqual(bytes('fffffffe'));
  });
});
