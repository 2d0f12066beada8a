import {
  type Address,
  PAGE_SIZE,
  cpuAddressOf,
  inWindow,
  pageOf,
} from '../../../protocol/address.js';
import type { Instruction } from '../../../protocol/cpu12/decode.js';
import type { Unsubscribe } from '../../../protocol/emitter.js';
import type { BdmRom } from '../bdm/bdm-rom.js';
import type { MarkVerdict } from '../cpu/bus.js';
import type { Access, BusMonitor } from '../memory/system-bus.js';
import type { Sequencer } from '../run-control.js';
import type { System } from '../system.js';
import type { Comparator, Cycle } from './comparator.js';
import { ForcedBreak, cyclesAfterData, cyclesAfterFetch } from './forced-break.js';

/** Every module's registers lie in the 16 bytes from here. */
export const BASE = 0x20;

/** The instruction queue holds three aligned words, from the one with the next opcode. */
const QUEUE_BYTES = 6;
/** Those bytes have run or been flushed after this long. */
const QUEUE_LIFETIME_CYCLES = 32;

/** What all kinds of breakpoint hardware share: tags, forced breaks and the queue. */
export abstract class BreakpointModule implements BusMonitor {
  protected readonly registers: Uint8Array;

  private comparators: readonly Comparator[] = [];
  private settings = '';
  private marking = false;
  private following: Unsubscribe | undefined;
  /** Bytes that were already in the queue when the program armed a tag, and so carry none. */
  private readonly untagged;
  private readonly forcedBreak: ForcedBreak;
  /** The data accesses so far of the instruction that ends at this cycle. */
  private readonly accesses;

  constructor(
    protected readonly system: System,
    private readonly control: Sequencer,
    protected readonly rom: BdmRom,
    registerCount = 0x10,
  ) {
    this.registers = system.state(new Uint8Array(registerCount));
    this.untagged = system.state({ after: 0, before: 0, untilCycle: 0 });
    this.forcedBreak = new ForcedBreak(system, control);
    this.accesses = system.state({ count: 0, endCycle: 0 });
    system.onRefresh(() => this.update());
    system.bus.attach(this);
  }

  /** Whether the TAGHI and TAGLO pins are cut off. */
  get holdsTagInputs(): boolean {
    return false;
  }

  isMarked(address: Address): boolean {
    return this.comparators.some(({ tagged, matches }) => tagged && matches(address));
  }

  atMark(address: Address): MarkVerdict {
    if (!this.isMarked(address) || this.wasQueuedUntagged(address)) return 'run';
    const action = this.reachTag(address);
    if (action !== 'bdm') return action ?? 'run';
    if (this.rom.state.tracing) return 'run';
    // With ENBDM clear the ROM returns at once, to the same tag.
    if (this.rom.enabled) this.control.breakAtMark();
    return 'stop';
  }

  watches(): boolean {
    return this.following !== undefined;
  }

  access({ address, size, value, write }: Access): void {
    // Another monitor may be the one that watches, and that is no part of the chip's state.
    if (!this.watches()) return;
    const { accesses } = this;
    const { cycles, accessDetail } = this.system.cpu;
    if (accesses.endCycle !== cycles) accesses.count = 0;
    accesses.endCycle = cycles;
    const index = accesses.count++;
    const cyclesLeft = (): number => cyclesAfterData(accessDetail, index);
    // Spelt out: a spread here would cost more than all the rest of the instruction.
    this.see({ address, size, value, write, fetch: false, cyclesLeft });
  }

  vectorTaken(vector: number): void {
    this.forcedBreak.vectorTaken(vector);
  }

  /** Shows the comparators a bus cycle. */
  protected see(cycle: Cycle): void {
    for (const { tagged, matches, qualifies, action } of this.comparators) {
      if (!tagged && matches(cycle.address) && qualifies(cycle)) return this.force(action, cycle);
    }
  }

  /** The breakpoints that the registers now ask for. */
  protected abstract compile(): Comparator[];

  /** Whether the module needs opcode addresses, or bus cycles, for more than its comparators. */
  protected needs(): { tags: boolean; cycles: boolean } {
    return { tags: false, cycles: false };
  }

  /** A tagged opcode has come to the head of the queue. */
  protected reachTag(address: Address): Comparator['action'] | undefined {
    return this.comparators.find(({ tagged, matches }) => tagged && matches(address))?.action;
  }

