import { stat } from 'node:fs/promises';
import { basename, resolve } from 'node:path';
import { type Address, formatAddress } from '../../protocol/address.js';
import { isAssemblySource } from '../../protocol/assembler/recognise.js';
import { resolveAddress } from '../../protocol/debuginfo/resolve-address.js';
import { DEFAULT_DEVICE } from '../../protocol/devices/catalog.js';
import { BkgdError } from '../../protocol/errors.js';
import { isElf, readElf } from '../../protocol/firmware/formats/elf.js';
import { MAX_FILE_SIZE, readImage } from '../../protocol/firmware/formats/read-image.js';
import type { Image } from '../../protocol/firmware/image.js';
import {
  type Choice,
  NO_CHOICE,
  doubtAbout,
  whichChip,
} from '../../protocol/firmware/placement/which-chip.js';
import { decodeText, linesOf } from '../../protocol/firmware/text.js';
import { shellWord } from '../../protocol/shell.js';
import { fileError, readUserFile } from '../system/files.js';
import { build, type Contents, naming } from './build.js';
import { cluesBeside } from './clues.js';
import { gdbFileOf, refreshGdbFile } from './gdb-file.js';
import { listingsBeside, listingIn, namedListing } from './listing.js';
import {
  MAX_SOURCE_SIZE,
  modifiedAt,
  NO_SOURCES,
  projectFolderOf,
  SourceFolders,
  type Sources,
} from './sources.js';
import type { Program, ProgramOptions } from './types.js';

/** The records of the largest flash fit this. A larger file is read once, for the default chip. */
const LARGEST_TELLING_FILE = 4 * 1024 * 1024;

export type { Program, ProgramOptions, Sources };

interface SentText {
  readonly name: string;
  readonly text: string;
}

/** What a client sent along with a program. */
export interface SentFiles {
  readonly sources?: Sources;
  /** Treated like one that is found beside a file. */
  readonly listing?: SentText;
  /** All that a source can include. */
  readonly includes?: readonly SentText[];
}

const isSource = (name: string, bytes: Uint8Array, { base }: ProgramOptions): boolean =>
  base === undefined && isAssemblySource(name, bytes);

function imageOf(name: string, bytes: Uint8Array, options: ProgramOptions): Image {
  return naming(name, () => {
    const base = options.base === undefined ? undefined : resolveAddress(options.base);
    return readImage(bytes, { ...options, base });
  });
}

/** For bytes from a client. It opens no file, whatever the name, the options or the bytes say. */
export function programFromBytes(
  name: string,
  bytes: Uint8Array,
  options: ProgramOptions,
  { sources = NO_SOURCES, listing: sent }: SentFiles = {},
): Program {
  const image = imageOf(name, bytes, options);
  const listings =
    sent && !image.debugSections ? [listingIn([...linesOf(sent.text)], sent.name)] : [];
  return build(name, { image, sources, listings }, options);
}

/** The same, for bytes that may be an assembly source. */
export async function programFromUpload(
  name: string,
  bytes: Uint8Array,
  options: ProgramOptions,
  sent: SentFiles,
): Promise<Program> {
  if (!isSource(name, bytes, options)) return programFromBytes(name, bytes, options, sent);
  const { uploadedSource } = await import('./assembled.js');
  return build(name, uploadedSource(name, bytes, options, sent.includes ?? []), options);
}

async function checkedFolder(folder: string): Promise<string> {
  const stats = await stat(folder).catch((error: unknown) => {
    throw fileError('read', folder, error);
  });
  if (stats.isDirectory()) return resolve(folder);
  throw new BkgdError('file-error', `${folder} is not a folder: check the source root.`);
}

