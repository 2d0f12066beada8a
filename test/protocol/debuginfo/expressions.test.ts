import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import {
  compileCondition,
  compileMessage,
  evaluate,
  globals,
} from '../../../protocol/debuginfo/inspect.js';
import { BkgdError } from '../../../protocol/errors.js';
import { assemble } from '../../support/assemble.js';
import { describeWith } from '../../support/needs.js';
import { failure } from '../firmware/files.js';
import { bareTarget } from './bare-target.js';
import { programOf, sample, sampleAt, symbols } from './sample.js';

const { debugInfo } = sample;
const stopped = (more) => ({
  target: sampleAt('return sum'),
  debugInfo,
  frame: 'current',
  ...more,
});
const valueOf = async (text, context = stopped()) => (await evaluate(text, context)).value;
const bytesAt = async ({ target }, address, length) => [
  ...(await target.readMemory(address, length)),
];

describe('values', () => {
  it.each([
    [
      'motor',
      'Motor',
      '{speed = 100, enabled = 1, gear = 5, state = RUNNING, distance = 0, name = 0xC101 <title>}',
    ],
    ['m->gear', 'unsigned char : 3', '5'],
    ['motor.name', 'signed char *', '0xC101 <title> "left"'],
    ['title', 'signed char [5]', '"left"'],
    ['title[1]', 'signed char', "101 'e'"],
    ['samples', 'int [4]', '{1, 101, 201, 301}'],
    ['samples[i - 1]', 'int', '301'],
    ['samples[1]@2', 'int [2]', '{101, 201}'],
    ['gain', 'float', '1.5'],
    ['last', 'Sample', '{whole = 4660, half = {18, 52}}'],
    ['handler', 'int (*far)()', '31:8000 <scale>'],
    ['farTable[1]', 'int', '22'],
    ['&table', 'int (*far)[2]', '31:8100 <table>'],
    ['main', 'void ()', '30:803E <main>'],
    ['FAULT', 'State', 'FAULT'],
    ['(State)3', 'State', '3'],
    ['((struct Motor *)0x1100)->speed', 'int', '100'],
    ['*(byte *)&last', 'unsigned char', '18'],
    ['*(word *)31:8102', 'unsigned int', '22'],
    ['*$1118', 'unsigned char', "52 '4'"],
    ['sizeof(Motor) + sizeof samples + sizeof(char *__far)', 'unsigned int', '22'],
    ['&samples[3] - samples', 'int', '3'],
    ['_SCI0SR1.Bits.TDRE', 'unsigned char : 1', '1'],
    ['sci0sr1', 'unsigned char', '0xC0 [TDRE TC]'],
    ['SCI0SR1.tc + SCI0SR1_TDRE', 'int', '2'],
    ['$D', 'unsigned int', '0x0004'],
    ['ccr.Z', 'unsigned char : 1', '1'],
    ['pc', 'void (*)()', '30:8039 <accumulate+50>'],
    ['pc == 30:8039 && pc == 0x8039 && pc != main', 'int', '1'],
  ])('%s is a %s', async (text, type, value) => {
    expect(await evaluate(text, stopped())).toMatchObject({ type, value });
  });

  it('shows hex on request', async () => {
    expect(await valueOf('-samples[1]', stopped({ hex: true }))).toBe('0xFF9B');
  });

  it('expands pointers, structs and arrays, with an expression for each child', async () => {
    const context = stopped();
    const members = await (await evaluate('m', context)).children();
    expect(members.map(({ expression }) => expression).slice(0, 3)).toEqual([
      'm->speed',
      'm->enabled',
      'm->gear',
    ]);
    expect(members[4]).toMatchObject({ address: symbols.motor + 5, size: 4, childCount: 0 });
    expect(await members[5].children()).toMatchObject([{ expression: '*m->name', number: 0x6c }]);

    const array = await evaluate('samples', context);
    expect(array).toMatchObject({ indexed: true, childCount: 4, pointsTo: symbols.samples });
    expect(await array.children(2, 9)).toMatchObject([
      { name: '[2]', number: 201 },
      { name: '[3]' },
    ]);
    expect((await evaluate('(Motor *)0', context)).childCount).toBe(0);
  });

  it('lists globals without registers or dropped variables', async () => {
    const names = (await globals(stopped())).map(({ name }) => name).join(' ');
    expect(names).toBe('farTable gain handler last motor samples table ticks title total');
    expect(await globals(stopped(), 1, 1)).toMatchObject([{ name: 'gain', number: 1.5 }]);
  });

  it('never reads a register that reading would disturb', async () => {
    const context = stopped();
    context.target.readMemory = undefined;
    context.target.peekMemory = async (_, length) => ({
      data: new Uint8Array(length),
      known: new Uint8Array(length),
    });
    expect(await valueOf('SCI0DRL', context)).toBe('<not read>');
    await expect(evaluate('SCI0DRL + 1', context)).rejects.toThrow(/\$00CF was not read/);
  });

  it('reads no CPU register for globals, and does without locals while the target runs', async () => {
    const context = stopped();
    expect(await valueOf('motor.speed + samples[1] + *motor.name + table[0]', context)).toBe('320');
    await globals(context);
    expect(context.target.registerReads).toBe(0);
    context.target.readRegisters = () =>
      Promise.reject(new BkgdError('target-running', 'Running.'));
    await expect(evaluate('sum', context)).rejects.toThrow(/"sum".*target is running/);
  });
});

