// The listings that give lines and labels to a file that has none.
import { basename, dirname, join, resolve } from 'node:path';
import { formatAddress } from '../../protocol/address.js';
import { DIALECT_NAMES } from '../../protocol/debuginfo/listing/dialects.js';
import { type Listing, readListing } from '../../protocol/debuginfo/listing/read-listing.js';
import { foldCase, sourceFile } from '../../protocol/debuginfo/source-paths.js';
import { NO_TABLES, type Tables } from '../../protocol/debuginfo/tables.js';
import { BkgdError } from '../../protocol/errors.js';
import type { Firmware } from '../../protocol/firmware/firmware.js';
import { byteAt, type Loaded } from '../../protocol/firmware/placement/vectors.js';
import { decodeText, linesOf } from '../../protocol/firmware/text.js';
import { readUserFile } from '../system/files.js';
import { preferOriginals } from './generated-sources.js';
import { entriesOf, MAX_SOURCE_SIZE, readLines, type Sources } from './sources.js';
import type { ProgramOptions } from './types.js';

/** Other tools' listings and debug files: Cosmic's, ImageCraft's, NoICE's, and COFF. */
const OTHER_EXTENSIONS = ['.lis', '.ls', '.h12', '.695', '.dbg', '.noi', '.cof'];
/** Cosmic writes a listing for each module. */
const MODULE_LISTING = /\.la$/i;
const MAX_MODULES = 256;

/** A file that may describe a program. It has no `listing` if it cannot be read as one. */
export interface Candidate {
  readonly path: string;
  readonly listing?: Listing;
}

export type FoundListing = Required<Candidate>;

export function listingIn(lines: readonly string[], path: string): Candidate {
  return { path, listing: readListing(lines, sourceFile(path)) };
}

/** The listing with the name of a firmware file, or else those of its modules. */
export function listingsBeside(firmwarePath: string): Candidate[] {
  const folder = dirname(firmwarePath);
  const stem = basename(firmwarePath).replace(/\.\w+$/, '');
  const files = entriesOf(folder).flatMap((entry) =>
    entry.isFile() ? join(folder, entry.name) : [],
  );
  const withExtension = (extension: string): string[] =>
    files.filter((path) => foldCase(basename(path)) === foldCase(stem + extension));
  const read = (path: string): Candidate => listingIn(readLines(path) ?? [], path);

  const own = withExtension('.lst').slice(0, 1).map(read);
  if (own.some(({ listing }) => listing)) return own;
  const modules = files.filter((path) => MODULE_LISTING.test(path)).slice(0, MAX_MODULES);
  // A module may have no code.
  const found = modules.map(read).filter(({ listing }) => listing);
  const others = OTHER_EXTENSIONS.flatMap(withExtension).map((path) => ({ path }));
  return found.length > 0 ? found : [...own, ...others];
}

export async function namedListing(name: string): Promise<Candidate> {
  const lines = [...linesOf(decodeText(await readUserFile(name, MAX_SOURCE_SIZE)))];
  const named = listingIn(lines, resolve(name));
  if (named.listing) return named;
  throw new BkgdError(
    'bad-debug-info',
    `${name} is not an ${DIALECT_NAMES} listing: check --listing.`,
  );
}

/** Says where a listing first disagrees with the program, as one from another build will. */
function disagreement({ path, listing }: FoundListing, loaded: Loaded): string | undefined {
  const first = listing.code.find(
    ({ address, bytes }) =>
      // What lay on the registers was left out of the program.
      address >= loaded.device.registerBlockSize &&
      bytes.some((byte, i) => byteAt(loaded, address + i) !== byte),
  );
  if (!first) return undefined;
  const where = `line ${first.line} differs from the program at ${formatAddress(first.address)}`;
  return `${basename(path)} is from another build: ${where}.`;
}

function notesOn(
  candidates: readonly Candidate[],
  used: readonly FoundListing[],
  hasSymbols: boolean,
): string[] {
  const unread = candidates.flatMap(({ path, listing }) => (listing ? [] : basename(path)));
  if (unread.length > 0) {
    const known = `It reads ELF files, and listings with code from ${DIALECT_NAMES}.`;
    return [
      `There are no ${hasSymbols ? '' : 'symbols or '}lines, since bkgd cannot read ${unread.join(' or ')}. ${known}`,
    ];
  }
  if (used.length === 0) return [];
  const [{ path, listing }] = used;
  const more = used.length > 1 ? ` and ${used.length - 1} more` : '';
  return [`Symbols and lines are from the ${listing.dialect} listing ${basename(path)}${more}.`];
}

/** Adds the listings' symbols. One that was only found, and is from another build, is left out. */
export function withListings(
  firmware: Firmware,
  candidates: readonly Candidate[],
  { device, listing: named }: ProgramOptions,
): [Firmware, FoundListing[]] {
  const advice = named ? 'Its lines may be wrong.' : 'It was not used: assemble the program again.';
  const warnings = [...firmware.warnings];
  const used = candidates.flatMap(({ path, listing }) => {
    const stale = listing && disagreement({ path, listing }, { ...firmware, device });
    if (stale) warnings.push(`${stale} ${advice}`);
    return listing && (named || !stale) ? { path, listing } : [];
  });
  const symbols = [...firmware.symbols, ...used.flatMap(({ listing }) => listing.symbols)];
  const notes = [...firmware.notes, ...notesOn(candidates, used, firmware.symbols.length > 0)];
  return [{ ...firmware, symbols, warnings, notes }, used];
}

export function listingTables(used: readonly FoundListing[], sources: Sources): Tables {
  const all = used.map(({ listing }) => listing);
  const texts = new Map(used.map(({ path, listing }) => [path, listing.source]));
  const tables = {
    ...NO_TABLES,
    rows: all.flatMap(({ rows }) => rows),
    functions: all.flatMap(({ functions }) => functions),
    globals: all.flatMap(({ globals }) => globals),
    data: all.flatMap(({ data = [] }) => data),
  };
  return preferOriginals(
    tables,
    sources,
    ({ path }) => texts.has(path),
    ({ path }) => texts.get(path),
  );
}
