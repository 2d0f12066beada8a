import { type Diagnostics, LineError } from './diagnostics.js';
import type { Line } from './source.js';

/** Accented letters are allowed. as12 puts the number of the last LOC in place of a backquote. */
export const NAME = /[a-z_.`\u00c0-\u024f][\w.$?@`\u00c0-\u024f]*/iy;

/** A place in a line. */
export class Scanner {
  at = 0;
  readonly text: string;

  constructor(
    readonly line: Line,
    private readonly diagnostics: Diagnostics,
  ) {
    this.text = line.text;
  }

  /** Moves past blanks, and gives the next character. At the end or a comment that is ''. */
  next(): string {
    const { text } = this;
    let character = text.charAt(this.at);
    while (character === ' ' || character === '\t') character = text.charAt(++this.at);
    return character === ';' ? '' : character;
  }

  /** Takes a character if it comes next, after any blanks. */
  take(character: string): boolean {
    if (this.next() !== character) return false;
    this.at++;
    return true;
  }

  /** Whether a sticky pattern matches right here. */
  sees(pattern: RegExp): boolean {
    pattern.lastIndex = this.at;
    return pattern.test(this.text);
  }

  /** Takes what a sticky pattern matches right here. */
  match(pattern: RegExp): string | undefined {
    if (!this.sees(pattern)) return undefined;
    return this.text.slice(this.at, (this.at = pattern.lastIndex));
  }

  name(): string | undefined {
    this.next();
    return this.match(NAME);
  }

  expect(character: string, purpose: string): void {
    if (!this.take(character)) this.fail(`Expected "${character}" ${purpose}.`);
  }

  fail(message: string, at = this.at): never {
    throw new LineError(message, at);
  }

  warn(message: string, at = this.at): void {
    this.diagnostics.add('warning', this.line, at, message);
  }
}
