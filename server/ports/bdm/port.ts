import type { Adapter, CpuRegisters, ResetMode } from '../../../adapters/adapter.js';
import type { Capabilities, Tags } from '../../../adapters/capabilities.js';
import { BDMCCR, BDMCCRH, STATUS } from '../../../protocol/bdm/registers.js';
import { Emitter, type Unsubscribe } from '../../../protocol/emitter.js';
import { BkgdError } from '../../../protocol/errors.js';
import { formatHertz } from '../../../protocol/hertz.js';
import { BdmEngine } from './engine.js';
import { showPage } from './paging.js';
import type {
  ComparatorSetting,
  DebugPort,
  HaltResult,
  PortEvents,
  PortFault,
  PortTraits,
} from '../port.js';

/** A CPU that is awake for a fair part of the time is caught by one of the first few. */
const BACKGROUND_ATTEMPTS = { brief: 4, full: 400 };
/** For the largest flash, block after block, on the slowest bus that can program it. */
const BLANK_CHECK_MS = 300;
const WRITES = {
  pc: 'WRITE_PC',
  d: 'WRITE_D',
  x: 'WRITE_X',
  y: 'WRITE_Y',
  sp: 'WRITE_SP',
} as const;

/** The debug port of the BKGD pin. */
export class BdmPort implements DebugPort {
  readonly description: string;
  readonly capabilities: Capabilities;
  readonly traits: PortTraits;
  readonly bdm: BdmEngine;
  readonly paused: DebugPort['paused'];
  private readonly events = new Emitter<PortEvents>();

  constructor(private readonly adapter: Adapter) {
    const { emulation } = adapter.capabilities;
    this.description = adapter.description;
    this.capabilities = adapter.capabilities;
    this.bdm = new BdmEngine(adapter);
    this.traits = {
      trap: { mnemonic: 'BGND', opcode: 0x00 },
      skipsTrap: true,
      resident: false,
      vectorOffset: 0,
      cop: emulation ? 'stopped' : 'freezable',
      announcesHalts: emulation !== undefined,
      ephemeral: emulation !== undefined,
    };
    // An emulated CPU does not run between two commands.
    if (emulation) this.paused = (job) => job();
    emulation?.on('reset', () => this.events.emit('attention', undefined));
    emulation?.on('halted', () => {
      this.bdm.tagging = false;
      this.events.emit('attention', undefined);
    });
    this.bdm.link.events.on('healed', ({ before, after }) => {
      if (!before || Math.abs(after.clock / before.clock - 1) < 0.05) return;
      const change = `from ${formatHertz(before.clock)} to ${formatHertz(after.clock)}`;
      this.events.emit('notice', `The BDM clock went ${change}.`);
    });
  }

  get halted(): boolean {
    return this.bdm.halted;
  }

  get listening(): boolean {
    return !this.bdm.tagging;
  }

  get failure(): BkgdError | undefined {
    return this.bdm.link.failure;
  }

  get connection(): number {
    return this.bdm.link.connections;
  }

  on<K extends keyof PortEvents>(
    event: K,
    listener: (payload: PortEvents[K]) => void,
  ): Unsubscribe {
    // Straight from the link, which describes its traffic only if somebody listens.
    if (event === 'traffic') return this.bdm.link.events.on('traffic', listener as () => void);
    return this.events.on(event, listener);
  }

  async connect(): Promise<{ wasReset: boolean }> {
    const found = await this.bdm.link.connect();
    if (found.wasReset) this.bdm.tagging = false;
    return found;
  }

  reset(mode: ResetMode): Promise<void> {
    this.bdm.tagging = false;
    return this.bdm.link.reset(mode);
  }

  async poll(): Promise<boolean> {
    if (this.listening) await this.bdm.status();
    return this.halted;
  }

  async checkReset(): Promise<void> {
    if (!this.capabilities.emulation) await this.bdm.link.checkReset();
  }