describe("C's arithmetic, with a 16-bit int", () => {
  it.each([
    ['1 + 2 * 3 - (4 << 1 | 1)', '-2'],
    ['32767 + 1', '-32768'],
    ['32768 + 1', '32769'],
    ['0xFFFF + 1', '0'],
    ['0xFFFF + 1L', '65536'],
    ['300 * 300', '24464'],
    ['-1 < 1u', '0'],
    ['-1L < 1u', '1'],
    ['-7 / 2 * 10 + -7 % 2', '-31'],
    ['-16 >> 2', '-4'],
    ['(byte)-1 + 1', '256'],
    ['(signed char)200', '-56'],
    ['(unsigned long)-1', '4294967295'],
    ['motor.gear - 6', '-1'],
    ['(total) - 1', '-1'],
    ['~0u', '65535'],
    ["$1F + %101 + 0b11 + 010 + $0A + 'A' + '\\n' + '\\x01'", '133'],
    ['7 %10', '7'],
    ['1 / 2.0 + .25', '0.75'],
    ['0.1f', '0.1'],
    ['(int)-2.9', '-2'],
    ['0 && 1 / 0 || 2', '1'],
    ['0 ? 10:2000', '2000'],
    ['5 << 0', '5'],
    ['7'.padEnd(1024), '7'],
  ])('%s is %s', async (text, value) => {
    expect(await valueOf(text)).toBe(value);
  });

  it.each([
    ['1 +', /ends where a value/],
    ['(1', /"\)" should follow/],
    ['1 2', /has "2" where an operator/],
    ['~gain', /"~" does not apply.*float/],
    ['m->+', /the name of a member/],
    ['1 / 0', /divides by zero/],
    ['gain % 2', /"%" does not apply.*float/],
    ['motor + 1', /Motor is not a number/],
    ['motor.sped', /no member "sped"\. It has speed, /],
    ['spare', /Nothing is called "spare"/],
    ['constructor', /Nothing is called/],
    ['(Engine *)0', /no type "Engine"/],
    ['scale(1, 2)', /cannot be called/],
    ['&motor.gear', /no address/],
    ['3 = 4', /can be set/],
    ['09', /not octal/],
    ['('.repeat(500), /nests too deeply/],
    ['1 << -1', /negative count/],
    ['0x1FFFFFFFFFFFFFFFF', /too large for any integer/],
    ['1+'.repeat(600), /1024 characters/],
  ])('refuses mistake %#', async (text, message) => {
    await expect(evaluate(text, stopped())).rejects.toMatchObject({
      code: 'bad-expression',
      message: expect.stringMatching(message),
    });
  });
});

