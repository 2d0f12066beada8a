// Chips that are not what they were said to be, that are worn, or that have errata.
import { describe, expect, it, onTestFinished } from 'vitest';
import { openSimulatedPod } from '../../../../adapters/usb/open.js';
import { findDevice } from '../../../../protocol/devices/catalog.js';
import { attach } from '../../../../server/target/open.js';
import { bytes, debugged } from '../../../support/debugger.js';
import { firstDifference, fullImage, noise } from '../../../support/images.js';

const code = (name) => expect.objectContaining({ code: name });

describe('a chip with an unknown PARTID', () => {
  async function unknown(real, named, partId = 0x7e00, sectorSize?) {
    const chip = findDevice(real);
    const device = { ...chip, partId, flash: { ...chip.flash, ...(sectorSize && { sectorSize }) } };
    const { adapter } = await openSimulatedPod({ kind: 'usbdm', device });
    const { storage } = adapter.capabilities;
    storage.preload(fullImage(device).segments);
    const debug = await attach(adapter, { device: named });
    onTestFinished(() => debug.close());
    return { debug, adapter, flash: () => storage.contents().flash };
  }

  it.each([
    ['c128', 1024, 'c32'],
    ['c64', 512, 'c64'],
    ['g64', 1024, 'g64'],
  ])(
    'keeps the bytes beside a write, if it is a %s with sectors of %d, named %s',
    async (real, sectorSize, named) => {
      const { debug, flash } = await unknown(real, named, 0x7e00, sectorSize);
      const expected = flash();
      const image = [0xc010, 0xc610, 0xfc10].map((address) => ({
        address,
        data: bytes('01020304'),
      }));
      for (const { address, data } of image)
        expected.set(data, expected.length - 0x10000 + address);
      const { notes } = await debug.writeImage(image);
      expect(firstDifference(flash(), expected)).toBe(-1);
      expect(notes).toEqual([expect.stringMatching(/PARTID \$7E00.*1024 bytes/)]);
    },
  );

  it('is left alone if it lacks the RAM of the chip that was named', async () => {
    const { debug } = await unknown('c32', 'c64');
    const job = debug.writeImage([{ address: 0xc000, data: bytes('12') }]);
    await expect(job).rejects.toThrow(/RAM at \$0400.*--device.*not been changed/);
  });

  it('is not given a page that it would take for another', async () => {
    const { debug, flash } = await unknown('dg128', 'dg256');
    const before = flash();
    await expect(debug.writeImage([{ address: 0x378000, data: bytes('12') }])).rejects.toThrow(
      /no page \$37.*not been changed/,
    );
    expect(firstDifference(flash(), before)).toBe(-1);
    await debug.writeImage([{ address: 0x388000, data: bytes('12') }]);
  });

  it('is asked which block has each page, as those of its name lie otherwise', async () => {
    const { debug, flash } = await unknown('dg128', 'dp512');
    const image = [0x388000, 0x3c8000].map((address) => ({ address, data: bytes('12') }));
    await debug.writeImage(image);
    expect([flash()[0], flash()[0x10000]]).toEqual([0x12, 0x12]);
  });

  it('is left alone if more than one block takes a write to a page', async () => {
    const { debug, adapter } = await unknown('dg128', 'dg128');
    const read = adapter.readBlock.bind(adapter);
    adapter.readBlock = async (at, ...rest) =>
      (await read(at, ...rest)).map((it) => (at === 0x105 ? it & ~0x10 : it));
    const job = debug.writeImage([{ address: 0xc000, data: bytes('12') }]);
    await expect(job).rejects.toThrow(
      /which of its 2 flash blocks has page \$3F.*not been changed/,
    );
  });

  it('is not secured if it is a UF32 that could never be opened again', async () => {
    const { debug } = await unknown('uf32', 'uf32', 0x6311);
    const job = debug.writeImage([{ address: 0xc000, data: bytes('12') }], { secure: true });
    await expect(job).rejects.toThrow(/MUCts01498.*not been changed/);
  });
});

it.each([
  ['e256', { sectorSize: 512, blocks: 4 }],
  ['e256', { sectorSize: 1024, blocks: 1 }],
  ['t64', { sectorSize: 1024, blocks: 2 }],
  ['xdt256', { sectorSize: 512 }],
])(
  'an %s, whose flash is not documented, is programmed rightly if it is %j',
  async (name, truth) => {
    const entry = findDevice(name);
    const device = { ...entry, flash: { ...entry.flash, ...truth } };
    const { adapter } = await openSimulatedPod({ kind: 'usbdm', device });
    const { storage } = adapter.capabilities;
    const { array, segments } = fullImage(device);
    storage.preload(segments);
    const debug = await attach(adapter, { device: name });
    onTestFinished(() => debug.close());
    const image = [segments[0], segments.at(-2)].map(({ address, data }) => {
      return { address: address + 0x210, data: data.subarray(0x210, 0x212).fill(0x12) };
    });
    expect((await debug.writeImage(image)).notes).toEqual([
      expect.stringMatching(/not documented/),
    ]);
    expect(firstDifference(storage.contents().flash, array)).toBe(-1);
  },
);