  fault(): PortFault | undefined {
    const fault = this.capabilities.emulation?.fault();
    return fault && { message: fault.message, reset: fault.kind === 'cop-reset' };
  }

  async halt({ briefly = false } = {}): Promise<HaltResult> {
    const { tags } = this.capabilities;
    if (tags) return this.haltWithTags(tags);
    if (await this.poll()) return 'was-halted';
    for (let attempt = 0; attempt < BACKGROUND_ATTEMPTS[briefly ? 'brief' : 'full']; attempt++) {
      await this.bdm.send('BACKGROUND');
      if (await this.poll()) return 'halted';
      await this.bdm.link.waitAfter(attempt);
    }
    throw new BkgdError(
      'target-asleep',
      'The CPU does not halt: it is asleep in WAI, and no interrupt wakes it. Cause one, or reset the chip.',
    );
  }

  go(): Promise<void> {
    return this.bdm.send('GO');
  }

  step(): Promise<void> {
    return this.bdm.send('TRACE1');
  }

  readRegisters(): Promise<CpuRegisters> {
    return this.bdm.readRegisters();
  }

  async writeRegisters(before: CpuRegisters, after: CpuRegisters): Promise<void> {
    for (const name of Object.keys(WRITES) as (keyof typeof WRITES)[]) {
      if (after[name] !== before[name]) await this.bdm.send(WRITES[name], after[name]);
    }
    if (after.ccr !== before.ccr) await this.bdm.writeBdByte(BDMCCR, after.ccr);
  }

  readCcrh(): Promise<number> {
    return this.bdm.readBdByte(BDMCCRH);
  }

  writeCcrh(value: number): Promise<void> {
    return this.bdm.writeBdByte(BDMCCRH, value);
  }

  read(address: number, length: number): Promise<Uint8Array> {
    return this.bdm.read(address, length);
  }

  readOnce(address: number, length: number): Promise<Uint8Array> {
    return this.bdm.readOnce(address, length);
  }

  readWord(address: number): Promise<number> {
    return this.bdm.send('READ_WORD', address);
  }

  write(address: number, data: Uint8Array): Promise<void> {
    return this.bdm.write(address, data);
  }

  async arm({ stores }: ComparatorSetting): Promise<void> {
    for (const { address, data } of stores) await this.bdm.writeSetting(address, data);
    await (this.halted ? this.confirmWrites() : this.poll());
  }

  confirmReads(): Promise<void> {
    return this.bdm.confirmReads();
  }

  confirmWrites(): Promise<void> {
    return this.bdm.confirmWrites();
  }

  showPage(page: number | undefined): Promise<void> {
    return showPage(this.bdm, page);
  }

  registerBase(): Promise<number> {
    return this.bdm.registerBase();
  }

  /** A secured chip is open until the next reset if the BDM ROM found it blank. */
  async passesSecurity(): Promise<boolean> {
    // After a reset the ROM needs a bus cycle for each word to find that out.
    for (let waited = 0; waited <= BLANK_CHECK_MS; waited += 10) {
      if ((await this.bdm.status()) & STATUS.UNSEC) return true;
      await this.wait(10);
    }
    return false;
  }

  reserved(): undefined {
    return undefined;
  }

  wait(milliseconds: number): Promise<void> {
    return this.adapter.wait(milliseconds);
  }

  close(): Promise<void> {
    return this.adapter.close();
  }

  /** Tags get into BDM where BACKGROUND cannot: after TAGGO, and in WAI or STOP. */
  private async haltWithTags(tags: Tags): Promise<HaltResult> {
    const { listening } = this;
    if (listening) {
      try {
        if (await this.poll()) return 'was-halted';
        await this.bdm.send('BACKGROUND');
        if (await this.poll()) return 'halted';
      } catch (error) {
        if (!this.failure) throw error;
      }
    }
    tags.tagEverything();
    this.bdm.tagging = false;
    await this.bdm.link.connect();
    return listening ? 'asleep' : 'halted';
  }
}
