import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { assemble } from '../../support/assemble.js';
import { writeLines } from '../../support/codewarrior/dwarf.js';
import { writeElf } from '../../support/codewarrior/elf.js';
import { linkSample } from '../../support/codewarrior/sample.js';
import { describeWith } from '../../support/needs.js';
import { failure, load, plain } from './files.js';

const CODE = { address: 0xc000, bytes: [0x20, 0xfe] };
const builtFor = (chip) =>
  writeElf({ segments: [CODE], debug: { '.debug_line': writeLines([`C:\\lib\\${chip}.c`], []) } });

describe('an ELF file', () => {
  const [PHENTSIZE, SHOFF, SHENTSIZE] = [42, 32, 46];
  const [SHF_COMPRESSED, FLAGS] = [0x800, 8];

  it('with entries too small for their table is refused', () => {
    const file = Buffer.from(writeElf({ segments: [CODE] }));
    file.writeUInt16BE(8, PHENTSIZE);
    expect(failure(() => load(file))).toMatch(/^bad-firmware.*too small/);
  });

  it('with more than 4,096 segments is refused', () => {
    const segments = Array.from({ length: 4097 }, (_, i) => ({ address: 0xc000 + i, bytes: [1] }));
    expect(failure(() => load(writeElf({ segments })))).toMatch(/^limit-exceeded.*4096 segments/);
    expect(plain(load(writeElf({ segments: segments.slice(1) })))[0][1]).toHaveLength(4096);
  });

  it.each([0, 1])('with 2^18 + %d symbols warns only beyond 2^18', (more) => {
    const [SHT_SYMTAB, SIZE, size] = [2, 20, 16 * (2 ** 18 + more)];
    const symbols = [{ name: 'it', address: 0xc000, size: 1, kind: 'object' }];
    const elf = Buffer.from(writeElf({ segments: [CODE], symbols }));
    for (let at = elf.readUInt32BE(SHOFF); at < elf.length; at += elf.readUInt16BE(SHENTSIZE)) {
      if (elf.readUInt32BE(at + 4) === SHT_SYMTAB) elf.writeUInt32BE(size, at + SIZE);
    }
    const file = Buffer.concat([elf, Buffer.alloc(size)]);
    expect(/262144 symbols/.test(load(file).warnings.join())).toBe(more > 0);
  });

  it('with compressed debug information loads, and says how to mend that', () => {
    const file = Buffer.from(builtFor('mc9s12c32'));
    for (let at = file.readUInt32BE(SHOFF); at < file.length; at += file.readUInt16BE(SHENTSIZE)) {
      if (file.readUInt32BE(at + 4) === 1) file.writeUInt32BE(SHF_COMPRESSED, at + FLAGS);
    }
    expect(load(file).warnings).toContainEqual(expect.stringMatching(/--decompress-debug/));
  });
});

describe('CodeWarrior ELF', () => {
  it('loads file bytes at virtual addresses, and nothing for registers or .bss', () => {
    const segments = [
      { address: 0x30, size: 1 },
      { address: 0x1000, size: 0x100 },
      { address: 0x308003, bytes: [4], size: 9 },
      { address: 0x308001, bytes: [2, 3] },
    ];
    const firmware = load(writeElf({ segments, entry: 0x308001 }));
    expect(plain(firmware)).toEqual([[0x308001, [2, 3, 4]]]);
    expect(firmware).toMatchObject({ format: 'elf-codewarrior', entry: 0x308001, warnings: [] });
  });

  it.each([
    ['912dg128', 'function', 0x008000, 0x1008000],
    ['812a4', 'function', 0x008000, 0x1008000],
    ['xep100', 'object', 0x000800, 0xee0000],
    ['xep100', 'object', 0x100800, 0xee4000],
    ['xep100', 'object', 0x1100800, 0xee0800],
    ['xep100', 'object', 0x10f1000, 0xf11000],
    ['p128', 'object', 0x010400, 0x0400],
  ])('puts a symbol where its bytes go: %s, %s at %i', (device, kind, address, expected) => {
    const otherPage = kind === 'function' ? [{ address: 0x018000, bytes: [2] }] : [];
    const segments = [CODE, { address, bytes: [1] }, ...otherPage];
    const symbols = [{ name: 'it', address, size: 1, kind }];
    const firmware = load(writeElf({ segments, symbols }), { device });
    expect(firmware.symbols[0].address).toBe(expected);
    expect(plain(firmware)).toContainEqual([expected, [1]]);
  });

  it('keeps a symbol at 0, and falls back on the reset vector', () => {
    const symbols = [{ name: '_PORTAB', address: 0, size: 2, kind: 'object' }];
    const firmware = load(
      writeElf({ segments: [CODE, { address: 0xfffe, bytes: [0xc0, 0] }], symbols }),
    );
    expect(firmware).toMatchObject({ symbols, entry: 0xc000 });
  });

  it('warns of another chip, unless it differs in peripherals only', () => {
    expect(load(builtFor('mc9s12c32')).warnings[0]).toMatch(
      /for the MC9S12C32.*--device mc9s12c32/,
    );
    expect(load(builtFor('mc9s12db128')).warnings[0]).toMatch(/--device mc9s12db128/);
    expect(load(builtFor('mc9s12dj256')).warnings).toEqual([]);
  });

  it.each([
    ['MC9S12XEP100', 'dg256', 'wrong-device', 'S12XE'],
    ['mc9s12g128', 'dg256', 'wrong-device', 'S12G'],
    ['mc9s12dg256', 'g128', 'wrong-device', 'HCS12'],
    ['mc9s12xdp512', 'xep100', 'wrong-device', 'S12XD'],
    ['mc9s12zvl32', 'dg256', 'unsupported-device', 'S12Z'],
  ])('refuses a file for the %s on the %s', (chip, device, code, family) => {
    expect(failure(() => load(builtFor(chip), { device }))).toMatch(
      new RegExp(`^${code}.*an ${family} chip`),
    );
  });

  it.each([
    [0x4def, /the S12Z/],
    [70, /68HC11.*-m68hcs12/],
    [999, /machine 999/],
  ])('names machine %d', (machine, message) => {
    expect(failure(() => load(writeElf({ segments: [CODE], machine })))).toMatch(message);
  });

  it('keeps the program when the section table is cut off, and not when its own table is', () => {
    const { bytes } = linkSample();
    const cut = load(bytes.subarray(0, -1));
    expect(plain(cut)).toEqual(plain(load(bytes)));
    expect(cut).toMatchObject({
      symbols: [],
      warnings: [expect.stringMatching(/Left out the symbols/)],
    });
    expect(failure(() => load(bytes.subarray(0, 200)))).toMatch(
      /^bad-firmware.*offset 0xC8.*cut short/,
    );
  });
});

