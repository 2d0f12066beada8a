import { describe, expect, it } from 'vitest';
import { failure, load, plain, sRecord, sRecords } from './files.js';

const at = (...addresses) => sRecords(...addresses.map((address) => [address, [0xa7]]));
const starts = (firmware) => firmware.segments.map(({ address }) => address);

describe('notations', () => {
  it.each([
    ['dg256', [0x308000], 'banked', [0x308000]],
    ['dg256', [0x3e8001, 0x3fbf00], 'banked', [0x4001, 0xff00]],
    ['dg256', [0x0c0000, 0x0d0000], 'linear', [0x308000, 0x348000]],
    ['dg256', [0x0d0000, 0x100000], 'gnu', [0x308000, 0x3c8000]],
    ['dg128', [0x0e8000], 'linear', [0x3a8000]],
    ['dp512', [0x088000], 'linear', [0x228000]],
    ['c32', [0x0fc000], 'linear', [0xc000]],
  ])('%s %j is %s, and says so', (device, addresses, notation, expected) => {
    const firmware = load(at(...addresses), { device });
    expect([firmware.notation, starts(firmware)]).toEqual([notation, expected]);
    expect(firmware.notes.join()).toContain(`${notation} notation`);
  });

  it('has none without paged addresses', () => {
    expect(load(at(0xc000))).toMatchObject({ notation: undefined, notes: [] });
  });

  it('lets the reset vector decide between linear and GNU', () => {
    const firmware = load(sRecords([0x0fc000, [0xa7]], [0x0ffffe, [0xc0, 0]]));
    expect(firmware).toMatchObject({ notation: 'linear', entry: 0xc000 });
  });

  it('drops a reading under which two bytes would lie in one place', () => {
    // In linear notation the first is in page $3E, which is also at $4000.
    const firmware = load(sRecords([0x0f8000, [1]], [0x4000, [2]]));
    expect(firmware.notes.join()).toMatch(/gnu notation.*the others overlap/);
  });

  it('asks when two readings remain, and obeys the answer', () => {
    const text = sRecords([0x0d0000, [1]], [0xc000, [0xa7]], [0xfffe, [0xc0, 0]]);
    expect(failure(() => load(text))).toMatch(
      /^ambiguous-notation.*34:8000 in linear.*30:8000 in gnu.*--notation linear or --notation gnu/,
    );
    expect(starts(load(text, { notation: 'gnu' }))).toContain(0x308000);
    expect(starts(load(text, { notation: 'linear' }))).toContain(0x348000);
    expect(failure(() => load(text, { notation: 'banked' }))).toMatch(
      /^outside-memory.*--notation/,
    );
  });

  it.each(['banked', 'linear', 'gnu'])('reads the EEPROM space in %s notation', (notation) => {
    expect(plain(load(sRecords([0xee03ff, [1, 2]]), { notation }))).toEqual([
      [0x400, [2]],
      [0xee03ff, [1]],
    ]);
  });
});

