import type { Measuring, Moment } from '../../../adapters/capabilities.js';
import type { Chip } from '../../../adapters/emulator/chip.js';
import { noticeStorm } from '../../../adapters/emulator/diagnosis/interrupt-storm.js';
import { chipMeasuring } from '../../../adapters/emulator/measuring/chip-measuring.js';
import { Schedule } from '../../../adapters/emulator/measuring/schedule.js';
import { inPage } from '../../../protocol/devices/memory-map.js';
import type { Program } from '../../program/program.js';
import { RunClock } from './clock.js';
import type { Extender, Extension, OutsideInput, RunContext } from './extension.js';
import { explainHalt } from './halt.js';
import { describeIdling } from './idling.js';
import { type InputStream, SerialInput } from './input.js';
import type { End, Outcome, StopKind } from './outcome.js';
import { type OutputOptions, watchOutput, whenPrinted } from './output.js';
import { Pace } from './pace.js';
import { LOOKING_CYCLES, type Standstill, findStandstill } from './standstill.js';
import type { Stimulus } from './stimuli.js';
import { watchUsage } from './usage.js';
import { Waiter } from './waiter.js';

/**
 * The CPU runs in slices, between which input and standstills are attended to. Their lengths depend
 * on emulated time alone, so runs repeat; they start short, so that a short run is seen to in time.
 */
const SLICE = { shortest: 256, longest: 1 << 20, share: 1 / 8 };
/** How long a program that waits for input may wait, at least, before a limit ends the run. */
const SHORTEST_WAIT_MS = 1000;

export interface RunOptions extends OutputOptions {
  readonly input: InputStream;
  readonly signal: AbortSignal;
  /** Input is held back until this text has been printed, and this moment has come. */
  readonly inputAfter?: string;
  readonly inputAt?: Moment;
  readonly maxCycles?: number;
  readonly maxTime?: number;
  readonly stimuli?: readonly Stimulus[];
  /** Emulated seconds per real second, at most. */
  readonly speed?: number;
  readonly extensions?: readonly Extender[];
}

/** Runs a started chip to one of its ends. */
export class Run implements RunContext {
  readonly clock: RunClock;
  readonly measuring: Measuring;
  private readonly schedule: Schedule;
  private readonly pace: Pace;
  private readonly waiter = new Waiter();
  private readonly extensions: Extension[] = [];
  private readonly limits: (Moment & { stop: StopKind })[] = [];
  /** What an extension has decided. */
  private verdict: End | undefined;
  private interrupted = false;
  /** What the program has been doing since it came to a standstill, if it has. */
  private idling: string | undefined;
  private nextLook = 0;
  private inputDue = false;
  private promptSeen: boolean;

  constructor(
    readonly chip: Chip,
    readonly program: Program,
    private readonly options: RunOptions,
  ) {
    const { sci, signal, maxCycles, maxTime, inputAfter } = options;
    if (sci !== undefined) chip.board.receiver(sci);
    this.clock = new RunClock(chip);
    this.measuring = chipMeasuring(chip);
    this.schedule = new Schedule(chip);
    for (const { input, at } of options.stimuli ?? []) this.schedule.add(input, at);
    this.pace = new Pace(this.clock, options.speed);
    if (maxCycles) this.limits.push({ stop: 'max-cycles', unit: 'cycles', value: maxCycles });
    if (maxTime) this.limits.push({ stop: 'max-time', unit: 'seconds', value: maxTime });
    if (signal.aborted) this.interrupt();
    signal.addEventListener('abort', () => this.interrupt());
    this.extensions.push(
      new SerialInput(this, options.input, sci),
      watchOutput(this, options),
      watchUsage(this),
    );
    this.promptSeen = inputAfter === undefined;
    whenPrinted(this, sci, inputAfter === undefined ? [] : [inputAfter], () => this.prompted());
  }

  get inputReleased(): boolean {
    return this.inputDue && this.promptSeen;
  }

  get ended(): boolean {
    return this.verdict !== undefined;
  }

  end(end: End): void {
    this.verdict ??= end;
    this.chip.stop();
    this.wake();
  }

  expectationMet(): void {
    if (this.extensions.some(({ keepsRunning }) => keepsRunning)) return;
    if (this.missing() === undefined) this.end({ stop: 'expect' });
  }

  prompted(): void {
    this.promptSeen = true;
    this.lookNow();
  }

  wake(): void {
    this.waiter.wake();
  }

  interrupt(): void {
    this.interrupted = true;
    this.wake();
  }

  async finish(): Promise<Outcome> {
    const outcome = await this.runToEnd().finally(async () => {
      await this.options.output.flush();
      await onEach(this.extensions, (extension) => extension.close?.());
    });
    await onEach(this.extensions, (extension) => extension.deliver?.(outcome));
    return outcome;
  }

  private async runToEnd(): Promise<Outcome> {
    for (const extender of this.options.extensions ?? []) {
      const extension = await extender(this);
      if (extension) this.extensions.push(extension);
    }
    let end = this.ending();
    while (!end) end = (await this.advance()) ?? this.ending();
    return this.conclude(end);
  }

  private missing(): string | undefined {
    return this.extensions.map((each) => each.missing?.()).find((text) => text !== undefined);
  }

  private lookNow(): void {
    this.nextLook = 0;
    this.chip.stop();
  }

  /** The start of input, and what the extensions have planned. */
  private events(): Moment[] {
    const { inputAt } = this.options;
    const planned = this.extensions.flatMap((extension) => extension.nextMoment?.() ?? []);
    return [...planned, ...(inputAt && !this.inputDue ? [inputAt] : [])];
  }