describeWith('binutils')('GNU ELF', () => {
  const tool = (name, cwd, ...args) =>
    execFileSync(`m68hc11-${name}`, args, { cwd, stdio: 'pipe' });
  const BANKED = `
    .globl _start
    _start: call far
    1: bra 1b
    .section .page31,"ax"
    .far far
    far: rtc
    .section .vectors,"a"
    .word _start`;

  it('converts load addresses and symbols, and agrees with objcopy', () => {
    const { elf } = assemble(BANKED);
    const firmware = load(readFileSync(elf));
    expect(plain(firmware)).toEqual([
      [0xc000, [0x4a, 0x80, 0x00, 0x31, 0x20, 0xfe]],
      [0xfffe, [0xc0, 0]],
      [0x318000, [0x0a]],
    ]);
    expect(firmware.symbols).toContainEqual(
      expect.objectContaining({ name: 'far', address: 0x318000, far: true }),
    );
    expect(firmware.symbols.filter(({ address }) => address === 0xc000)).toHaveLength(1);
    for (const format of ['srec', 'ihex']) {
      tool('objcopy', dirname(elf), '-O', format, elf, 'copy');
      expect(plain(load(readFileSync(join(dirname(elf), 'copy')), { notation: 'gnu' }))).toEqual(
        plain(firmware),
      );
    }
  });

  it('loads .data where it is stored, without .bss or the headers that a segment takes in', () => {
    const cwd = dirname(assemble('.globl _start\n_start: nop\n.data\n.byte 7\n.bss\n.skip 9').elf);
    writeFileSync(
      join(cwd, 'rom.ld'),
      'SECTIONS { .text 0xC400 : { *(.text) } .data 0x2000 : AT(0xC401) { *(.data) } .bss : { *(.bss) } }',
    );
    tool('ld', cwd, '-m', 'm68hc12elf', '-T', 'rom.ld', '-o', 'rom.elf', 'program.o');
    expect(plain(load(readFileSync(join(cwd, 'rom.elf'))))).toEqual([[0xc400, [0xa7, 7]]]);
    expect(failure(() => load(readFileSync(join(cwd, 'program.o'))))).toMatch(
      /object file.*Link it/,
    );
  });

  it('loads nothing for a NOLOAD section in the middle of a segment', () => {
    const cwd = dirname(assemble('.globl _start\n_start: nop\n.data\n.byte 7\n.bss\n.skip 2').elf);
    const sections =
      '.text 0xC400 : { *(.text) } :all .bss (NOLOAD) : { *(.bss) } .data : { *(.data) }';
    writeFileSync(
      join(cwd, 'gap.ld'),
      `PHDRS { all PT_LOAD FILEHDR PHDRS; } SECTIONS { ${sections} }`,
    );
    tool('ld', cwd, '-m', 'm68hc12elf', '-T', 'gap.ld', '-o', 'gap.elf', 'program.o');
    expect(plain(load(readFileSync(join(cwd, 'gap.elf'))))).toEqual([
      [0xc400, [0xa7]],
      [0xc403, [7]],
    ]);
  });

  it('follows load addresses that objcopy has shifted into banked notation', () => {
    const { elf } = assemble(BANKED);
    tool('objcopy', dirname(elf), '--change-section-lma', '.page31=0x318000', elf, 'shifted');
    const firmware = load(readFileSync(join(dirname(elf), 'shifted')));
    expect([firmware.notation, plain(firmware).at(-1)]).toEqual(['banked', [0x318000, [0x0a]]]);
    expect(firmware.symbols.find(({ name }) => name === 'far').address).toBe(0x318000);
  });
});