  protected force(action: Comparator['action'], cycle?: Cycle): void {
    if (action === 'bdm' && !this.rom.enabled) return;
    const { lateForcedBreak, promptForcedBreak } = this.system.quirks;
    const byQuirk = action === 'bdm' && !cycle?.fetch && (lateForcedBreak || promptForcedBreak);
    if (byQuirk) this.control.breakAfter(lateForcedBreak ? 1 : 0);
    else this.forcedBreak.request(action, cycle?.cyclesLeft() ?? Infinity);
  }

  /** Claims plain registers, given the bits of each that exist. */
  protected mapRegisters(first: number, writable: readonly number[]): void {
    this.system.map(BASE + first, writable.length, {
      read: (index) => this.registers[first + index],
      write: (index, value) => this.write(first + index, value & writable[index]),
    });
  }

  protected write(offset: number, value: number): void {
    const { cpu, bdmAccess } = this.system;
    const { marking } = this;
    this.registers[offset] = value;
    this.update();
    if (bdmAccess || marking) return;
    const after = cpu.instructionAddress;
    const untilCycle = cpu.cycles + QUEUE_LIFETIME_CYCLES;
    Object.assign(this.untagged, { after, before: (after & ~1) + QUEUE_BYTES, untilCycle });
  }

  protected word(offset: number): number {
    return (this.registers[offset] << 8) | this.registers[offset + 1];
  }

  /** XAB19-14, if the address selects a page. */
  protected pageLines(address: Address, inFixedFlash: boolean): number | undefined {
    if (inWindow(address)) return pageOf(address);
    const { cells, memoryMap } = this.system;
    if (!inFixedFlash || cells.kindOf(memoryMap.cellOf(address)) !== 'flash') return undefined;
    return Math.min(0x3d + Math.floor(address / PAGE_SIZE), 0x3f);
  }

  protected afterInstruction({ address, flow }: Instruction, taken: boolean): void {
    const jumped = flow.conditional ? taken : flow.kind !== 'none' && flow.kind !== 'wait';
    // An exception fills the queue itself.
    if (flow.kind === 'software-interrupt') return;
    this.fillQueue(jumped ? undefined : (cpuAddressOf(address) & ~1) + QUEUE_BYTES);
  }

  /** What the debug modules record of an instruction that has just run, if anything. */
  protected changeOfFlow(
    { address, flow }: Instruction,
    taken: boolean,
  ): { flow: 'source' | 'destination'; address: Address } | undefined {
    if (flow.indexed || flow.kind === 'return' || flow.kind === 'interrupt-return') {
      return { flow: 'destination', address: this.system.paged(this.system.cpu.registers.pc) };
    }
    return flow.conditional && taken ? { flow: 'source', address } : undefined;
  }

  protected afterException?(vector: number): void;

  protected update(): void {
    const settings = this.registers.join();
    if (settings === this.settings) return;
    this.settings = settings;
    this.comparators = this.compile();
    const needs = this.needs();
    const marking = needs.tags || this.comparators.some(({ tagged }) => tagged);
    if (marking || this.marking) this.system.cpu.marksChanged();
    this.marking = marking;
    this.follow(needs.cycles || this.comparators.some(({ tagged }) => !tagged));
  }

  private follow(wanted: boolean): void {
    const { cpu } = this.system;
    if (wanted === this.watches()) return;
    this.following?.();
    this.following = !wanted
      ? undefined
      : cpu.observe({
          instruction: (instruction, taken) => this.afterInstruction(instruction, taken),
          exception: (vector) => {
            this.afterException?.(vector);
            this.fillQueue(undefined);
          },
        });
    cpu.remap();
  }

  /** Shows the comparators the program fetches, from `first` or else from the new PC. */
  private fillQueue(first: number | undefined): void {
    const { system } = this;
    const head = system.cpu.registers.pc & ~1;
    const start = first ?? head;
    const count = (head + QUEUE_BYTES - start) / 2;
    const { accessDetail } = system.cpu;
    for (let index = 0; index < count; index++) {
      const address = system.paged((start + 2 * index) & 0xffff);
      const cyclesLeft = (): number => cyclesAfterFetch(accessDetail, index, count);
      const value = system.bus.peekCells(system.memoryMap.cellOf(address), 2);
      this.see({ address, size: 2, value, write: false, fetch: true, cyclesLeft });
    }
  }

  private wasQueuedUntagged(address: Address): boolean {
    const { untagged } = this;
    const { cycles, instructionAddress: from } = this.system.cpu;
    const inLine = from >= untagged.after && from < address && address < untagged.before;
    if (!inLine || cycles > untagged.untilCycle) return false;
    untagged.after = address;
    return true;
  }
}
