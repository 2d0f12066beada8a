import { describe, expect, it } from 'vitest';
import { assemble, requireSuccess } from '../../../protocol/assembler/assemble.js';
import { readSource } from '../../../protocol/assembler/source.js';
import { assembled, program } from './support.js';

const at = (place, pattern) =>
  expect.stringMatching(new RegExp(`^lab.asm:${place}: \\w+: .*${pattern}`));

describe('an error', () => {
  it.each([
    [' beq f /  ds 128 / f', '2:6', '128 bytes ahead.*Use LBEQ'],
    ['f ds 127 /  bsr f', '3:6', '129 bytes back.*Use JSR'],
    [' dbne x,*+259', '2:9', 'reaches 256 back and 255 ahead.*LBRA'],
    [' loop inx /  bra loop', '2:2', 'indented. A label starts in column 1'],
    ['ldaa #1', '2:1', 'ldaa is in column 1'],
    ['jsr f / f rts', '2:1', 'jsr is in column 1'],
    [' ldaaa #1', '2:2', 'Did you mean LDAA'],
    ['count ds 1 /  inc cuont /  dec cuont', '3:6', 'cuont is not defined. Did you mean count'],
    [' ldaa #ff', '2:8', 'dollar sign: \\$ff'],
    [' ldaa #0f', '2:8', 'dollar sign: \\$0f'],
    [' ldaa #%102', '2:8', 'Binary has'],
    [' adda b', '2:7', 'A register cannot stand here'],
    [' ldaa x+', '2:7', '1,X\\+'],
    [' ldaa 9,x+', '2:7', '1 to 8'],
    [' ldaa 1,pc+', '2:7', 'Only X, Y and SP can move'],
    [' stx 0,d', '2:7', 'Only X, Y, SP or PC'],
    [' ldaa [a,x]', '2:7', 'Brackets take'],
    [' ldaa <256,x', '2:7', '-256 to 255'],
    [' staa #1', '2:7', 'Leave out the #'],
    [' andcc $ef', '2:8', 'Put # before it'],
    [' leax 5', '2:7', 'only an indexed operand'],
    [' bset [0,x],1', '2:7', 'no brackets'],
    [' movb 16,x,1', '2:7', '-16 to 15'],
    [' movb 1,#2', '2:9', 'destination comes second'],
    [' bset 1', '2:8', 'needs a mask'],
    [' ldaa', '2:6', 'needs an operand'],
    [' fcb', '2:5', 'Expected a number or a name'],
    [' ldaa 0,x+', '2:7', '1 to 8'],
    [' ds', '2:4', 'Say how many'],
    [' ldaa #?', '2:8', 'Expected a number or a name, not "\\?"'],
    [' ldaa #\u2018a\u2019', '2:8', 'Use straight quotes'],
    [' ldaa ,5', '2:7', 'an operand before the comma'],
    [' ldaa #1,2', '2:9', 'LDAA takes no more operands\\.$'],
    [' ldaa #1)', '2:9', '"\\)" cannot come here'],
    [' sex x,d', '2:6', 'A, B, CCR'],
    [' trap 6', '2:7', 'unused opcode'],
    [' fcc "open', '2:6', 'no closing quote'],
    [' fcb 1/n / n equ 0', '2:7', 'divides by zero'],
    [' fcb (1', '2:8', 'Expected "\\)"'],
    [' // note', '2:2', 'semicolon'],
    ['a nop / a nop', '3:1', 'already defined, at lab.asm:2'],
    ['p equ q / q equ p /  fcb p,q', '2:7', 'depends on itself'],
    ['p equ $g /  fcb p', '2:7', 'not a number'],
    [' ds n / n equ 1', '2:5', 'not defined above'],
    [' equ 1', '2:2', 'needs a name'],
    [' fdb 1,2 /  org $2003 /  nop', '4:2', 'lab.asm:2 both put bytes at \\$2003'],
    [' org $30c000', '2:6', 'A page goes before'],
    [' org $30bfff /  ldaa #1 /  nop', '3:2', 'run past 30:BFFF'],
    [' if 1 /  nop', '2:2', 'no ENDIF'],
    [' if 1 /  else /  else /  endif', '4:2', 'has had its ELSE'],
    ['m macro /  endm / m macro /  endm', '4:1', 'There is a macro m already'],
    [' ldd #"hello"', '2:7', 'A string cannot be a number'],
    [' movb 1,[0,x]', '2:9', 'MOVB takes no brackets'],
    [' emacs 0,x', '2:8', 'no indexed operand'],
    [' endif', '2:2', 'no IF'],
    ['m macro /  ldaa \\1 /  endm /  m nothing', '3:7', 'not defined.*called at lab.asm:5'],
    ['#include lcd.asm /  jsr lcd', '2:10', 'Cannot find lcd.asm'],
    [" include 'mc9s12zvl32.inc'", '2:10', 'does not support'],
    ['c: SECTION /  bad', '2:4', 'relocatable source'],
    [' .sect .text', '2:2', 'GNU'],
  ])('in %j is at %s, and is the only one', (lines, place, pattern) => {
    expect(program(lines).errors).toEqual([at(place, pattern)]);
  });

  it('comes with all the others, each with its line and a mark', () => {
    const source = readSource('lab.asm', '\torg\t$2000\n\tbra\tlop\nloop\tfoo\t; \x1b[2J\n');
    expect(() => requireSuccess(assemble(source))).toThrow(
      expect.objectContaining({
        code: 'bad-source',
        message: expect.stringMatching(
          /^lab.asm has 2 errors.\nlab.asm:2:6: error: lop .*\n {2}\tbra\tlop\n {2}\t {3}\t\^\nlab.asm:3:6: error: foo .*\n.*\\x1b\[2J\n/,
        ),
      }),
    );
  });
});

describe('a warning', () => {
  it.each([
    [' bset 1,$1001', '2:9', 'mask \\$1001 .* only \\$01', '4c0101'],
    [' ldaa #00001111', '2:8', 'Binary starts with %', '8657'],
    [' nop / rts', '3:1', 'is a label and does nothing', 'a7'],
    ['m macro count /  nop /  endm /  m', '2:9', 'Arguments have no names', 'a7'],
    [' lsla 2', '2:7', 'counts as a comment', '48'],
    [' ldaa 1 + 2', '2:9', 'as12 would take it for a comment', '9603'],
    [' fcc "\\n"', '2:7', 'stays two characters', '5c6e'],
    [' fcb 1,', '2:8', 'a zero goes here', '0100'],
    [' org $308000 /  jsr $318000', '3:6', 'Use CALL', '168000'],
  ])('about %j is at %s', (lines, place, pattern, bytes) => {
    const { errors, warnings, image } = program(lines);
    expect([errors, warnings, Object.values(image)]).toEqual([[], [at(place, pattern)], [bytes]]);
  });

  it('says that ORG is missing', () => {
    expect(assembled(' nop').warnings).toEqual([at('1:2', 'No ORG')]);
  });
});

describe('a limit', () => {
  const lines = (count, line) => Array.from({ length: count }, (_, i) => line(i)).join(' / ');
  it.each([
    ['an include of itself', '#include lab.asm', 'lab.asm includes itself'],
    ['a macro with no end', 'm macro /  nop', 'has no end'],
    ['a macro that calls itself', 'm macro /  m /  endm /  m', 'm calls itself'],
    [
      'macros that double',
      `m0 macro /  endm / ${lines(30, (i) => `m${i + 1} macro /  m${i} /  m${i} /  endm`)} /  m30`,
      'over 100,000 lines',
    ],
    ['an argument that doubles', 'm macro /  m \\1\\1\\1 /  endm /  m 1', 'over 4,096 characters'],
    ['a huge DS', ' ds.l $7fffffff', 'run past \\$FFFF'],
    ['a huge FILL', ' fill 0,2000000000', 'run past \\$FFFF'],
    ['many full blocks', lines(100, () => ' org 0 /  fill 0,$ffff'), 'over 4 MiB'],
    ['deep parentheses', ` fcb ${'('.repeat(2000)}`, 'over 100 operators'],
    ['a long line', ` fcb ${'1,'.repeat(3000)}1`, 'over 4096 characters'],
    ['a chain of EQUs', `${lines(33, (i) => `e${i} equ e${i + 1}`)} / e33 equ 1`, 'over 32 EQUs'],
  ])('stops %s', (_, text, pattern) => {
    expect(program(text).errors).toEqual([expect.stringMatching(pattern)]);
  });

  it.each([
    ['a step of 1 and of 8', ' ldaa 1,x+ /  ldaa 8,-y'],
    ['four characters in a number', " dc.l 'ABCD'+1"],
    ['the last byte of the map', ' org $ffff /  fcb 1'],
    ['a line of 4,096 characters', ' nop ;'.padEnd(4096, '.')],
    [
      '32 files and macros within the first',
      `${lines(32, (i) => `m${i} macro /  ${i ? `m${i - 1}` : 'nop'} /  endm`)} /  m31`,
    ],
    ['4 MiB', lines(64, () => ' org 0 /  ds $10000')],
    ['operators of one rank', ' ldaa #5-2+1'],
  ])('allows %s', (_, text) => {
    const { errors, warnings } = program(text);
    expect([...errors, ...warnings]).toEqual([]);
  });

  it('ends the list of errors', () => {
    expect(program(lines(500, () => ' bad')).errors).toHaveLength(100);
  });

  it('refuses a file of too many lines', () => {
    const source = { path: 'big.inc', lines: new Array(1_000_001).fill(''), eightBit: false };
    expect(() => assemble(source, { dialect: 'as12' })).toThrow(/over 1,000,000 lines/);
    expect(program('#include big.inc', { include: () => source }).errors).toEqual([
      at('2:10', 'over 1,000,000'),
    ]);
  });
});