  private async advance(): Promise<End | undefined> {
    const { chip, clock, pace } = this;
    const { inputAt } = this.options;
    const hasCome = (moment?: Moment): boolean => !!moment && clock.cyclesUntil(moment) === 0;
    this.schedule.applyDue();
    if (!this.inputDue && (!inputAt || hasCome(inputAt))) {
      this.inputDue = true;
      this.lookNow();
    }
    if (clock.cycles >= this.nextLook || this.extensions.some((it) => hasCome(it.nextMoment?.()))) {
      const slice = Math.ceil(clock.cycles * SLICE.share);
      this.nextLook = clock.cycles + Math.min(Math.max(slice, SLICE.shortest), this.longestSlice());
      for (const extension of this.extensions) await extension.attend?.();
      if (this.ending()) return undefined;
      const standstill = this.room() > LOOKING_CYCLES ? findStandstill(chip) : undefined;
      if (this.ending()) return undefined;
      if (standstill) return this.passStandstill(standstill);
    }
    chip.run(Math.min(this.nextLook - clock.cycles, this.room()));
    if (pace.turnIsDue) {
      await this.options.output.flush();
      await pace.giveTurn(this.waiter, () => this.interrupted);
    }
    return undefined;
  }

  private longestSlice(): number {
    return Math.min(SLICE.longest, Math.ceil(this.chip.busClock * this.pace.secondsPerTurn));
  }

  /** The cycles before the next stimulus or limit. */
  private room(): number {
    const moments = [...this.limits, ...this.events()];
    return Math.min(this.schedule.room, ...moments.map((at) => this.clock.cyclesUntil(at)));
  }

  /** Nothing on the chip will end this, so only input or a stimulus can. */
  private async passStandstill(standstill: Standstill): Promise<End | undefined> {
    const { chip, clock, limits } = this;
    if (standstill.storm) noticeStorm(chip.system, standstill.storm);
    const heard = this.extensions.flatMap(({ input }) => (input?.hears(standstill) ? [input] : []));
    const final = this.events().length === 0 && this.schedule.room === Infinity;
    if (final && (await this.waitFor(heard))) return void (this.nextLook = 0);
    if (this.ending()) return undefined;
    if (final) {
      const doing = describeIdling(chip, this.program, standstill, heard);
      if (limits.length === 0) return { stop: 'idle', message: `The program is ${doing}` };
      this.idling ??= `Since cycle ${clock.cycles} or before, it was ${doing}`;
    }
    // At a given pace, idle time has to be lived through.
    const paced = this.pace.limited && !final;
    const skips = !paced && !this.extensions.some((each) => each.mustSee?.(standstill));
    if (skips) clock.skip(standstill, this.room());
    this.nextLook = clock.cycles + (skips ? SLICE.shortest : this.longestSlice());
    return undefined;
  }

  /** Says whether something came, before the inputs ended or a limit had passed in real time. */
  private async waitFor(inputs: readonly OutsideInput[]): Promise<boolean> {
    const arrived = (): boolean => inputs.some((input) => input.arrived);
    const seconds = Math.min(...this.limits.map((limit) => this.clock.secondsUntil(limit)));
    await this.options.output.flush();
    const deadline = performance.now() + Math.max(1000 * seconds, SHORTEST_WAIT_MS);
    while (!arrived() && inputs.some(({ open }) => open) && !this.ending()) {
      if (performance.now() >= deadline) break;
      await this.waiter.wait(deadline - performance.now());
    }
    return arrived();
  }

  private ending(): End | undefined {
    const { chip, clock } = this;
    if (this.verdict) return this.verdict;
    for (const extension of this.extensions) {
      const end = chip.halted ? extension.atHalt?.() : undefined;
      if (end) return end;
    }
    if (chip.halted) return explainHalt(chip, this.program);
    if (this.interrupted) return { stop: 'interrupted', message: 'Interrupted.' };
    const limit = this.limits.find((moment) => clock.cyclesUntil(moment) === 0);
    if (!limit) return undefined;
    const amount = `${limit.value} ${limit.unit === 'cycles' ? 'cycles' : 's'}`;
    const message = `The program reached the limit of ${amount}. ${this.idling ?? ''}`.trim();
    return { stop: limit.stop, message };
  }

  private async conclude(end: End): Promise<Outcome> {
    const { chip } = this;
    const { cycles, instructions, seconds } = this.clock;
    const registers = { ...chip.registers(), ...end.registers };
    const pc =
      end.pc ?? inPage(chip.device, registers.ppage, registers.pc, chip.system.memoryMap.mapping);
    // On a halt the SCI hands over the bytes that it is still sending.
    if (!chip.halted) chip.halt();
    const { stop, message } = this.verdict ?? end;
    const missing = this.missing();
    const outcome = { stop, cycles, instructions, seconds, registers, pc, message, missing };
    for (const extension of this.extensions)
      Object.assign(outcome, await extension.report?.(outcome));
    return outcome;
  }
}

/** One that fails does not keep the others from their turn. */
async function onEach(
  extensions: readonly Extension[],
  job: (extension: Extension) => void | Promise<void>,
): Promise<void> {
  const errors: unknown[] = [];
  for (const extension of extensions) {
    try {
      await job(extension);
    } catch (error) {
      errors.push(error);
    }
  }
  if (errors.length > 0) throw errors[0];
}
