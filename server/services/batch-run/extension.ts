// How something takes part in a run: a terminal, a board, a TCP port, a measurement.
import type { Measuring, Moment } from '../../../adapters/capabilities.js';
import type { Chip } from '../../../adapters/emulator/chip.js';
import type { Program } from '../../program/program.js';
import type { End, Outcome } from './outcome.js';
import type { RunClock } from './clock.js';
import type { Standstill } from './standstill.js';

/** What a run offers to its extensions. */
export interface RunContext {
  readonly chip: Chip;
  readonly program: Program;
  readonly clock: RunClock;
  readonly measuring: Measuring;
  /** Whether `--input-after` and `--input-at` have stopped holding input back. */
  readonly inputReleased: boolean;
  /** Whether `end` has been called. */
  readonly ended: boolean;
  /** Ends the run after the present instruction. The first call decides. */
  end(end: End): void;
  /** An extension's `missing` has become undefined. The run succeeds if nothing else is missing. */
  expectationMet(): void;
  /** The text of `--input-after` has come. */
  prompted(): void;
  /** An `OutsideInput` has changed. */
  wake(): void;
  /** Ends the run as Ctrl-C does. */
  interrupt(): void;
}

/** Input that comes in real time. A program at a standstill that hears it is waited for. */
export interface OutsideInput {
  hears(standstill: Standstill): boolean;
  /** Whether more may come. */
  readonly open: boolean;
  /** Whether some has come that `attend` has yet to pass on. */
  readonly arrived: boolean;
}

/** The methods are called in this order, and on the extensions in theirs. */
export interface Extension {
  /** Before the first instruction and between slices of the run: the time to work the chip's inputs. */
  attend?(): void | Promise<void>;
  /** When `attend` must next be called; that call must move it on. Until then the run is not `idle`. */
  nextMoment?(): Moment | undefined;
  readonly input?: OutsideInput;
  /** Whether it would miss something if further passes of the loop that has just run were skipped. */
  mustSee?(pass: Standstill): boolean;
  /** The CPU has entered BDM. This may give the reason, or set it running again. */
  atHalt?(): End | undefined;
  /** It has an end of its own, so the run goes on once the expected texts have come. */
  readonly keepsRunning?: boolean;
  /** An expected text that has not come yet. */
  missing?(): string | undefined;
  /** The keys that it adds to the outcome, or changes there. The chip is halted. */
  report?(outcome: Outcome): object | undefined | Promise<object | undefined>;
  /** Always called, even after an error. */
  close?(): void | Promise<void>;
  /** Prints or writes its results. */
  deliver?(outcome: Outcome): void | Promise<void>;
}

/** Called with the chip about to run the program's first instruction. */
export type Extender = (run: RunContext) => Extension | undefined | Promise<Extension | undefined>;