describe('a failing cell', () => {
  it.each([
    ['flash that does not program', 'flash', 0xc3fe, 1, 0xc000],
    ['flash that does not erase', 'flash', 0xc3ff, 0, 0xc000],
    ['EEPROM that does not program', 'eeprom', 6, 1, 0xee0000],
    ['EEPROM that does not erase', 'eeprom', 7, 0, 0xee0000],
  ])('fails the job: %s', async (_, array, offset, level, address) => {
    const { debug, chip } = await debugged('js16', { device: 'dj64' });
    chip.system[array].stick(offset, 0x01, level);
    const length = array === 'flash' ? 0x600 : 12;
    const data = Uint8Array.from({ length }, (_, i) => i & 1);
    const error = await debug.writeImage([{ address, data }]).catch((error) => error);
    expect(error).toEqual(code('verify-failed'));
    expect(error.message).toContain(
      `The sector at ${array === 'flash' ? '$C200' : 'EE:0004'} does not hold`,
    );
    expect(error.message).toMatch(/Of 3 sectors to change, 2 are programmed.*; 1, from /);
  });

  it('beside the image fails the job too, whose file keeps the right value', async () => {
    const { debug, adapter, chip } = await debugged('js16', { device: 'dj64' });
    adapter.capabilities.storage.preload([{ address: 0xc100, data: bytes('00') }]);
    const onProgress = ({ phase }) =>
      phase === 'program' && chip.system.flash.stick(0xc100, 0x80, 1);
    const job = debug.writeImage([{ address: 0xc000, data: bytes('12') }], { onProgress });
    await expect(job).rejects.toThrow(/\$C000 does not hold.*safe in /);
  });

  it.each([
    ['flash', 0x1234, 0],
    ['eeprom', 0x12, 0],
    ['flash', 0xff0f, 1],
  ])('fails a mass erase: %s at %d stuck at %d', async (array, offset, level) => {
    const { debug, chip } = await debugged('js16', { device: 'dj64' });
    chip.system[array].stick(offset, 0x01, level);
    await expect(debug.massErase()).rejects.toThrow(/still secured.*Run the same command again/);
    // A cell that stays erased leaves the chip blank, and so open until it is programmed.
    expect(debug.status().state).toBe(level ? 'halted' : 'secured');
  });

  it('that reads right but loads wrong at a reset fails unsecuring', async () => {
    const { debug, chip, pod } = await debugged('js16', { device: 'dj64' });
    let resets = 0;
    pod.board.on('resetFell', () => ++resets === 3 && chip.system.flash.stick(0xff0f, 0x01, 1));
    await expect(debug.massErase()).rejects.toThrow(/still secured/);
  });
});

describe('FAIL, which the blank check of a secured chip sets,', () => {
  it.each(['c32', 'ne64', 'dj64'])('is cleared before the %s is erased', async (device) => {
    const { debug } = await debugged('js16', { device });
    const eeprom = debug.device.eeprom ? [{ address: 0xee0000, data: bytes('12') }] : [];
    await debug.writeImage([{ address: 0xc000, data: bytes('12') }, ...eeprom], { secure: true });
    await debug.reset();
    const [stat] = await debug.readMemory(debug.device.eeprom ? 0x115 : 0x105, 1);
    expect(stat & 0x02).toBe(0x02);
    await debug.massErase();
    expect(await debug.readMemory(0xc000, 1)).toEqual(bytes('ff'));
  });
});

describe('the masks of older Dragon12 boards', () => {
  it('get no flash command while another runs', async () => {
    const { debug, chipNotices } = await debugged('jb16', { device: 'dp256', crystal: 4e6 });
    await debug.writeImage([{ address: 0xc000, data: noise(16) }]);
    expect(chipNotices).toEqual([]);
  });

  it.each([
    ['dp256', [expect.stringMatching(/reset first.*PLL.*MUCts00436/)]],
    ['dg256', []],
  ])('are not programmed with the PLL on: %s', async (device, notes) => {
    const { debug, adapter } = await debugged('js16', { device, crystal: 8e6 });
    await debug.writeMemory(0x34, bytes('02 00'));
    await adapter.wait(5);
    await debug.writeMemory(0x39, bytes('80'));
    expect(await debug.writeImage([{ address: 0x4000, data: bytes('12') }])).toMatchObject({
      notes,
    });
  });
});

it('stops verifying when it is cancelled', async () => {
  const { debug } = await debugged('js16', { device: 'c32' });
  const controller = new AbortController();
  const seen = [];
  const onProgress = ({ phase, done }) =>
    phase === 'verify' && seen.push(done) > 1 && controller.abort();
  const job = debug.writeImage([{ address: 0xc000, data: noise(0x800) }], {
    signal: controller.signal,
    onProgress,
  });
  await expect(job).rejects.toThrow(/cancelled.*4 are programmed but not verified/);
  expect(seen).toEqual([0, 0x200]);
});

it('keeps the registers through a job that resets the chip and then loses the link', async () => {
  const { debug, pod, chip } = await debugged('js16');
  chip.preload([
    { address: 0xc000, data: bytes('20 FE') },
    { address: 0xfffe, data: bytes('C0 00') },
  ]);
  await debug.reset('normal');
  await debug.halt();
  const registers = await debug.readRegisters();
  const onProgress = ({ phase }) => phase === 'program' && pod.inject('unplug');
  const job = debug.writeImage([{ address: 0x4000, data: bytes('12 34') }], { onProgress });
  await expect(job).rejects.toMatchObject({ code: 'pod-unplugged' });
  pod.plug();
  expect(await debug.readRegisters()).toEqual(registers);
});
