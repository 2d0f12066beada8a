import { decodeText, linesOf } from '../firmware/text.js';

const CONTROL_Z = '\x1a';
const UTF8 = new TextEncoder();

/** A source file, as the assembler reads it. */
export interface Source {
  /** As messages show it. */
  readonly path: string;
  readonly lines: readonly string[];
  /** Whether each character is one byte of an old code page. If not, strings become UTF-8. */
  readonly eightBit: boolean;
}

/** A line on its way through the assembler. */
export interface Line {
  readonly source: Source;
  readonly number: number;
  /** With a macro's arguments filled in. */
  readonly text: string;
  /** The line that called the macro that this one is part of. */
  readonly caller?: Line;
  /** Counts every line that has been read, of all files and macros. */
  readonly order: number;
}

/** The line that the programmer sees run: for a macro's, the outermost call. */
export const outermost = (line: Line): Line => (line.caller ? outermost(line.caller) : line);

function isEightBit(bytes: Uint8Array): boolean {
  // UTF-16 has a zero in nearly every character.
  if (bytes.subarray(0, 8).includes(0)) return false;
  try {
    new TextDecoder('utf-8', { fatal: true }).decode(bytes);
    return false;
  } catch {
    return true;
  }
}

/** Unlike a code page's decoder, this keeps each byte's value for the strings that have it. */
function byteForByte(bytes: Uint8Array): string {
  const marked = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf;
  return new TextDecoder('utf-16le').decode(Uint16Array.from(bytes.subarray(marked ? 3 : 0)));
}

export function readSource(path: string, content: Uint8Array | string): Source {
  const eightBit = typeof content !== 'string' && isEightBit(content);
  const decode = eightBit ? byteForByte : decodeText;
  const whole = typeof content === 'string' ? content : decode(content);
  // Text that was pasted from a handout has spaces of other kinds, and some of no width.
  const text = whole
    .split(CONTROL_Z, 1)[0]
    .replace(/[\ufeff\u200b]/g, '')
    .replace(/[\f\v\u00a0\u2000-\u200a\u202f\u3000]/g, ' ');
  return { path, lines: [...linesOf(text)], eightBit };
}

/** The bytes that an assembler which knows no encodings would copy from the file. */
export function bytesOfText(text: string, { eightBit }: Source): number[] {
  if (eightBit) return Array.from(text, (character) => character.charCodeAt(0));
  return Array.from(UTF8.encode(text));
}