async function builtFile(
  path: string,
  bytes: Uint8Array,
  options: ProgramOptions,
): Promise<Contents> {
  const named = options.listing === undefined ? undefined : await namedListing(options.listing);
  const roots = options.sourceRoot === undefined ? [] : [await checkedFolder(options.sourceRoot)];
  const sources = new SourceFolders([...roots, projectFolderOf(path)]);
  const image = imageOf(basename(path), bytes, options);
  const listings = named ? [named] : image.debugSections ? [] : listingsBeside(path);
  for (const { path, listing } of listings) if (listing) sources.allow(path);
  const doubt = doubtAbout(image, () => cluesBeside(path, image), options.device);
  const warnings = [...(image.warnings ?? []), ...(doubt ? [doubt] : [])];
  return { image: { ...image, warnings }, sources, listings };
}

async function symbolFile(name: string): Promise<Contents['names']> {
  return { name, text: decodeText(await readUserFile(name, MAX_SOURCE_SIZE)) };
}

/** Reads a firmware file, or assembles a source. */
export async function readProgram(file: string, options: ProgramOptions): Promise<Program> {
  const path = resolve(file);
  const bytes = await readUserFile(file, MAX_FILE_SIZE);
  const [contents, built] = isSource(file, bytes, options)
    ? [(await import('./assembled.js')).sourceOnDisk(file, bytes, options), Date.now()]
    : [await builtFile(path, bytes, options), modifiedAt(path)];
  const names = options.symbols === undefined ? undefined : await symbolFile(options.symbols);
  const reload = async (): Promise<Program> => {
    const fresh = await readProgram(path, options);
    await refreshGdbFile(fresh, options.device);
    return fresh;
  };
  const program = {
    ...build(basename(path), { ...contents, names }, options, built),
    path,
    reload,
  };
  return { ...program, gdbFile: () => gdbFileOf(program, options.device) };
}

async function assembledImage(path: string, bytes: Uint8Array): Promise<Image> {
  const { assembleFile, imageOf } = await import('./assembled.js');
  return imageOf(assembleFile(path, bytes, {}));
}

/** The chip for a file when the user names none, by what the file and those around it say. */
export async function chooseDevice(
  path: string,
  { notation, mapping }: Pick<ProgramOptions, 'notation' | 'mapping'> = {},
): Promise<Choice> {
  // A pipe can be read only once.
  if (!(await stat(path).catch(() => undefined))?.isFile()) return NO_CHOICE;
  const bytes = await readUserFile(path, MAX_FILE_SIZE);
  const assembled = isAssemblySource(path, bytes) ? await assembledImage(path, bytes) : undefined;
  return naming(basename(path), () => {
    const image = assembled ?? (isElf(bytes) ? readElf(bytes) : recordsIn(bytes));
    if (!image) return NO_CHOICE;
    const clues = assembled ? () => [] : () => cluesBeside(resolve(path), image);
    return whichChip(image, clues, { notation, mapping });
  });
}

/** What is wrong with a file is said when it is read in earnest, with its options. */
function recordsIn(bytes: Uint8Array): Image | undefined {
  if (bytes.length > LARGEST_TELLING_FILE) return undefined;
  try {
    return readImage(bytes, { device: DEFAULT_DEVICE });
  } catch (error) {
    if (error instanceof BkgdError) return undefined;
    throw error;
  }
}

/** For a file that has no entry: its first line of code, or else its largest block. */
export function likelyEntry({ firmware, debugInfo }: Program): Address {
  const largest = firmware.segments.reduce((a, b) => (b.data.length > a.data.length ? b : a));
  return debugInfo.rows.at(0)?.address ?? largest.address;
}

export function requireEntry(program: Program): Address {
  const { name, firmware, debugInfo } = program;
  if (firmware.entry !== undefined) return firmware.entry;
  const likely = likelyEntry(program);
  const label = debugInfo.symbolAt(likely);
  // A `$` would need quoting in a shell.
  const example =
    label?.offset === 0 ? label.symbol.name : formatAddress(likely).replace('$', '0x');
  throw new BkgdError(
    'no-entry-point',
    `${name} has no entry point and no reset vector. Say where it starts, such as --entry ${shellWord(example)}.`,
  );
}