// The addresses are those of CodeWarrior's linker files and burner scripts.
describe('chips with global addresses', () => {
  it.each([
    ['xs128', [0xc000, 0xfe8000], 'banked', [0xc000, 0xfe8000]],
    ['xs128', [0x7f4000, 0x7f8000, 0x7fc000], 'global', [0x4000, 0xc000, 0xfe8000]],
    ['xet256', [0x79ffff, 0x7e0000], 'global', [0xe7bfff, 0xf88000]],
    ['xdp512', [0x390000, 0x408000], 'gnu', [0xe08000, 0xfe8000]],
    ['g128', [0x088000, 0x0d8000], 'banked', [0x4000, 0x088000]],
    ['g128', [0x020000, 0x03fffe], 'global', [0xfffe, 0x088000]],
    ['g128', [0x030000, 0x048000], 'gnu', [0x088000, 0x0e8000]],
    ['p128', [0x010400], 'banked', [0x0400]],
    ['xep100', [0xf01000, 0xfe1000], undefined, [0x2000, 0xf01000]],
    ['xs128', [0x000800, 0x010800], 'banked', [0xee0000, 0xee0400]],
    ['xdp512', [0x0800, 0xfc0800, 0xff0800], undefined, [0x0c00, 0xee0000, 0xee0800]],
  ])('%s %j is %s', (device, addresses, notation, expected) => {
    const firmware = load(at(...addresses), { device });
    expect([firmware.notation, starts(firmware)]).toEqual([notation, expected]);
  });

  it("reads the G240's lowest pages, whose global addresses look like the CPU's", () => {
    const text = sRecords([0x004000, [1]], [0x03c000, [0xa7]], [0x03fffe, [0xc0, 0]]);
    expect(starts(load(text, { device: 'g240' }))).toEqual([0xc000, 0xfffe, 0x018000]);
  });

  it('cuts a segment that is linked at a global address into pages', () => {
    const text = sRecord(3, 0x10f0fff, [1, 2]);
    expect(plain(load(text, { device: 'xep100' }))).toEqual([
      [0xf01fff, [1]],
      [0xf11000, [2]],
    ]);
  });

  it('has nothing in the hole of a 256K part, and lays a whole binary round it', () => {
    expect(failure(() => load(at(0xe88000), { device: 'xet256' }))).toMatch(
      /^outside-memory.*--device mc9s12xep100/,
    );
    const image = new Uint8Array(0x40000).map((_, at) => at >> 14);
    const { segments } = load(image, { device: 'xet256' });
    const firstByte = (page) => segments.find(({ address }) => address >> 16 === page).data[0];
    expect([0xe0, 0xe7, 0xf8, 0xfe].map(firstByte)).toEqual([0, 7, 8, 14]);
  });

  it('gives window data the page that a reset shows, and refuses --mapping', () => {
    const pages = ['xs128', 'g128'].map((device) => starts(load(at(0x8000), { device })));
    expect(pages).toEqual([[0xfe8000], [0x0e8000]]);
    expect(failure(() => load(at(0xc000), { device: 'g128', mapping: { initrm: 0x39 } }))).toMatch(
      /^bad-argument.*Leave out --mapping/,
    );
  });

  it("starts an S12XD's program for the serial monitor at its own vector", () => {
    const firmware = load(sRecords([0xc000, [0xa7]], [0xf7fe, [0xc0, 0]]), { device: 'xdp512' });
    expect([firmware.entry, firmware.monitor.mapping]).toEqual([0xc000, { ivbr: 0xf7 }]);
  });
});

describe('the 812A4', () => {
  const device = '812a4';

  it('takes window data for page 0 if the file has other pages, or if told to', () => {
    expect(starts(load(at(0x8000), { device }))).toEqual([0x8000]);
    expect(starts(load(at(0x8000), { device, page: 0 }))).toEqual([0x1008000]);
    const paged = load(at(0x8000, 0x018000), { device, notation: 'banked' });
    expect(starts(paged)).toEqual([0x018000, 0x1008000]);
    expect(paged.notes.join()).toContain('goes to page $00, since the file has others');
    expect(starts(load(at(0x010000), { device, notation: 'gnu' }))).toEqual([0x1008000]);
  });

  it('places pages of the data and extra windows', () => {
    const firmware = load(at(0x057000, 0x060400), { device, notation: 'banked' });
    expect(starts(firmware)).toEqual([0x057000, 0x060400]);
  });
});

describe('data outside the chip', () => {
  it('names the address, the line and the chips that it fits', () => {
    expect(failure(() => load(at(0xc000, 0x208000)))).toMatch(
      /^outside-memory.*0x208000 \(line 2\).*MC9S12DG256.*--device mc9s12dp512, mc9s12dt512/,
    );
  });

  it('does not wrap a record that runs past a page or past $FFFF', () => {
    expect(failure(() => load(sRecords([0x30bfff, [1, 2]])))).toMatch(/^outside-memory.*0x30C000/);
    expect(failure(() => load(sRecords([0xffff, [1, 2]])))).toMatch(/^outside-memory.*0x010000/);
  });

  it.each([
    ['S12X', [0xc000, 0xfe8000]],
    ['S12X', [0x7f8000, 0x7fffff]],
    ['S12X', [0x3fc000, 0x3fffff]],
    ['S12G', [0x038000, 0x03ffff]],
    ['S12G', [0x020000, 0x03c000]],
  ])('refuses an %s file by name: %j', (family, addresses) => {
    expect(failure(() => load(at(...addresses)))).toMatch(
      `wrong-device: test: The file is for an ${family} `,
    );
  });

  it.each(['dg256', 'g128', 'xep100'])('refuses an S12Z file by name on the %s', (device) => {
    expect(failure(() => load(at(0xfe0000, 0xffffff), { device }))).toMatch(
      'unsupported-device: test: The file is for an S12Z ',
    );
  });

  it.each([
    ['xep100', 'banked', [0xc000, 0x308000]],
    ['xep100', 'linear', [0x0f8000, 0x0fffff]],
    ['g128', 'banked', [0xc000, 0x3c8000]],
    ['g240', 'linear', [0x0c0000, 0x0fffff]],
  ])("does not take for the %s's own the %s addresses of an HCS12", (device, _, addresses) => {
    expect(failure(() => load(at(...addresses), { device }))).toMatch(
      /^wrong-device.*for an HCS12 chip.*--device mc9s12dg256/,
    );
  });

  it('knows an S12G page from a linear address by the calls into it', () => {
    const calls = Array(4).fill([0x4a, 0x80, 0x00, 0x0e]).flat();
    const text = sRecords([0xc000, calls], [0x0e8000, [0x0a]]);
    expect(failure(() => load(text, { device: 'dg128' }))).toMatch(/S12G/);
    expect(failure(() => load(at(0x0e8000)))).toMatch(/^ambiguous-notation.*S12G/);
  });
});

