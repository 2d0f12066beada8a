// Text as editors and old Windows tools save it. Decoding never fails.

/** Windows code pages: Western, Chinese, Japanese, Korean, Cyrillic, Central European and others. */
const CODE_PAGES = [
  'windows-1252',
  'gbk',
  'big5',
  'shift_jis',
  'euc-kr',
  'windows-1251',
  'windows-1250',
  'windows-1253',
  'windows-1254',
  'windows-1255',
  'windows-1256',
  'windows-874',
];
const SAMPLE_SIZE = 512;
const UTF8 = new TextDecoder('utf-8', { fatal: true });

function tryDecoding(bytes: Uint8Array, encoding: string, fatal = true): string | undefined {
  try {
    return (encoding === 'utf-8' ? UTF8 : new TextDecoder(encoding, { fatal })).decode(bytes);
  } catch {
    // Either the bytes are not in this encoding, or this build of Node lacks it.
    return undefined;
  }
}

/** Accented letters stand alone, while the bytes of Chinese characters come in runs. */
function looksDoubleByte(bytes: Uint8Array): boolean {
  let [high, paired] = [0, 0];
  for (let i = 0; i < bytes.length; i++) {
    if (bytes[i] < 0x80) continue;
    high++;
    if (bytes[i - 1] >= 0x80 || bytes[i + 1] >= 0x80) paired++;
  }
  return paired > 0.75 * high;
}

/** UTF-8 where it is that, and otherwise the likelier of the two commonest code pages. */
export function decodeName(bytes: Uint8Array): string {
  return (
    tryDecoding(bytes, 'utf-8') ??
    (looksDoubleByte(bytes) ? tryDecoding(bytes, 'gbk') : undefined) ??
    tryDecoding(bytes, 'windows-1252', false) ??
    new TextDecoder().decode(bytes)
  );
}

/** Every way to read a name whose code page is unknown, the likeliest first. */
export function spellingsOf(bytes: Uint8Array): string[] {
  const utf8 = tryDecoding(bytes, 'utf-8');
  if (utf8 !== undefined) return [utf8];
  const others = CODE_PAGES.flatMap((page) => tryDecoding(bytes, page) ?? []);
  return [...new Set([decodeName(bytes), ...others])];
}

/** By its byte-order mark, or by the zero half of each character. */
function utf16Of(bytes: Uint8Array): string | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  const sample = bytes.subarray(0, SAMPLE_SIZE);
  const zeros = [0, 0];
  sample.forEach((byte, i) => (zeros[i & 1] += Number(byte === 0)));
  const most = sample.length * 0.4;
  if (zeros[1] > most && zeros[0] === 0) return 'utf-16le';
  return zeros[0] > most && zeros[1] === 0 ? 'utf-16be' : undefined;
}

export function decodeText(bytes: Uint8Array): string {
  const utf16 = utf16Of(bytes);
  const marked = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf;
  return (utf16 && tryDecoding(bytes, utf16, false)) ?? decodeName(bytes.subarray(marked ? 3 : 0));
}

/** Lines that end in LF, CRLF or CR. CR CR LF, left by converting a file twice, is one end. */
export function* linesOf(text: string): Generator<string> {
  const ending = /\r{0,2}\n|\r/g;
  let start = 0;
  for (let match; (match = ending.exec(text)); start = ending.lastIndex) {
    yield text.slice(start, match.index);
  }
  if (start < text.length) yield text.slice(start);
}
