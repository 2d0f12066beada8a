import type { Instant, Waveform } from '../../../protocol/capture/waveform.js';
import type { Unsubscribe } from '../../../protocol/emitter.js';
import { groupBy } from '../../../protocol/firmware/collections.js';
import type { PinRecording } from '../../capabilities.js';
import type { Chip } from '../chip.js';
import { EdgeRing } from './edge-ring.js';
import { type NamedPin, pinsNamed } from './pin-names.js';

interface Track extends NamedPin {
  readonly index: number;
  /** At the recorder's `now`. */
  level: boolean;
  /** The cycles of the edges that were forecast, the next one first. */
  flips: number[];
  period: number | undefined;
}

/** Follows pins through their ports' forecasts, and does nothing to the chip. */
export class PinRecorder implements PinRecording {
  /** The cycle of the last edge that no module had forecast, such as one that the program made. */
  lastUnforeseen = -Infinity;
  private readonly tracks: Track[];
  private readonly ring: EdgeRing;
  private readonly ends: Unsubscribe[] = [];
  /** The last look at the chip. A pin may change again in that cycle, so the ring ends before it. */
  private now: Instant;
  private hertz: number;
  /** The tracks that have edges to come. */
  private moving: Track[] = [];
  private readonly unsettled = new Set<Track>();

  constructor(
    private readonly chip: Chip,
    names: readonly string[] | undefined,
    depth: number,
    private readonly isReplaying = (): boolean => false,
  ) {
    const { scheduler } = chip.system;
    this.tracks = pinsNamed(chip, names).map((pin, index) => {
      return {
        ...pin,
        index,
        level: pin.port.forecast(pin.bit).level,
        flips: [],
        period: undefined,
      };
    });
    this.now = this.chipTime();
    this.hertz = chip.busClock;
    const levels = this.tracks.map(({ level }) => level);
    this.ring = new EdgeRing(depth, this.now, levels);

    for (const [port, tracks] of groupBy(this.tracks, (track) => track.port)) {
      const look = (): void => this.look(tracks);
      port.recorders = [...port.recorders, look];
      this.ends.push(() => (port.recorders = port.recorders.filter((each) => each !== look)));
    }
    const lookAtAll = (): void => this.look(this.tracks);
    scheduler.rateListeners.add(lookAtAll);
    this.ends.push(() => scheduler.rateListeners.delete(lookAtAll));
    this.ends.push(chip.control.on('activity', lookAtAll), chip.on('reset', lookAtAll));
    lookAtAll();
  }

  /** Whether a serial line has edges to come. */
  get inTransfer(): boolean {
    const { now } = this.chip.system.scheduler;
    return this.moving.some(({ flips, period }) => !period && flips.some((flip) => flip >= now));
  }

  read(from = -Infinity, to = Infinity): Waveform {
    const { ring } = this;
    const present = this.ends.length > 0 ? this.chipTime() : this.now;
    // A chip that is in its past may yet come back.
    if (present.cycle >= this.now.cycle) this.advance(present);
    this.settle();
    const last = Math.min(to, present.cycle);
    const first = Math.min(Math.max(from, ring.start.cycle), last);
    const waves = ring.between(first, last);
    const instant = (cycle: number): Instant =>
      cycle === ring.start.cycle
        ? ring.start
        : { cycle, seconds: present.seconds - (present.cycle - cycle) / this.hertz };
    return {
      from: instant(first),
      to: instant(last),
      truncated: ring.truncated && from < ring.start.cycle,
      pins: this.tracks.map(({ name }, index) => ({ name, ...waves[index] })),
    };
  }

  stop(): void {
    if (this.ends.length > 0 && this.chip.cycles > this.now.cycle) this.advance(this.chipTime());
    for (const end of this.ends.splice(0)) end();
  }

  private chipTime(): Instant {
    const { now, seconds } = this.chip.system.scheduler;
    return { cycle: now, seconds };
  }

  private look(tracks: readonly Track[]): void {
    if (this.isReplaying()) return;
    const present = this.chipTime();
    const { cycle } = present;
    const wentBack = cycle < this.now.cycle;
    if (wentBack) this.goBack(present);
    else this.advance(present);
    this.hertz = this.chip.busClock;
    // STOP holds the bus clock, and so every module.
    const stopped = this.chip.control.activity === 'stop';
    for (const track of wentBack ? this.tracks : tracks) {
      const { level, flips, period } = track.port.forecast(track.bit);
      if (level !== track.level) this.lastUnforeseen = cycle;
      if (level !== track.level || wentBack) this.unsettled.add(track);
      track.level = level;
      track.period = period;
      if (flips.length + track.flips.length === 0) continue;
      track.flips = stopped ? [] : flips.map((flip) => cycle + flip);
      if (!this.moving.includes(track)) this.moving.push(track);
    }
  }

  /** The chip goes on from a point in its past. */
  private goBack(present: Instant): void {
    this.ring.dropFrom(present.cycle);
    if (present.cycle < this.ring.start.cycle) this.ring.start = present;
    this.now = present;
  }

  /** Puts the levels of `now` into the ring. */
  private settle(): void {
    const { ring, now, unsettled } = this;
    if (unsettled.size === 0) return;
    for (const { index, level } of unsettled) {
      if (level !== ring.levels[index]) ring.add(index, now.cycle, now.seconds);
    }
    unsettled.clear();
  }

  /** Makes the edges that were forecast up to the present. */
  private advance(present: Instant): void {
    const { now, hertz, ring } = this;
    if (present.cycle === now.cycle) return;
    this.settle();
    this.skipWhatCannotBeKept(present.cycle);
    for (let track; (track = this.nextToFlip()) && track.flips[0] <= present.cycle;) {
      const cycle = track.flips.shift() ?? present.cycle;
      if (track.period !== undefined) track.flips.push(cycle + track.period);
      track.level = !track.level;
      if (cycle === present.cycle) this.unsettled.add(track);
      else ring.add(track.index, cycle, now.seconds + (cycle - now.cycle) / hertz);
    }
    if (this.moving.length > 0) this.moving = this.moving.filter(({ flips }) => flips.length > 0);
    this.now = present;
  }

  private nextToFlip(): Track | undefined {
    let next: Track | undefined;
    for (const track of this.moving) {
      if (track.flips.length > 0 && (!next || track.flips[0] < next.flips[0])) next = track;
    }
    return next;
  }

  /** An idle hour passes at once, and has billions of a PWM's edges. */
  private skipWhatCannotBeKept(until: number): void {
    let shortest = Infinity;
    for (const { flips, period = Infinity } of this.moving) {
      if (flips.length > 0) shortest = Math.min(shortest, period);
    }
    const horizon = until - shortest * (this.ring.depth / 2 + 2);
    if (horizon <= this.now.cycle) return;
    for (const track of this.moving) {
      const { flips, period } = track;
      if (period === undefined) continue;
      const periods = Math.max(0, Math.floor((horizon - flips[0]) / period));
      track.flips = flips.map((flip) => flip + periods * period);
    }
  }
}