describe('what is decided for the user', () => {
  it.each([
    ['dg256', undefined, 0x308000, '$30'],
    ['c32', undefined, 0x4000, '$3E'],
    ['dg256', 0x3d, 0x3d8000, '$3D'],
  ])('gives window data a page on the %s', (device, page, address, said) => {
    const firmware = load(at(0x8000), { device, page });
    expect(starts(firmware)).toEqual([address]);
    expect(firmware.notes[0]).toContain(`goes to page ${said}`);
  });

  it('refuses a page that the chip lacks', () => {
    expect(failure(() => load(at(0x8000), { page: 0x20 }))).toMatch(/^bad-argument.*no page \$20/);
  });

  it('leaves out bytes on the registers', () => {
    const firmware = load(sRecords([0x2000, [1]], [0, [1, 2]]));
    expect(starts(firmware)).toEqual([0x2000]);
    expect(firmware.warnings[0]).toMatch(/2 bytes from \$0000 \(line 2\).*registers/);
  });

  it('keeps kinds of memory in separate segments', () => {
    expect(starts(load(sRecords([0x0fff, [1, 2]], [0x3fff, [3, 4]])))).toEqual([
      0xfff, 0x1000, 0x3fff, 0x4000,
    ]);
  });

  it('warns of a vector that points at nothing, as in a lossy .phy', () => {
    const { warnings } = load(sRecords([0x0ffffc, [0xff, 0xff, 0x80, 0]]));
    expect(warnings).toEqual([expect.stringMatching(/reset vector points at \$8000\. .*\.phy/)]);
  });

  it('starts a program for the serial monitor at its own vector', () => {
    const firmware = load(sRecords([0xc000, [0xa7]], [0xf7fe, [0xc0, 0]]));
    expect(firmware.entry).toBe(0xc000);
    expect(firmware.notes[0]).toMatch(/serial monitor/);
  });
});

describe('moved RAM and EEPROM', () => {
  it('takes RAM to be where a monitor puts it', () => {
    const firmware = load(at(0x3800), { device: 'c32' });
    expect([starts(firmware), firmware.mapping.initrm]).toEqual([[0x3800], 0x39]);
    expect(firmware.notes[0]).toMatch(/RAM to be moved to \$3800/);
  });

  it.each([
    ['MOVB', [0x18, 0x0b, 0x21, 0, 0x10, 0x18, 0x0b, 0x09, 0, 0x12]],
    ['LDAA and STAA', [0x86, 0x21, 0x5a, 0x10, 0x86, 0x09, 0x7a, 0, 0x12]],
  ])('follows what start-up code sets with %s', (_, code) => {
    const firmware = load(sRecords([0xc000, code], [0x0802, [7]]), { device: 'dg128' });
    expect(plain(firmware).at(-1)).toEqual([0xee0002, [7]]);
    expect(firmware.mapping).toBeUndefined();
    expect(firmware.notes).toEqual([expect.stringMatching(/EEPROM to be moved to \$0800/)]);
  });

  it('ignores a write that would put RAM over the code', () => {
    const firmware = load(sRecords([0xd000, [0x86, 0xc1, 0x5a, 0x10]]));
    expect(firmware).toMatchObject({ notes: [], segments: [{ address: 0xd000 }] });
    expect(firmware.mapping).toBeUndefined();
  });

  it('obeys --mapping, and names it when nothing fits', () => {
    expect(failure(() => load(at(0x2000), { device: 'c32' }))).toMatch(
      /^outside-memory.*--mapping/,
    );
    expect(load(at(0x2000), { device: 'c32', mapping: { initrm: 0x20 } }).mapping.initrm).toBe(
      0x20,
    );
  });
});
