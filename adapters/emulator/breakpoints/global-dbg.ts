import type { Address } from '../../../protocol/address.js';
import type { Instruction } from '../../../protocol/cpu12/decode.js';
import { globalOf } from '../../../protocol/devices/memory-map.js';
import type { BdmRom } from '../bdm/bdm-rom.js';
import type { Sequencer } from '../run-control.js';
import type { System } from '../system.js';
import { BASE, BreakpointModule } from './breakpoint-module.js';
import type { Comparator, Cycle } from './comparator.js';
import { isSwi } from './forced-break.js';
import {
  ADDRESS,
  BANK_SIZE,
  CONTROL,
  type Channel,
  DATA,
  channelsOf,
} from './global-comparators.js';
import { type Dialect, FINAL_STATE, nextState } from './global-dialects.js';
import type { Flow, TraceLines } from './trace-lines.js';

/** The first six are also where `registers` keeps them. COMRV picks what the last two show. */
const [DBGC1, DBGSR, DBGTCR, DBGC2, DBGTB, DBGCNT, DBGSCR, BANK] = [0, 1, 2, 3, 4, 6, 7, 8];
/** Where `registers` keeps the three DBGSCRs, and the comparators' banks. */
const [STATE_CONTROLS, BANKS] = [4, 8];
const [ARM, TRIG, BDM, DBGBRK, COMRV] = [0x80, 0x40, 0x10, 0x08, 0x03];
const [TBF, TSOURCE] = [0x80, 0x40];
const MODES = ['normal', 'loop1', 'detail', 'pure PC'] as const;
/** By TALIGN: the lines that are stored after the trigger. */
const LINES_AFTER_TRIGGER = [0, 64, 32, 0];
const BEGIN = 1;

/** The S12SDBG and the S12XDBG: comparators on global addresses, a state sequencer and a trace. */
export class GlobalDbg extends BreakpointModule {
  private readonly lines: TraceLines;
  private channels: readonly Channel[] = [];
  /** `state` is SSF, and `flags` DBGMFR. A trace ends once it has `lastLine` lines. */
  private readonly run;

  constructor(
    system: System,
    control: Sequencer,
    rom: BdmRom,
    private readonly dialect: Dialect,
  ) {
    super(system, control, rom, BANKS + dialect.comparators.length * BANK_SIZE);
    this.lines = new dialect.Lines(system);
    this.run = system.state({ state: 0, flags: 0, lastLine: Infinity, lastSource: -1 });
    system.map(BASE, BANK + BANK_SIZE, {
      read: (offset) => this.read(offset),
      write: (offset, value) => this.writeByte(offset, value),
      readWord: (offset) =>
        offset === DBGTB ? this.readTrace() : (this.read(offset) << 8) | this.read(offset + 1),
      writeWord: (offset, value) => {
        if (offset === DBGTB && !this.armed) this.lines.rewind();
        this.writeByte(offset, value >> 8);
        this.writeByte(offset + 1, value & 0xff);
      },
    });
  }

  override isMarked(address: Address): boolean {
    return this.taggedAt(address).length > 0;
  }

  protected compile(): Comparator[] {
    const banks = this.dialect.comparators.map((_, index) => this.bank(index));
    this.channels = this.armed ? channelsOf(this.dialect, banks, this.registers[DBGC2]) : [];
    return [];
  }

  protected override needs(): { tags: boolean; cycles: boolean } {
    const tags = this.channels.some(({ tagged }) => tagged);
    return { tags, cycles: this.tracing || this.channels.some(({ tagged }) => !tagged) };
  }

  protected override reachTag(address: Address): Comparator['action'] | undefined {
    if (this.action === 'bdm' && this.rom.state.tracing) return undefined;
    return this.match(this.taggedAt(address)) ? this.action : undefined;
  }

  protected override see(cycle: Cycle): void {
    const access = { global: this.globalAt(cycle.address), ...cycle };
    if (!cycle.fetch && this.storing === 'detail') this.lines.addAccess(access);
    const matching = this.channels.filter((it) => !it.tagged && it.matchesAccess(access));
    if (this.match(matching) || this.endsTrace()) this.force(this.action, cycle);
  }

  protected override afterInstruction(instruction: Instruction, taken: boolean): void {
    const change = this.changeOfFlow(instruction, taken);
    if (this.storing === 'pure PC') this.lines.addInstruction(this.globalAt(instruction.address));
    else if (change) this.storeFlow(change.flow, change.address);
    if (this.endsTrace()) this.force(this.action);
    super.afterInstruction(instruction, taken);
  }

  protected override afterException(vector: number): void {
    if (!isSwi(vector)) this.storeFlow('vector', vector);
  }

  private get armed(): boolean {
    return (this.registers[DBGC1] & ARM) !== 0;
  }

  private get action(): Comparator['action'] {
    return this.registers[DBGC1] & BDM && this.rom.enabled ? 'bdm' : 'swi';
  }

  private get tracing(): boolean {
    return this.armed && (this.registers[DBGTCR] & TSOURCE) !== 0 && !this.system.security.secured;
  }

  private get alignment(): number {
    return this.registers[DBGTCR] & 3;
  }

