// Programming as clients ask for it: with the halts and resets around it.
import { isDeepStrictEqual } from 'node:util';
import { RESET_VECTOR } from '../../../protocol/address.js';
import { BkgdError, adding } from '../../../protocol/errors.js';
import type { Firmware, Segment } from '../../../protocol/firmware/firmware.js';
import type { Arming } from '../breakpoints/arming.js';
import { type ConnectedChip, SECURED_MESSAGE } from '../chip/chip.js';
import type { Events } from '../events.js';
import type { RunState } from '../run/state.js';
import { isCannotFollow } from './drivers/clocks/raised-bus.js';
import { driverFor, modelledSecondsOf } from './drivers/index.js';
import type { FlashOptions, FlashReport, Permissions } from '../flash-job.js';
import { isEqual } from './overlay.js';
import { isNonVolatile, piecesOf } from './pieces.js';
import { Programmer, UNCHANGED } from './programmer.js';

const STACK_SAMPLE = 32;
const FINISHED = 'The memory was written and verified before that: only the last reset failed.';

/** What programming disturbs, and whom it tells. */
interface Surroundings {
  readonly chip: ConnectedChip;
  readonly arming: Pick<Arming, 'suspend' | 'comparators' | 'patches'>;
  readonly state: Pick<RunState, 'requireHalted' | 'amend' | 'suspend' | 'stop'>;
  readonly control: { abandon(): void };
  readonly events: Pick<Events, 'emit' | 'warn'>;
}

/** Keeps clients in step with the resets around a job. */
interface Resets {
  reset(mode: 'special'): Promise<void>;
  expectReset(): void;
  recover(): Promise<void>;
}

/** Knows which program the chip starts with. */
interface Start {
  loaded: boolean;
  makeWayFor(firmware: Firmware): Promise<void>;
}

/** Each breakpoint in flash is a job of its own, and would repeat the same notes. */
const alreadyTold = new WeakMap<ConnectedChip, Set<string>>();

/** For a few bytes of a halted program's flash or EEPROM. The chip is never reset for them. */
export async function programInPlace(
  { chip, arming, events }: Omit<Surroundings, 'state' | 'control'>,
  segments: readonly Segment[],
): Promise<void> {
  await arming.suspend();
  const { notes } = await new Programmer(chip).run(segments);
  const told = alreadyTold.get(chip) ?? new Set();
  for (const note of notes) if (!told.has(note)) events.warn(note);
  alreadyTold.set(chip, new Set([...told, ...notes]));
}

/** The jobs that take the whole chip over. Callers hold the lock. */
export class FlashOperations {
  constructor(
    private readonly around: Surroundings,
    private readonly supervisor: Resets,
    private readonly boot: Start,
  ) {}

  writeImage(segments: readonly Segment[], options: FlashOptions): Promise<FlashReport> {
    return this.timed(() => this.write(segments, options));
  }

  /** The chip is reset first if it has to be, or if the image is a whole new program. */
  private async write(segments: readonly Segment[], options: FlashOptions): Promise<FlashReport> {
    const { chip, state } = this.around;
    const stop = state.requireHalted('program it');
    const registers = await chip.cpu.read();
    const reason = await this.reasonToReset(segments);
    const report = await this.occupying(
      async () => {
        const job = (): Promise<FlashReport> => this.program(segments, options);
        if (!reason) return job();
        const keptRam = await this.resetKeepingRam(registers.sp).catch((error: unknown) => {
          // The stop that clients know may be gone.
          this.supervisor.expectReset();
          throw error;
        });
        if (!keptRam) return this.fromReset(job);
        return chip.cleanUps.after(job, () => chip.cpu.write(registers));
      },
      () => state.stop === stop && state.amend(stop),
    );
    if (!reason) return report;
    this.boot.loaded = false;
    return { ...report, notes: [`The chip was reset first: ${reason}.`, ...report.notes] };
  }

  /** `adopt` takes the program's symbols, once it is on the chip. */
  async load(
    { firmware }: { firmware: Firmware },
    options: FlashOptions,
    adopt: () => void,
  ): Promise<FlashReport> {
    const attempt = async (): Promise<FlashReport> => {
      await this.requireOpen();
      await this.boot.makeWayFor(firmware);
      return this.program(firmware.segments, options);
    };
    const job = async (): Promise<FlashReport> => {
      const report = await attempt().catch(async (error: unknown) => {
        if (!isCannotFollow(error)) throw error;
        // Only a reset brings the clock back. The PLL is not tried a second time.
        await this.enterSpecialMode().catch(adding(() => UNCHANGED));
        return attempt();
      });
      adopt();
      return report;
    };
    return this.timed(() => this.fromReset(job));
  }

