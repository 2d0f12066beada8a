// Finds on this machine the files that a program names by the paths of another.
import { type Dirent, readdirSync, readFileSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { SourceFile } from '../../protocol/debuginfo/debug-info.js';
import {
  bestOf,
  foldCase,
  isSourceName,
  likeness,
  partsOf,
} from '../../protocol/debuginfo/source-paths.js';
import { groupBy, lazy } from '../../protocol/firmware/collections.js';
import { decodeText, linesOf } from '../../protocol/firmware/text.js';

export const MAX_SOURCE_SIZE = 16 * 1024 * 1024;
const MAX_FOLDER_ENTRIES = 20_000;
const MAX_FOLDER_DEPTH = 8;
/** Where builds put their output, inside the project's folder. */
const OUTPUT_FOLDER = /^(?:bin|obj|out|output|debug|release|build(?:[-_].*)?|cmake-build-.*)$/i;

export interface Sources {
  /** The file on this machine, if it can be found. */
  resolve(file: SourceFile): string | undefined;
  /** Its lines; line 1 is at index 0. */
  lines(file: SourceFile): readonly string[] | undefined;
}

export const NO_SOURCES: Sources = { resolve: () => undefined, lines: () => undefined };

/** The folder of a firmware file, or the one above if that is only for the output. */
export function projectFolderOf(path: string): string {
  let folder = dirname(path);
  for (let up = 0; up < 2 && OUTPUT_FOLDER.test(basename(folder)); up++) folder = dirname(folder);
  return folder;
}

/** Undefined if the file cannot be read or is too large. */
export function readLines(path: string): string[] | undefined {
  try {
    const stats = statSync(path);
    if (!stats.isFile() || stats.size > MAX_SOURCE_SIZE) return undefined;
    return [...linesOf(decodeText(readFileSync(path)))];
  } catch {
    return undefined;
  }
}

/** Undefined if the file is not there. */
export function modifiedAt(path: string): number | undefined {
  try {
    return statSync(path).mtimeMs;
  } catch {
    return undefined;
  }
}

/** The source files below a folder, nearest first. Links could lead out of it, and are ignored. */
function sourcesBelow(root: string): string[] {
  const found: string[] = [];
  const folders = [{ path: root, depth: 0 }];
  let seen = 0;
  for (const { path, depth } of folders) {
    if (seen > MAX_FOLDER_ENTRIES) break;
    for (const entry of entriesOf(path)) {
      seen++;
      if (entry.name.startsWith('.') || entry.name === 'node_modules') continue;
      if (entry.isFile() && isSourceName(entry.name)) found.push(join(path, entry.name));
      if (entry.isDirectory() && depth < MAX_FOLDER_DEPTH) {
        folders.push({ path: join(path, entry.name), depth: depth + 1 });
      }
    }
  }
  return found;
}

export function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}

/** Source files below some folders. A path from the program is only compared, never opened. */
export class SourceFolders implements Sources {
  /** For each root, its files by name. */
  private readonly indexes: (() => Map<string, string[]>)[];
  private readonly paths = new Map<string, string | undefined>();
  private readonly texts = new Map<string, { modified?: number; lines?: string[] }>();

  /** A later root serves only for files that the earlier ones lack. */
  constructor(roots: readonly string[]) {
    this.indexes = roots.map((root) => {
      return lazy(() => groupBy(sourcesBelow(root), (path) => foldCase(basename(path))));
    });
  }

  /** Adds a file that the user named. */
  allow(path: string): void {
    this.paths.set(path, path);
  }

  resolve(file: SourceFile): string | undefined {
    if (!this.paths.has(file.path)) this.paths.set(file.path, this.search(file));
    return this.paths.get(file.path);
  }

  private search(file: SourceFile): string | undefined {
    const names = [file.path, ...(file.spellings ?? [])].map((path) => partsOf(path).at(-1) ?? '');
    for (const index of this.indexes) {
      const candidates = names.flatMap((name) => index().get(foldCase(name)) ?? []);
      const best = bestOf(candidates, (path) => likeness(file, path));
      if (best) return best;
    }
    return undefined;
  }

  lines(file: SourceFile): readonly string[] | undefined {
    const path = this.resolve(file);
    if (path === undefined) return undefined;
    // The folders outlive an edit: a new build that a client uploads finds its sources here.
    const modified = modifiedAt(path);
    let text = this.texts.get(path);
    if (!text || text.modified !== modified) {
      this.texts.set(path, (text = { modified, lines: readLines(path) }));
    }
    return text.lines;
  }
}
