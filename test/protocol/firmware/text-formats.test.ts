import { gzipSync, zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { failure, hexRecord, load, plain, sRecord, sRecords } from './files.js';

const CONTENTS = [
  [0xc001, [0x20, 0xfe, 0xab]],
  [0xfffe, [0xc0, 0x01]],
  [0x308000, [1, 2, 3]],
];
const FILES = {
  'S-records': [
    sRecord(0, 0, [0x48, 0x0a]),
    ...sRecords(...CONTENTS)
      .trim()
      .split('\n'),
    sRecord(9, 0),
  ],
  'Intel HEX': [
    hexRecord(0, ...CONTENTS[0]),
    hexRecord(0, ...CONTENTS[1]),
    hexRecord(4, 0, [0, 0x30]),
    hexRecord(0, 0x8000, [1, 2, 3]),
    hexRecord(1, 0),
  ],
};
const utf16 = (text) => Buffer.from(text, 'utf16le');

describe.each(Object.entries(FILES))('%s as people save them', (format, lines) => {
  const text = `${lines.join('\n')}\n`;
  it.each(
    Object.entries({
      clean: text,
      CRLF: lines.join('\r\n'),
      CR: lines.join('\r'),
      'CR CR LF': lines.join('\r\r\n'),
      'a byte-order mark': `\ufeff${text}`,
      'UTF-16LE': utf16(`\ufeff${text}`),
      'UTF-16BE': utf16(`\ufeff${text}`).swap16(),
      'UTF-16LE with no mark': utf16(text),
      'UTF-16BE with no mark': utf16(text).swap16(),
      'lower case': text.toLowerCase(),
      'blank lines and spaces': `\n\n${lines.map((line) => `  ${line} \t`).join('\n\n')}`,
      'Ctrl-Z and NULs': `${text}\x1a\x1a\0\0`,
      'a comment in a code page': Buffer.from(`; r\xe9vision 2\n${text}`, 'latin1'),
      'two copies joined': `${text}\ufeff${text}`,
    }),
  )('%s', (_, content) => {
    const firmware = load(content);
    expect(plain(firmware)).toEqual(CONTENTS);
    expect(firmware).toMatchObject({ entry: 0xc001, notation: 'banked', warnings: [] });
  });

  it('no end record', () => {
    const firmware = load(lines.slice(0, -1).join('\n'));
    expect(plain(firmware)).toEqual(CONTENTS);
    const warnings = [expect.stringContaining('cut off')];
    expect(firmware).toMatchObject({ entry: 0xc001, notation: 'banked', warnings });
  });
});

describe('S-records', () => {
  it('sorts and joins records, and takes 16-bit addresses in S2 and S3', () => {
    const text = [sRecord(2, 0xc003, [4]), sRecord(3, 0xc002, [3]), sRecord(1, 0xc001, [2, 3])];
    expect(plain(load(text.join('\n')))).toEqual([[0xc001, [2, 3, 4]]]);
  });

  it.each([
    [sRecord(9, 0), undefined],
    [sRecord(8, 0xffffff), undefined],
    [sRecord(9, 0x2001), 0x2001],
    [sRecord(7, 0x2001), 0x2001],
  ])('takes the entry from %s', (end, entry) => {
    expect(load(sRecords([0x2000, [1, 2]]) + end).entry).toBe(entry);
  });

  it('prefers the reset vector to an entry that is not in the file', () => {
    expect(load(sRecords(...CONTENTS) + sRecord(9, 0xfffe)).entry).toBe(0xc001);
    expect(load(sRecords(...CONTENTS) + sRecord(9, 0x8000 - 1)).entry).toBe(0xc001);
  });

  it('warns when a count record shows that lines were lost', () => {
    expect(load(sRecords([0x2000, [1]]) + sRecord(5, 1)).warnings).toEqual([]);
    expect(load(sRecords([0x2000, [1]]) + sRecord(5, 2)).warnings[0]).toMatch(/Line 2 counts 2/);
  });

  it.each([
    ['S1042000AA30', /Line 3 has a bad checksum: \$30, but its bytes give \$31/],
    ['S1052000AA31', /Line 3 has 10 hex digits where its length asks for 12/],
    ['S10420O0AA31', /Line 3 has "O", no hex digit, in column 7/],
    ['X1042000AA31', /Line 3 is not an S-record/],
    ['S10220DD', /Line 3 is too short/],
  ])('names the line of %s', (line, message) => {
    const error = failure(() => load(`${sRecords([0x1000, [1]])}\n${line}`));
    expect(error).toMatch(/^bad-firmware/);
    expect(error).toMatch(message);
  });

  it('names both lines of a conflict, under whatever names they give the byte', () => {
    const text = sRecords([0x3f8000, [1, 2, 3]], [0x2000, [0]], [0xc001, [2, 9]]);
    expect(failure(() => load(text))).toMatch(/\$C002: \$03 \(line 1\) and \$09 \(line 3\)/);
  });
});

describe('Intel HEX', () => {
  it('follows segment addresses and start records', () => {
    const text = [
      hexRecord(2, 0, [0x02, 0]),
      hexRecord(0, 4, [7]),
      hexRecord(5, 0, [0, 0, 0x20, 4]),
    ];
    const firmware = load(text.join('\n'));
    expect([plain(firmware), firmware.entry]).toEqual([[[0x2004, [7]]], 0x2004]);
  });

  it('refuses a bad checksum and an unknown type', () => {
    expect(failure(() => load(':0120000007D7'))).toMatch(/Line 1 has a bad checksum/);
    expect(failure(() => load(hexRecord(9, 0)))).toMatch(/unknown type \$09/);
    const marked = `${hexRecord(0, 0x2000, [1])}\n!${hexRecord(0, 0x2001, [2]).slice(1)}`;
    expect(failure(() => load(marked))).toMatch(/Line 2 is not an Intel HEX record/);
  });
});

describe('other files', () => {
  it.each([
    ['', /bad-firmware.*empty/],
    ['void main(void) {\n}\n', /bad-firmware.*is text, but not S-records/],
    ['version https://git-lfs.github.com/spec/v1\noid sha256:0\n', /git lfs pull/],
    [sRecord(0, 0, [0x41]), /bad-firmware.*nothing to load/],
  ])('explains %j', (content, message) => {
    expect(failure(() => load(content))).toMatch(message);
  });

  it('refuses more than 64 MiB', () => {
    expect(failure(() => load(new Uint8Array(2 ** 26 + 1)))).toMatch(/limit-exceeded.*64 MiB/);
  });
});

describe('raw binary', () => {
  it.each([
    [0x4000, 0xc000],
    [0x40000, 0x308000],
  ])('of %d bytes is not taken for text when nearly all of it is erased', (size, address) => {
    const rom = Buffer.alloc(size, 0xff);
    // LDAB #$0A, which is also a line feed, and BRA to itself.
    rom.set([0xc6, 0x0a, 0x20, 0xfe]);
    rom.set([0xc0, 0x00], size - 2);
    const { format, segments } = load(rom);
    expect(format).toBe('binary');
    expect(segments.find(({ data }) => data[0] === 0xc6).address).toBe(address);
  });

  it('is not suggested for an archive', () => {
    const text = Buffer.from(sRecords(...CONTENTS));
    for (const archive of [gzipSync(text), zipSync({ 'lab.s19': text })]) {
      expect(failure(() => load(archive))).toMatch(/^bad-firmware.*Unpack it/);
    }
  });

  it('needs --base, and goes on from one page into the next', () => {
    expect(failure(() => load([1, 2, 3]))).toMatch(/ambiguous-address.*--base/);
    expect(plain(load([1, 2, 3], { base: '$2000' }))).toEqual([[0x2000, [1, 2, 3]]]);
    const split = [
      [0x30bfff, [1]],
      [0x318000, [2, 3]],
    ];
    expect(plain(load([1, 2, 3], { base: '30:BFFF' }))).toEqual(split);
    expect(plain(load([1, 2, 3], { base: '0xC3FFF', notation: 'linear' }))).toEqual(split);
  });

  it('places a ROM by its reset vector, and a whole flash array by its size', () => {
    const rom = new Uint8Array(0x8000).fill(0xff);
    rom.set([0xc0, 0x00], 0x7ffe);
    rom[0] = 0x55;
    const whole = load(rom, { device: 'c32' });
    expect(whole.segments.map(({ address, data }) => [address, data[0]])).toEqual([
      [0x4000, 0x55],
      [0xc000, 0xff],
    ]);
    expect(whole.notes[0]).toMatch(/whole flash/);
    expect(load(rom.subarray(0x4000))).toMatchObject({
      entry: 0xc000,
      segments: [{ address: 0xc000 }],
    });
  });

  it('says when --base has no effect', () => {
    expect(load(sRecords([0x2000, [1]]), { base: '0' }).warnings[0]).toMatch(/--base was not used/);
  });
});