  async massErase(permissions: Permissions): Promise<void> {
    const { chip, arming } = this.around;
    const driver = driverFor(chip);
    await this.fromReset(async () => {
      await driver.massErase(permissions);
      arming.patches.forgetFlash();
      this.boot.loaded = false;
    });
  }

  private async timed(job: () => Promise<FlashReport>): Promise<FlashReport> {
    const before = modelledSecondsOf(this.around.chip);
    const report = await job();
    const after = modelledSecondsOf(this.around.chip);
    if (before === undefined || after === undefined) return report;
    return { ...report, modelledSeconds: Number((after - before).toFixed(3)) };
  }

  /** Runs `job` between two resets into special mode. */
  private async fromReset<T>(job: () => Promise<T>): Promise<T> {
    const { chip, control, state } = this.around;
    const { supervisor } = this;
    control.abandon();
    state.stop = undefined;
    state.suspend('programming');
    try {
      await this.enterSpecialMode().catch(adding(() => UNCHANGED));
      const result = await job();
      await supervisor.reset('special').catch(adding(() => FINISHED));
      return result;
    } catch (error) {
      // No reset now: it would make a half-written security byte count.
      supervisor.expectReset();
      if (!chip.port.failure) await supervisor.recover();
      throw error;
    }
  }

  private async occupying<T>(job: () => Promise<T>, finish: () => void): Promise<T> {
    const { chip, state } = this.around;
    state.suspend('programming');
    try {
      return await job();
    } finally {
      const { failure, halted } = chip.port;
      if (!failure && halted) finish();
      else if (!failure) await this.supervisor.recover();
    }
  }

  private async enterSpecialMode(): Promise<void> {
    const { chip, arming } = this.around;
    chip.capabilities.history?.fork();
    await chip.reset('special');
    arming.comparators.forget();
  }

  /** Our reset hides a loss of power just before it. The bytes at the stack's end show one. */
  private async resetKeepingRam(sp: number): Promise<boolean> {
    const { bus, port } = this.around.chip;
    const start = Math.max(sp - STACK_SAMPLE / 2, 0);
    const place = bus.locate(start);
    const sample = (): Promise<Uint8Array> => bus.read(start, Math.min(STACK_SAMPLE, place.extent));
    // A resident port uses the stack itself.
    const before = place.kind === 'ram' && !port.traits.resident && (await sample());
    await this.enterSpecialMode();
    if (!before || !isDeepStrictEqual(place, bus.locate(start))) return true;
    return isEqual(before, await sample());
  }

  private async requireOpen(): Promise<void> {
    if (await this.around.chip.isLocked()) throw new BkgdError('secured', SECURED_MESSAGE);
  }

  private async program(segments: readonly Segment[], options: FlashOptions): Promise<FlashReport> {
    const { chip, arming, events } = this.around;
    const { history } = chip.capabilities;
    const onProgress: FlashOptions['onProgress'] = (progress) => {
      options.onProgress?.(progress);
      events.emit('progress', progress);
    };
    history?.fork();
    try {
      // Otherwise BGND opcodes would be kept as bytes outside the image, or lifted over new code.
      await arming.patches.apply([], { flash: true });
      await arming.suspend();
      return await new Programmer(chip, { ...options, onProgress }).run(segments);
    } finally {
      history?.clear();
      events.emit('changed', 'memory');
    }
  }

  private async reasonToReset(segments: readonly Segment[]): Promise<string | undefined> {
    const { chip } = this.around;
    const pieces = (await piecesOf(chip, segments)).filter(isNonVolatile);
    if (pieces.length === 0) return undefined;
    const driver = driverFor(chip);
    const hasVector = pieces.some((piece) => {
      const start = chip.bus.canonical(piece.address);
      return start <= RESET_VECTOR && start + piece.length > RESET_VECTOR;
    });
    if (hasVector) return "a new program must not meet the old one's interrupts";
    return driver.reasonToReset();
  }
}
