import { BkgdError } from '../../../../../protocol/errors.js';
import { isBlank, rangesWhere } from '../../overlay.js';
import { QUICK } from './checksums.js';
import type { Algorithm, View } from './controller.js';
import { type Loader, stuck, words } from './loader.js';
import {
  BLOCK_HEADER,
  ERASE,
  RECORD_HEADER,
  VARIABLES,
  servingProgram,
} from './serving-program.js';
import { commandFailure } from './status.js';

/** A buffer has room for this many records beside a piece of data. */
const SPARE_RECORDS = 5;
/** What a pod takes to write a word with a hardware command: BDM clocks, and its own milliseconds. */
const SLOW_WORD = { clocks: 930, ms: 0.045 };
/** Commands take up to this many times their usual time. */
const SLOWEST = 1.5;

/** Records for the loader, with how long they take and who waits for them. */
class Block {
  readonly records: number[] = [];
  readonly callbacks: (() => void)[] = [];
  eraseMs = 0;
  writeMs = 0;
}

/**
 * Feeds the serving program. The fast block commands need a halted CPU, so only the start of a
 * block goes out while the one before is programmed. An erase needs no CPU, and runs beside the rest.
 */
export class Queue {
  /** The most bytes that `program` takes at once. */
  readonly pieceSize: number;
  private readonly bufferSize: number;
  private block = new Block();
  /** The block that the loader was last set going on, until it is known to be done. */
  private running: Block | undefined;
  private sent = 0;
  /** What the block before that one may have left the flash to do. */
  private earlierEraseMs = 0;

  private constructor(
    private readonly loader: Loader,
    private readonly algorithm: Algorithm,
    private readonly view: View,
  ) {
    this.bufferSize = (loader.dataSize - VARIABLES) / 2;
    const room = this.bufferSize - BLOCK_HEADER - SPARE_RECORDS * RECORD_HEADER;
    this.pieceSize = 2 ** Math.floor(Math.log2(room));
  }

  /** Runs `job`, and sees all that it has queued done. */
  static async serving(
    loader: Loader,
    algorithm: Algorithm,
    view: View,
    job: (queue: Queue) => Promise<void>,
  ): Promise<void> {
    const queue = new Queue(loader, algorithm, view);
    await loader.load(servingProgram(algorithm, view, queue.bufferSize));
    await loader.jumpTo('start');
    await loader.chip.cleanUps.after(
      () => job(queue).then(() => queue.drain()),
      // The loader is never halted between an erase and the words that go with it.
      () => queue.leaveAlone(),
    );
  }

  /** A later `program` waits for it. */
  async erase(offset: number): Promise<void> {
    await this.makeRoom(RECORD_HEADER);
    this.add(offset, ERASE);
    this.block.eraseMs += this.algorithm.eraseMs;
  }

  /** Erased bytes are not sent, where leaving them out is shorter. */
  async program(offset: number, data: Uint8Array): Promise<void> {
    const { writeSize, writeMs } = this.algorithm;
    const isUsed = (at: number): boolean => !isBlank(data.subarray(at, at + writeSize));
    const runs = rangesWhere({ start: 0, end: data.length }, writeSize, isUsed, RECORD_HEADER + 1);
    await this.makeRoom(RECORD_HEADER + data.length);
    // Even an empty record waits for the erase.
    for (const { start, end } of runs.length > 0 ? runs : [{ start: 0, end: 0 }]) {
      this.add(offset + start, end - start);
      this.block.records.push(...data.subarray(start, end));
      this.block.writeMs += ((end - start) / writeSize) * writeMs;
    }
  }

  /** Calls back once all that has been programmed so far is known to be done. */
  afterwards(callback: () => void): void {
    this.block.callbacks.push(callback);
  }

  /** Sends what has been queued, and returns as soon as the loader has started on it. */
  async flush(): Promise<void> {
    const { block, loader } = this;
    if (block.records.length === 0) return;
    const { bdm } = loader.chip.port;
    const buffer = loader.addressOf(`buffer${this.sent % 2}`);
    const bytes = Uint8Array.of(...words(BLOCK_HEADER + block.records.length, 0), ...block.records);
    bytes.set(words(this.sent + 1 - QUICK.of(bytes)), 2);
    const head = Math.min(bytes.length, this.bytesWhileRunning());
    if (head > 0) await bdm.writeBlock(buffer, bytes.subarray(0, head));
    if (this.running) await loader.untilHalted();
    if (head < bytes.length) await bdm.writeBlock(buffer + head, bytes.subarray(head));
    this.earlierEraseMs = this.running?.eraseMs ?? 0;
    // This comes last, or GO could start the user's program on a chip that has just been reset.
    await this.confirm();
    [this.running, this.block] = [block, new Block()];
    this.sent++;
    await loader.chip.go();
  }

  /** Returns once all is done, and leaves the chip and the wire alone meanwhile. */
  async drain(): Promise<void> {
    await this.flush();
    if (!this.running) return;
    await this.leaveAlone();
    await this.loader.untilHalted();
    await this.confirm();
  }

  private async leaveAlone(): Promise<void> {
    const { running, earlierEraseMs, loader } = this;
    if (!running) return;
    await loader.chip.port.wait(SLOWEST * (earlierEraseMs + running.eraseMs + running.writeMs));
  }

  private async makeRoom(bytes: number): Promise<void> {
    if (BLOCK_HEADER + this.block.records.length + bytes > this.bufferSize) await this.flush();
  }

  private add(offset: number, count: number): void {
    this.block.records.push(...words(...this.algorithm.operands(offset, this.view), count));
  }

  private bytesWhileRunning(): number {
    const { adapter, link } = this.loader.chip.port.bdm;
    if (!this.running) return 0;
    if (!adapter.hasFastBlocks) return Infinity;
    const wordMs = (1000 * SLOW_WORD.clocks) / (link.parameters?.clock ?? 1) + SLOW_WORD.ms;
    return 2 * Math.ceil(this.running.writeMs / wordMs);
  }

  /** Fails unless the halted loader has done every block that it was sent. */
  private async confirm(): Promise<void> {
    const { loader, running, sent } = this;
    if (await loader.isAt(sent === 0 ? 'start' : `served${(sent - 1) % 2}`)) {
      this.running = undefined;
      return running?.callbacks.forEach((callback) => callback());
    }
    if (!(await loader.isAt('failedEnd'))) throw stuck();
    const status = (await loader.chip.port.bdm.readRegister('READ_D')) >> 8;
    if (status !== 0) throw commandFailure(status, this.algorithm.flags);
    const reason = 'A block arrived damaged, and was not programmed.';
    throw new BkgdError('flash-failed', `${reason} Check the cable.`);
  }
}
