// Where each statement's bytes go.
import { type Address, formatAddress, pageOf, PROGRAM_WINDOW } from '../address.js';
import type { Placed } from '../debuginfo/labels.js';
import { groupBy } from '../firmware/collections.js';
import type { Segment } from '../firmware/firmware.js';
import { type Diagnostics, FatalError, LineError, placeOf } from './diagnostics.js';
import { LIMITS } from './limits.js';
import { windowOf } from './sizes.js';
import type { Line } from './source.js';

/** What one statement puts in memory, or reserves there. */
export interface Item extends Placed {
  readonly line: Line;
  /** The ORG that it comes under. */
  readonly origin: Line | undefined;
  /** Empty for space, and until every name is defined. */
  bytes: ArrayLike<number>;
}

const NO_BYTES: readonly number[] = [];

const endOf = ({ address, size }: Item): Address => address + size;

export class Layout {
  readonly items: Item[] = [];
  /** The location counter. */
  here: Address = 0;
  private origin?: Line;
  private limit = 0x10000;
  private total = 0;
  /** Where the counter was before OFFSET. */
  private suspended?: Address;

  /** Whether labels are now offsets into a record, and not places. */
  get inOffset(): boolean {
    return this.suspended !== undefined;
  }

  startBlock(address: Address, line?: Line): void {
    [this.here, this.origin, this.suspended] = [address, line, undefined];
    const { start, size } = windowOf(address) ?? PROGRAM_WINDOW;
    this.limit = address > 0xffff ? (pageOf(address) << 16) + start + size : 0x10000;
  }

  startOffset(offset: number): void {
    this.suspended ??= this.here;
    this.here = offset;
  }

  endOffset(): void {
    this.here = this.suspended ?? this.here;
    this.suspended = undefined;
  }

  add(line: Line, at: number, kind: Item['kind'], size: number, unit = 1): Item {
    const { here: address, origin, limit } = this;
    if (address + size > limit) {
      // The lines after it would all say the same.
      if (address <= limit && size <= 0x100) this.limit = Infinity;
      const last = formatAddress(limit - 1);
      const fix =
        limit > 0x10000
          ? 'Go on in another page with ORG.'
          : 'Check the size, and the ORG before it.';
      throw new LineError(
        `These ${size} bytes from ${formatAddress(address)} run past ${last}. ${fix}`,
        at,
      );
    }
    if ((this.total += size) > LIMITS.bytes) {
      throw new FatalError(
        `The program is over ${LIMITS.bytes / 2 ** 20} MiB, which no chip holds.`,
        at,
      );
    }
    const item = { line, address, size, kind, unit, origin, bytes: NO_BYTES };
    if (size > 0 && !this.inOffset) this.items.push(item);
    this.here += size;
    return item;
  }

  /** The program's bytes, by address. Blocks that overlap are reported. */
  segments(zeroesSpace: boolean, diagnostics: Diagnostics): Segment[] {
    const runs = [...groupBy(this.items, (item) => item.origin).values()]
      .flatMap((block) => runsOf(block, zeroesSpace))
      .sort((a, b) => a[0].address - b[0].address);
    let furthest: Item[] | undefined;
    return runs.map((run) => {
      const [{ address }, end] = [run[0], endOfRun(run)];
      if (furthest && address < endOfRun(furthest)) reportOverlap(furthest, run[0], diagnostics);
      if (!furthest || end > endOfRun(furthest)) furthest = run;
      const data = new Uint8Array(end - address);
      run.forEach((item) => data.set(item.bytes, item.address - address));
      return { address, data };
    });
  }
}

const endOfRun = (run: readonly Item[]): Address => endOf(run[run.length - 1]);

/** The stretches of an ORG block that are in the image. */
function runsOf(block: Item[], zeroesSpace: boolean): Item[][] {
  if (zeroesSpace && block.some(({ kind }) => kind !== 'space')) return [block];
  const runs: Item[][] = [[]];
  for (const item of block) {
    if (item.kind === 'space') runs.push([]);
    else runs[runs.length - 1].push(item);
  }
  return runs.filter((run) => run.length > 0);
}

function reportOverlap(run: readonly Item[], item: Item, diagnostics: Diagnostics): void {
  const other = run.find((each) => endOf(each) > item.address) ?? run[0];
  const [first, { line }] = [other, item].sort((a, b) => a.line.order - b.line.order);
  const block = `The lower block ends at ${formatAddress(endOfRun(run) - 1)}`;
  const problem = `This and ${placeOf(first.line)} both put bytes at ${formatAddress(item.address)}.`;
  diagnostics.add('error', line, line.text.search(/\S/), `${problem} ${block}: move an ORG.`);
}
