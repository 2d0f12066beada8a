import { pageOf } from '../address.js';
import { LineError } from './diagnostics.js';
import type { Dialect } from './dialects.js';
import { LIMITS } from './limits.js';
import { NAME, type Scanner } from './scanner.js';
import { bytesOfText } from './source.js';
import { type Symbols, type Term, valueOf } from './symbols.js';

/** What an expression can refer to. */
export interface Scope {
  readonly dialect: Dialect;
  readonly symbols: Symbols;
  /** The value of `*`: where the statement starts. */
  readonly here: number;
}

export interface Value {
  readonly term: Term;
  /** Where it starts in its line. */
  readonly at: number;
  /** The size in bytes that `<`, `>`, `.B` or `.W` asks for. */
  readonly forced?: 1 | 2;
}

type Operator = readonly [precedence: number, apply: (a: number, b: number) => number];

const OPERATORS: Readonly<Record<string, Operator>> = {
  '*': [9, Math.imul],
  '/': [9, (a, b) => Math.trunc(a / b)],
  '%': [9, (a, b) => a % b],
  '+': [8, (a, b) => a + b],
  '-': [8, (a, b) => a - b],
  '<<': [7, (a, b) => (b > 31 ? 0 : a << b)],
  '>>': [7, (a, b) => a >> Math.min(b, 31)],
  '<': [6, (a, b) => Number(a < b)],
  '<=': [6, (a, b) => Number(a <= b)],
  '>': [6, (a, b) => Number(a > b)],
  '>=': [6, (a, b) => Number(a >= b)],
  '=': [5, (a, b) => Number(a === b)],
  '==': [5, (a, b) => Number(a === b)],
  '!=': [5, (a, b) => Number(a !== b)],
  '<>': [5, (a, b) => Number(a !== b)],
  '&': [4, (a, b) => a & b],
  '^': [3, (a, b) => a ^ b],
  '|': [2, (a, b) => a | b],
  '&&': [1, (a, b) => Number(a !== 0 && b !== 0)],
  '||': [0, (a, b) => Number(a !== 0 || b !== 0)],
};

const UNARY = new Map<string, (a: number) => number>([
  ['-', (a) => -a | 0],
  ['+', (a) => a],
  ['#', (a) => a],
  ['~', (a) => ~a],
  ['!', (a) => Number(a === 0)],
]);

const FUNCTIONS = new Map<string, (a: number) => number>([
  ['HIGH', (a) => (a >> 8) & 0xff],
  ['LOW', (a) => a & 0xff],
  ['PAGE', (a) => pageOf(a) & 0xff],
]);

