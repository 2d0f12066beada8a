import type { Adapter, Link, ResetMode, Sense } from '../../../adapters/adapter.js';
import { byteFromLane } from '../../../protocol/bdm/commands.js';
import { BDMSTS, STATUS, isPlausibleStatus } from '../../../protocol/bdm/registers.js';
import { Emitter } from '../../../protocol/emitter.js';
import { BkgdError, hasCode, messageOf } from '../../../protocol/errors.js';
import { resetError } from '../errors.js';
import type { Traffic } from '../traffic.js';

/** How often a repeatable read is tried, with the link set up afresh in between. */
const READ_ATTEMPTS = { halted: 3, running: 12 };

export interface LinkEvents {
  traffic: Traffic;
  /** A read failed and the link came back, with no sign of a reset. */
  healed: { before: Link | undefined; after: Link };
}

/** One call of the adapter. */
export interface Exchange<T> {
  readonly run: () => Promise<T>;
  readonly describe: (result?: T) => Traffic;
}

/**
 * The health of the BDM connection. After a failure nothing more is sent until `connect`, because
 * the chip may have been reset, and a write meant for a halted chip could land in a running one.
 */
export class BdmLink {
  readonly events = new Emitter<LinkEvents>();
  /** The last connection that worked. */
  parameters: Link | undefined;
  /** How many there have been. */
  connections = 0;
  /** Why nothing can be sent, if so. */
  failure: BkgdError | undefined = new BkgdError('no-response', 'The link is not set up.');
  /** Whether BDMACT was set when last seen. */
  active = false;
  private resetSuspected = false;
  private chipHasAck = false;

  constructor(private readonly adapter: Adapter) {}

  /** Sets the link up, and tells whether the chip has been reset behind our back. */
  async connect(): Promise<{ wasReset: boolean }> {
    await this.establish();
    const wasReset = this.resetSuspected;
    this.resetSuspected = false;
    return { wasReset };
  }

  async reset(mode: ResetMode): Promise<void> {
    this.failure = undefined;
    this.active = false;
    // Should this fail half way, whoever restores the link must take the chip for reset.
    this.resetSuspected = true;
    await this.once({
      run: () => this.adapter.reset(mode),
      describe: () => ({ operation: 'RESET' }),
    });
    await this.connect();
  }

  /** Finds the bit rate again, where that is expected to have changed. */
  async resync(): Promise<Link> {
    if (this.failure) throw this.failure;
    const link = await this.establish();
    if (this.resetSuspected) throw this.fail(resetError());
    return link;
  }

  /** Asks the pod whether RESET fell. A reset into special mode looks like a halt otherwise. */
  async checkReset(): Promise<void> {
    await this.sense();
  }

  /** Fails if a command of `job` had no ACK, even on a pod that would go on without. */
  async insistingOnAck(job: () => Promise<void>): Promise<void> {
    if (!this.chipHasAck) return job();
    const waitsForAck = async (): Promise<boolean | undefined> =>
      this.adapter.forgivesAck ? (await this.sense()).ack : this.parameters?.ack;
    // The command that turns ACK on can be missed too.
    if (!(await waitsForAck())) await this.heal();
    await job();
    if (await waitsForAck()) return;
    const cause = 'The chip may have missed a write, as it can when it executes WAI';
    throw this.fail(new BkgdError('no-response', `${cause}. Try again, or halt it first.`));
  }

  once<T>({ run, describe }: Exchange<T>): Promise<T> {
    if (!this.events.hasListeners('traffic')) return this.guard(run);
    return this.guard(async () => {
      try {
        const result = await run();
        this.events.emit('traffic', describe(result));
        return result;
      } catch (error) {
        this.events.emit('traffic', { ...describe(), error: messageOf(error) });
        throw error;
      }
    });
  }

  /** For a job that only reads, with no side effect: it is run again after a passing failure. */
  async repeatable<T>(job: () => Promise<T>): Promise<T> {
    if (this.failure) throw this.failure;
    for (let attempt = 1; ; attempt++) {
      try {
        // A running chip can drop the commands of this too.
        if (attempt > 1) await this.heal();
        return await job();
      } catch (error) {
        const passing = hasCode(error, 'pod-timeout', 'pod-error', 'no-response');
        if (!passing || attempt >= READ_ATTEMPTS[this.active ? 'halted' : 'running']) throw error;
        if (attempt >= READ_ATTEMPTS.halted) await this.waitAfter(attempt);
      }
    }
  }

  /** For an uneven time, so that attempts do not fall into step with a periodic interrupt. */
  waitAfter(attempt: number): Promise<void> {
    return this.adapter.wait(0.1 + (attempt % 7) * 0.37);
  }

  /** Reads BDMSTS once. That it makes sense is the only proof that a chip is answering. */
  async readStatus(): Promise<number> {
    const request = { command: 'READ_BD_BYTE', address: BDMSTS } as const;
    const word = await this.once({
      run: () => this.adapter.send(request),
      describe: (value) => ({ operation: request.command, address: BDMSTS, value }),
    });
    const status = byteFromLane(BDMSTS, word ?? 0xffff);
    if (!isPlausibleStatus(status)) {
      const causes =
        'it may be in STOP, have changed its clock or lost power, or the cable is loose';
      throw this.fail(new BkgdError('no-response', `The chip does not answer: ${causes}.`));
    }
    const active = (status & STATUS.BDMACT) !== 0;
    // Only a reset clears ENBDM, or sets a halted CPU going without being asked.
    if (!active && (this.active || !(status & STATUS.ENBDM))) throw this.fail(resetError());
    this.active = active;
    return status;
  }

  private async sense(): Promise<Sense> {
    const sense = await this.guard(() => this.adapter.sense());
    if (sense.resetSeen) throw this.fail(resetError());
    return sense;
  }

  private async heal(): Promise<void> {
    const before = this.parameters;
    this.failure = undefined;
    this.events.emit('healed', { before, after: await this.resync() });
  }

  private async establish(): Promise<Link> {
    this.failure = undefined;
    const link = await this.once({
      run: () => this.adapter.connect(),
      describe: () => ({ operation: 'SYNC' }),
    });
    const wasActive = this.active;
    this.active = false;
    try {
      const { resetSeen } = await this.guard(() => this.adapter.sense());
      if (resetSeen) this.resetSuspected = true;
      await this.readStatus();
    } catch (error) {
      this.active = wasActive;
      throw error;
    }
    if (wasActive && !this.active) this.resetSuspected = true;
    this.connections++;
    this.chipHasAck ||= link.ack;
    return (this.parameters = link);
  }

  private async guard<T>(run: () => Promise<T>): Promise<T> {
    if (this.failure) throw this.failure;
    try {
      return await run();
    } catch (error) {
      throw error instanceof BkgdError && error.code !== 'unsupported' ? this.fail(error) : error;
    }
  }

  private fail(error: BkgdError): BkgdError {
    if (error.code === 'target-reset' || error.code === 'no-power') this.resetSuspected = true;
    return (this.failure = error);
  }
}
