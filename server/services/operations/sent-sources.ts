// The sources of a program that a client sends. Its debug information can name any path, so none of
// its paths is opened.
import { readFile } from 'node:fs/promises';
import type { SourceFile } from '../../../protocol/debuginfo/debug-info.js';
import {
  bestOf,
  foldCase,
  isAbsolutePath,
  likeness,
  partsOf,
} from '../../../protocol/debuginfo/source-paths.js';
import { linesOf } from '../../../protocol/firmware/text.js';
import type { Program } from '../../program/program.js';
import { NO_SOURCES, type Sources } from '../../program/sources.js';
import { staleSources } from '../../program/staleness.js';

interface Sent {
  readonly name: string;
  readonly text: string;
}

/** What was sent after the program was loaded, by the path that the program has for it. */
const added = new WeakMap<Program, Map<string, Sent>>();

const sentFor = (file: SourceFile, sent: Iterable<Sent>): Sent | undefined =>
  bestOf(sent, ({ name }) => likeness(file, name));

export function withSent(sent: readonly Sent[], others: Sources): Sources {
  return {
    resolve: (file) => (sentFor(file, sent) ? undefined : others.resolve(file)),
    lines(file) {
      const text = sentFor(file, sent)?.text;
      return text === undefined ? others.lines(file) : [...linesOf(text)];
    },
  };
}

/**
 * The sources of the program that the user gave the server, for a rebuild of it. Every project has a
 * `main.c`, so it takes the same full path, or else the very bytes that the served file has now.
 */
export async function lentBy(served: Program | undefined, upload: Buffer): Promise<Sources> {
  if (!served?.path) return NO_SOURCES;
  const isServed = (await readFile(served.path).catch(() => undefined))?.equals(upload);
  const lend =
    <T>(read: (file: SourceFile) => T) =>
    (file: SourceFile): T | undefined => {
      const own = served.debugInfo.fileNamed(file.path);
      const isSame = isServed || (own?.path === file.path && isAbsolutePath(file.path));
      return own && isSame ? read(own) : undefined;
    };
  return {
    resolve: lend((file) => served.sources.resolve(file)),
    lines: lend((file) => served.sources.lines(file)),
  };
}

/** The listing that is named after the firmware, or else any. */
export function listingAmong(sent: readonly Sent[], firmware: string): Sent | undefined {
  const stemOf = (path: string): string => foldCase(partsOf(path).at(-1) ?? '').split('.')[0];
  const listings = sent.filter(({ name }) => /\.lst$/i.test(name));
  return listings.find(({ name }) => stemOf(name) === stemOf(firmware)) ?? listings.at(0);
}

/** Returns the paths of the program's files that were among them. */
export function addSources(program: Program, sent: readonly Sent[]): string[] {
  const matches = program.debugInfo.files.flatMap((file) => {
    const text = sentFor(file, sent)?.text;
    return text === undefined ? [] : [[file.path, { name: file.path, text }] as const];
  });
  added.set(program, new Map([...(added.get(program) ?? []), ...matches]));
  return matches.map(([path]) => path);
}

export function sourcesOf(program: Program): Sources {
  return withSent([...(added.get(program)?.values() ?? [])], program.sources);
}

export function staleSourcesOf(program: Program): readonly SourceFile[] {
  if (!added.has(program)) return program.staleSources();
  return staleSources(program.debugInfo.rows, sourcesOf(program));
}