const OPERATOR = /<[<=>]?|>[>=]?|[=!]=|&&|\|\||[-+*/%&|^=]/y;
/** After a blank, it may start a comment or a binary mask. So a lone term must follow. */
const SPACED_OPERATOR =
  /(?!%[01]{2})[-+*/%&|^<>=!]{1,2}[ \t]*(?:[('~]|[$%@]?[\w.]+[ \t]*(?:$|[-+*/%&|^<>=!,;\]]))/y;
/** A binary mask, or the `*` that a bit test branches to. */
const NEXT_OPERAND = /%[01]{2}|\*\s*(?:;|$)/y;
/** as12 has none of these, so they keep their usual place below its operators. */
const LOGICAL = /^(?:[<>]=?|[=!]?=|<>|&&|\|\|)$/;
const STAR_AND_WORD = /\*[ \t]*([a-z_]\w*)/iy;
const DOLLAR_ALONE = /\$(?=[ \t]*(?:$|[-+;,)]))/y;
const NUMBER = /(?:[$%@\d]|!\d)[\w.]*/y;
const SIZE_SUFFIX = /\.[bw]$/i;

const NUMBER_FORMS = [
  { pattern: /^!?(\d+)$/, radix: 10 },
  { pattern: /^(?:\$|0x)([\da-f]+)$/i, radix: 16 },
  { pattern: /^(?:%|0b)([01]+)$/i, radix: 2 },
  { pattern: /^@([0-7]+)$/, radix: 8 },
  { pattern: /^([\da-f]+)h$/i, radix: 16 },
];

function parseNumber(text: string, form = 0): number | undefined {
  if (form === NUMBER_FORMS.length) return undefined;
  const { pattern, radix } = NUMBER_FORMS[form];
  const match = pattern.exec(text);
  return match ? parseInt(match[1], radix) : parseNumber(text, form + 1);
}

function numberAdvice(text: string): string {
  if (text.startsWith('$')) return 'Hex has the digits 0 to 9 and A to F, right after the $.';
  if (text.startsWith('%')) return 'Binary has the digits 0 and 1, right after the %.';
  if (/^[\da-f]+$/i.test(text)) return `Hex starts with a dollar sign: $${text}.`;
  return /^\d+\.\d*$/.test(text)
    ? 'Only whole numbers exist here.'
    : 'A name starts with a letter.';
}

const lift = (term: Term, apply: (a: number) => number): Term =>
  typeof term === 'number' ? apply(term) : () => apply(term());

class Parser {
  forced?: 1 | 2;
  private operators = 0;
  private depth = 0;

  constructor(
    private readonly scanner: Scanner,
    private readonly scope: Scope,
  ) {}

  /** Terms and the operators between them, as far as those bind at least as tightly as `least`. */
  chain(least = 0): Term {
    const { scanner, scope } = this;
    let left = this.term();
    let loosest = Infinity;
    for (;;) {
      const start = scanner.at;
      const symbol = this.operator();
      if (symbol === undefined || OPERATORS[symbol][0] < least) {
        scanner.at = start;
        return left;
      }
      const at = scanner.at - symbol.length;
      const precedence = OPERATORS[symbol][0];
      const inOrder = scope.dialect.leftToRight && !LOGICAL.test(symbol);
      if (inOrder && precedence > loosest) {
        const meaning =
          'As in as12, this is worked out from left to right, which is not the order of C.';
        scanner.warn(`${meaning} Add parentheses to say which you mean.`, at);
      }
      loosest = Math.min(loosest, precedence);
      this.count();
      left = combine(symbol, left, inOrder ? this.term() : this.chain(precedence + 1), at);
    }
  }

  private operator(): string | undefined {
    const { scanner, scope } = this;
    const start = scanner.at;
    const next = scanner.next();
    if (next === '' || next === ',') return undefined;
    if (scanner.at === start || this.depth > 0) return scanner.match(OPERATOR);
    if (!scope.dialect.bareComments)
      return scanner.sees(NEXT_OPERAND) ? undefined : scanner.match(OPERATOR);
    if (!scanner.sees(SPACED_OPERATOR)) return undefined;
    STAR_AND_WORD.lastIndex = scanner.at;
    const word = STAR_AND_WORD.exec(scanner.text)?.[1];
    if (word !== undefined && !scope.symbols.has(word)) return undefined;
    if (this.operators === 0) {
      scanner.warn(
        'This counts as part of the operand, but as12 would take it for a comment. Leave out the blanks, or put ; before a comment.',
      );
    }
    return scanner.match(OPERATOR);
  }

  private count(): void {
    if (++this.operators <= LIMITS.operators) return;
    this.scanner.fail(`The expression has over ${LIMITS.operators} operators. Split it with EQU.`);
  }

  private term(): Term {
    const { scanner, scope } = this;
    const first = scanner.next();
    const { at } = scanner;
    const name = scanner.match(NAME);
    if (name !== undefined) return this.named(name, at);
    if (first === '$' && scanner.match(DOLLAR_ALONE)) return scope.here;
    const digits = first === '!' && !scope.dialect.decimalMark ? undefined : scanner.match(NUMBER);
    if (digits !== undefined) return this.number(digits, at);
    if (first === "'" || first === '"') return this.characters();
    if (scanner.take('*')) return scope.here;
    if (first === '(') return this.parenthesis();

    const unary = UNARY.get(first);
    if (!unary) {
      const curly = /[\u2018-\u201d\x91-\x94]/.test(first) ? ' Use straight quotes.' : '';
      return scanner.fail(`Expected a number or a name${first && `, not "${first}"`}.${curly}`);
    }
    scanner.at++;
    this.count();
    return lift(this.term(), unary);
  }

  private named(name: string, at: number): Term {
    const { scanner, scope } = this;
    const apply = scanner.text[scanner.at] === '(' && FUNCTIONS.get(name.toUpperCase());
    if (apply) return lift(this.parenthesis(), apply);
    const isSized = name.includes('.') && !scope.symbols.has(name);
    return scope.symbols.reference(isSized ? this.unsized(name) : name, at);
  }

  private unsized(word: string): string {
    if (!SIZE_SUFFIX.test(word)) return word;
    this.forced = /b$/i.test(word) ? 1 : 2;
    return word.slice(0, -2);
  }

  private number(word: string, at: number): number {
    const text = this.unsized(word);
    const value =
      parseNumber(text) ?? this.scanner.fail(`${text} is not a number. ${numberAdvice(text)}`, at);
    return value > 0xffffffff ? this.scanner.fail('The number is over 32 bits.', at) : value | 0;
  }

  private parenthesis(): Term {
    this.scanner.at++;
    this.count();
    this.depth++;
    const term = this.chain();
    this.depth--;
    this.scanner.expect(')', 'to close the parenthesis');
    return term;
  }

  /** as12 writes a character as `'A`, with no closing quote. */
  private characters(): number {
    const { scanner } = this;
    const { at } = scanner;
    const quoted = scanner.match(/'.'|'[^',; \t]{2,}'|"[^"]+"/y)?.slice(1, -1);
    const text =
      quoted ?? scanner.match(/'./y)?.slice(1) ?? scanner.fail('The quote is not closed.');
    const bytes = bytesOfText(text, scanner.line.source);
    if (bytes.length > 4)
      scanner.fail('A string cannot be a number. Put it after FCC, and use its label.', at);
    return bytes.reduce((value, byte) => (value << 8) | byte, 0);
  }
}

function combine(symbol: string, left: Term, right: Term, at: number): Term {
  const compute = (): number => {
    const result = OPERATORS[symbol][1](valueOf(left), valueOf(right));
    if (!Number.isFinite(result)) throw new LineError('This divides by zero.', at);
    return result | 0;
  };
  return typeof left === 'number' && typeof right === 'number' ? compute() : compute;
}

/** Reads an expression. Its arithmetic is signed, in 32 bits. */
export function expression(scanner: Scanner, scope: Scope): Value {
  const first = scanner.next();
  const { at } = scanner;
  const parser = new Parser(scanner, scope);
  if (first === '<' || first === '>') {
    parser.forced = first === '<' ? 1 : 2;
    scanner.at++;
  }
  const term = parser.chain();
  return { term, at, forced: parser.forced };
}

/** Reads an expression on which the addresses of later lines depend. */
export const knownValue = (scanner: Scanner, scope: Scope): number =>
  valueOf(expression(scanner, scope).term);