  /** What goes into the trace buffer now, if anything. */
  private get storing(): (typeof MODES)[number] | undefined {
    const waiting = this.alignment === BEGIN && this.run.state !== FINAL_STATE;
    return this.tracing && !waiting ? MODES[(this.registers[DBGTCR] >> 2) & 3] : undefined;
  }

  private bank(index: number): Uint8Array {
    return this.registers.subarray(BANKS + index * BANK_SIZE).subarray(0, BANK_SIZE);
  }

  private globalAt(address: Address): number {
    const { cells, device, memoryMap } = this.system;
    const cell = memoryMap.cellOf(address);
    const kind = cells.kindOf(cell);
    return globalOf(device, { kind, offset: cell - cells.start[kind] }) ?? NaN;
  }

  private taggedAt(address: Address): Channel[] {
    const tagged = this.channels.filter((it) => it.tagged);
    const global = tagged.length > 0 ? this.globalAt(address) : NaN;
    return tagged.filter((it) => it.matchesOpcode(global));
  }

  private storeFlow(flow: Flow, address: Address): void {
    const { run, storing } = this;
    const global = this.globalAt(address);
    const repeats = storing === 'loop1' && flow === 'source' && global === run.lastSource;
    if ((storing !== 'normal' && storing !== 'loop1') || repeats) return;
    run.lastSource = flow === 'source' ? global : -1;
    this.lines.addFlow(flow, global);
  }

  /** Moves the sequencer on, and tells whether to break now. */
  private match(channels: readonly Channel[]): boolean {
    const { run, system } = this;
    if (channels.length === 0) return false;
    const flags = channels.reduce((all, { flag }) => all | flag, 0);
    run.flags |= flags;
    if (!system.quirks.comparatorsLackBrk && channels.some(({ breaks }) => breaks)) {
      this.disarm();
      return true;
    }
    if (run.state === FINAL_STATE) return false;
    const code = this.registers[STATE_CONTROLS + run.state - 1];
    const rule = this.dialect.transitions[run.state - 1].at(code);
    if (!rule)
      system.notice(`Code ${code} of DBGSCR${run.state} is not modelled, and does nothing.`);
    const next = nextState(rule ?? '', flags);
    if (next === FINAL_STATE) return this.trigger();
    run.state = next ?? run.state;
    return false;
  }

  private trigger(): boolean {
    this.run.state = FINAL_STATE;
    this.run.lastLine = this.tracing ? this.lines.lines + LINES_AFTER_TRIGGER[this.alignment] : 0;
    return this.endsTrace();
  }

  /** Disarms the module if all is stored that was to be, and tells whether to break. */
  private endsTrace(): boolean {
    if (!this.armed || this.lines.lines < this.run.lastLine) return false;
    this.disarm();
    return (this.registers[DBGC1] & DBGBRK) !== 0;
  }

  private disarm(): void {
    this.run.state = 0;
    this.registers[DBGC1] &= ~ARM;
    this.update();
  }

  private read(offset: number): number {
    const { registers, run, lines } = this;
    const shown = registers[DBGC1] & COMRV;
    if (offset >= BANK) return this.bank(shown).at(offset - BANK) ?? 0;
    if (offset === DBGSCR) return shown === COMRV ? run.flags : registers[STATE_CONTROLS + shown];
    if (offset === DBGSR) return (lines.full ? TBF : 0) | run.state;
    if (offset === DBGCNT) return lines.count;
    return offset < DBGTB ? registers[offset] : 0;
  }

  private readTrace(): number {
    return this.armed || !(this.registers[DBGTCR] & TSOURCE) ? 0 : this.lines.nextWord();
  }

  private writeByte(offset: number, value: number): void {
    const { bits, comparators } = this.dialect;
    if (offset === DBGC1) return this.writeControl(value);
    if (this.armed && (offset === DBGTCR || this.system.quirks.armingLocksDebug)) return;
    const shown = this.registers[DBGC1] & COMRV;
    if (offset === DBGTCR) this.write(offset, value & bits.tcr);
    if (offset === DBGC2) this.write(offset, value & bits.c2);
    if (offset === DBGSCR && shown !== COMRV) this.write(STATE_CONTROLS + shown, value & 0x0f);
    const [comparator, index] = [comparators.at(shown), offset - BANK];
    if (!comparator || index < 0 || (index >= DATA && comparator.ndb === undefined)) return;
    const writable = { [CONTROL]: comparator.control, [ADDRESS]: bits.addressHigh }[index] ?? 0xff;
    this.write(BANKS + shown * BANK_SIZE + index, value & writable);
  }

  private writeControl(value: number): void {
    const { armed, registers, run, system } = this;
    const writable = armed && system.quirks.armingLocksDebug ? ARM | COMRV : this.dialect.bits.c1;
    if (value & ARM) {
      this.lines.clear();
      Object.assign(run, { state: 1, flags: 0, lastLine: Infinity, lastSource: -1 });
    }
    this.write(DBGC1, (registers[DBGC1] & ~writable) | (value & writable));
    if (value & TRIG && this.armed && this.trigger()) this.force(this.action);
  }
}