describe('assignment', () => {
  it.each([
    ['motor.gear = 2', 'motor', [0, 100, 0b0101]],
    ['motor.speed -= 101', 'motor', [0xff, 0xff]],
    ['m->state = FAULT', 'motor', [0, 100, 0b1011, 0, 7]],
    ['gain = -2', 'gain', [0xc0, 0, 0, 0]],
    ['handler = main', 'handler', [0x80, 0x3e, 0x30]],
    ['farTable = &table[1]', 'farTable', [0x31, 0x81, 0x02]],
    ['last.half[1] = (byte)0x1FF', 'last', [0x12, 0xff]],
    ['last.half[1] = ~0x80', 'last', [0x12, 0x7f]],
    ['last.half[1] |= 0x1FF', 'last', [0x12, 0xff]],
    ['motor.speed = 0xFFFF', 'motor', [0xff, 0xff]],
  ])('%s', async (text, name, bytes) => {
    const context = stopped();
    await evaluate(text, context);
    expect(await bytesAt(context, symbols[name], bytes.length)).toEqual(bytes);
  });

  it.each([
    'last.half[1] = 256',
    'last.half[1] = -257',
    'motor.speed = 65536',
    'motor.speed = -32769',
    'motor.speed = 70000.0',
    'motor.gear = 8',
    'gain = 1e39',
    'a = 300',
    'ccr.C = 2',
    'pc = 0x1000000',
  ])('refuses %s, which would be cut', async (text) => {
    const context = stopped();
    const [name, value] = text.split(' = ');
    const before = await evaluate(name, context);
    await expect(evaluate(text, context)).rejects.toThrow(/does not fit/);
    await expect(before.set(value)).rejects.toThrow(/does not fit/);
    expect((await evaluate(name, context)).value).toBe(before.value);
  });

  it('sets registers, flags, and PC with its page', async () => {
    const context = stopped();
    for (const text of ['d = 0x1234', '$x = b + 1', 'ccr = 0', 'ccr.C = 1', 'pc = scale'])
      await evaluate(text, context);
    expect(await context.target.readRegisters()).toMatchObject({
      a: 0x12,
      x: 0x35,
      ccr: 1,
      pc: 0x8000,
      ppage: 0x31,
    });
  });

  it('sets a variable from an expression, and not in a hover', async () => {
    const context = stopped();
    expect(await (await evaluate('sum', context)).set('count * 2')).toMatchObject({
      name: 'sum',
      value: '8',
    });
    await expect(evaluate('sum = 1', { ...context, readOnly: true })).rejects.toThrow(/assigned/);
  });
});

describe('conditions and messages', () => {
  it('are checked at once, and evaluated later', async () => {
    expect(failure(() => compileCondition('i = 4'))).toMatch(/^bad-expression.*"=="/);
    expect(failure(() => compileMessage('{i +}'))).toMatch(/^bad-expression/);
    expect(await compileCondition('(State)m->state == RUNNING && i >= 4')(stopped())).toBe(true);
    expect(await compileCondition('gain - 1.5')(stopped())).toBe(false);
    expect(await compileMessage('{{sum}} = {sum}, {title}')(stopped())).toBe('{sum} = 604, "left"');
  });
});

describeWith('binutils')('assembly labels', () => {
  it('are typed by the room that they have', async () => {
    const { elf, symbols } = assemble(`.globl _start
      LIMIT = 9
      PORTB = 1
      _start: movw #0x1234,count\n movb #5,PORTB\n movb #7,buffer+2\n done: bgnd
      .bss\n flag: .skip 1\n count: .skip 2\n buffer: .skip 5\n last: .skip 1`);
    const program = programOf(readFileSync(elf));
    const context = { target: bareTarget(program), debugInfo: program.debugInfo };
    context.target.runTo(symbols.done);
    const texts = [
      'count',
      '&count',
      '(char)count',
      '*(word *)count',
      'count[1] + LIMIT',
      'buffer',
      'PORTB & 7',
      'pc == done',
    ];
    expect(await Promise.all(texts.map((text) => valueOf(text, context)))).toEqual([
      '4660',
      '0x2001 <count>',
      '18',
      '4660',
      '61',
      '{0, 0, 7, 0, 0}',
      '5',
      '1',
    ]);
    expect((await globals(context)).map(({ name }) => name)).toEqual([
      'buffer',
      'count',
      'flag',
      'last',
    ]);
  });
});
