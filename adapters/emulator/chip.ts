import {
  type Address,
  cpuAddressOf,
  formatAddress,
  inWindow,
  pageOf,
} from '../../protocol/address.js';
import { STATUS } from '../../protocol/bdm/registers.js';
import type { Diagram } from '../../protocol/boards/diagram.js';
import { CORE } from '../../protocol/cpu12/cores.js';
import { pageRegistersOf } from '../../protocol/cpu12/page-registers.js';
import type { Registers } from '../../protocol/cpu12/registers.js';
import type { Device, Mapping } from '../../protocol/devices/device.js';
import { locate, mappingWritesFor, memoryOf } from '../../protocol/devices/memory-map.js';
import { FLASH_CONFIG, FSEC, configOffset, isProgrammable } from '../../protocol/devices/nvm.js';
import { Emitter } from '../../protocol/emitter.js';
import { BkgdError } from '../../protocol/errors.js';
import type { Segment } from '../../protocol/firmware/firmware.js';
import { mappingAtStart } from '../../protocol/monitor/loading.js';
import type { ResetMode } from '../adapter.js';
import type { Fault } from '../capabilities.js';
import { BdmModule } from './bdm/bdm-module.js';
import { BdmRom } from './bdm/bdm-rom.js';
import { BkgdPin } from './bdm/bkgd-pin.js';
import { TagPins } from './bdm/tag-pins.js';
import { chipPins } from './board/chip-pins.js';
import { OutsideClock } from './board/clock.js';
import { Parts } from './board/parts.js';
import { BREAKPOINT_MODULES } from './breakpoints/index.js';
import type { Cpu } from './cpu/cpu.js';
import { FaultDetector } from './faults.js';
import type { SavedCells } from './memory/cells.js';
import { IllegalAddressReset } from './memory/illegal-address.js';
import { PeripheralHost } from './peripheral-host.js';
import type { ResetCause } from './peripheral.js';
import { type Peripherals, attachPeripherals } from './peripherals/index.js';
import { DEFAULT_QUIRKS, type Quirks } from './quirks.js';
import { Sequencer, type RunEnd } from './run-control.js';
import { StateStore } from './state.js';
import { System, type SystemEvents } from './system.js';

const DEFAULT_CRYSTAL = 8e6;

export interface ChipOptions {
  readonly device: Device;
  /** The oscillator in Hz. */
  readonly crystal?: number;
  /** What is wired to it. Without one, displays are looked for on the known wirings. */
  readonly board?: Diagram;
  readonly quirks?: Partial<Quirks>;
  /** Halts a program that has gone wrong, where silicon would let it run wild. */
  readonly haltOnFault?: boolean;
}

export interface ChipEvents extends SystemEvents {
  reset: { cause: ResetCause };
}

export interface ChipState {
  readonly cpu: ReturnType<Cpu['save']>;
  readonly cells: SavedCells;
  readonly rest: readonly (readonly object[])[];
}

/** A whole microcontroller at its pins. It starts erased but unsecured, halted in special mode. */
export class Chip extends Emitter<ChipEvents> {
  readonly device: Device;
  readonly system: System;
  readonly control: Sequencer;
  readonly bdm: BdmModule;
  readonly bkgd: BkgdPin;
  readonly board: Peripherals;
  readonly parts: Parts;

  /** The state of what only listens to the chip, and so has no bearing on what it will do. */
  private readonly onlookers = new StateStore();
  private readonly rom: BdmRom;
  private readonly tagPins: TagPins;

  /** Use `createChip`, which also takes the chip and the crystal from a board. */
  constructor(options: ChipOptions) {
    super();
    const { device, crystal = DEFAULT_CRYSTAL, board, quirks, haltOnFault = false } = options;
    const system = new System(device, crystal, { ...DEFAULT_QUIRKS, ...quirks });
    const control = new Sequencer(system, haltOnFault);
    const host = new PeripheralHost(system, control);
    const rom = new BdmRom(system, control);
    const breakpoints = BREAKPOINT_MODULES[device.breakpointModule](system, control, rom);
    this.device = device;
    this.system = system;
    this.control = control;
    this.rom = rom;
    this.bdm = new BdmModule(system, control, rom);
    this.bkgd = new BkgdPin(
      system,
      control,
      rom,
      this.bdm,
      (activity) => host.stopsCore(activity),
      () => host.vcoClock,
    );
    this.tagPins = new TagPins(system, control, rom, () => breakpoints?.holdsTagInputs ?? false);
    this.board = attachPeripherals(host);
    const store = board ? system.store : this.onlookers;
    this.parts = new Parts(board, {
      chipName: device.name,
      chipPins: chipPins(this.board.ports, this.board.converters),
      clock: new OutsideClock(system.scheduler, control, this.onlookers),
      lasting: (initial) => store.lasting(initial),
      notice: (message) => host.notice(message),
    });

    if (haltOnFault) system.bus.attach(new FaultDetector(system, control));
    if (memoryOf(device).global) system.bus.attach(new IllegalAddressReset(system, control));
    system.bus.attach(this.tagPins);
    system.bus.attach(rom);
    system.on('serial', (payload) => this.emit('serial', payload));
    system.on('notice', (payload) => this.emit('notice', payload));
    control.on('restarted', (cause) => this.emit('reset', { cause }));
    this.unsecure();
    control.reset('power-on', 'special');
  }

  get cpu(): Cpu {
    return this.system.cpu;
  }

  get cycles(): number {
    return this.cpu.cycles;
  }

  get instructions(): number {
    return this.cpu.instructions;
  }

  get seconds(): number {
    return this.system.scheduler.seconds;
  }

  get busClock(): number {
    return this.system.scheduler.bus.hertz;
  }

  get halted(): boolean {
    return this.control.halted;
  }

  /** What caused the present halt, if a fault did. */
  get fault(): Fault | undefined {
    return this.control.fault;
  }

  get powered(): boolean {
    return this.control.pins.powered;
  }

  get resetLow(): boolean {
    return this.control.inReset;
  }

  registers(): Registers {
    const { a, b, d, x, y, sp, pc, ccr, ccrh, ppage } = this.cpu.registers;
    const all: Registers = {
      a,
      b,
      d,
      x,
      y,
      sp,
      pc,
      ccr: this.halted ? this.rom.state.ccr : ccr,
      ppage,
    };
    if (CORE[this.device.core].extended) all.ccrh = ccrh;
    for (const [name, offset] of pageRegistersOf(this.device)) all[name] = this.peek(offset);
    return all;
  }

  /** Reads a byte of the CPU's map, with no side effect. */
  peek(cpuAddress: number): number {
    return this.system.bus.peek(this.system.paged(cpuAddress & 0xffff));
  }

  /** Runs at full speed for this many bus cycles, or until BDM is entered or `stop` is called. */
  run(cycles: number): RunEnd {
    return this.control.runUntil(this.cycles + cycles);
  }

  /** From a listener or an observer: ends `run` after the instruction in progress. */
  stop(): void {
    this.control.stop();
  }

  /** Enters BDM by a means that silicon lacks: it works in WAI and STOP, and with ENBDM clear. */
  halt(): void {
    this.control.breakFromOutside();
    this.control.complete();
  }

  /** Halts with PC at the next instruction even if that is BGND. Only right after a step. */
  haltInPlace(): void {
    this.halt();
    this.rom.unskip();
  }

  /** Lets time pass, halted or not. */
  advance(seconds: number): void {
    this.control.advance(seconds);
  }

  /** Queues bytes for a serial receiver. */
  receive(port: number, data: Uint8Array): void {
    this.board.receive(port, data);
    this.control.attend();
  }

  /** A pulse on RESET, with BKGD low for special mode. */
  reset(mode: ResetMode): void {
    this.control.reset('pin', mode);
  }

  /** Resets, and runs from `entry` or else the reset vector, with ENBDM set so that BGND halts. */
  boot({ entry, mode = 'normal' }: { entry?: Address; mode?: ResetMode } = {}): void {
    this.reset(mode);
    this.rom.setStatus(STATUS.ENBDM, true);
    const start = entry ?? (this.peek(0xfffe) << 8) | this.peek(0xffff);
    this.remap(mappingAtStart({ entry }, this.device) ?? this.device.resetMapping);
    this.startAt(start);
  }

  /** Writes the mapping registers of a chip that has just been reset. */
  remap(mapping: Mapping): void {
    for (const [offset, value] of mappingWritesFor(this.device, mapping)) {
      this.system.registers.write8(offset, value);
    }
  }

  /** Runs from an address, in its page if it has one. */
  startAt(address: Address): void {
    const { registers } = this.cpu;
    registers.pc = cpuAddressOf(address);
    if (pageOf(address) && inWindow(address)) {
      registers.ppage = pageOf(address) & (this.device.ppage?.mask ?? 0);
    }
    if (this.halted) this.control.resume(false);
  }

  setResetPin(low: boolean): void {
    this.changePins({ resetLow: low }, 'pin');
  }

  /** MODC at the end of a reset, and TAGHI after TAGGO. */
  setBkgdPin(low: boolean): void {
    this.control.pins.bkgdLow = low;
    this.tagPins.update();
  }

  /** TAGLO after TAGGO. */
  setLstrbPin(low: boolean): void {
    this.control.pins.lstrbLow = low;
    this.tagPins.update();
  }

  /** RAM does not survive a power cut. */
  setPower(on: boolean): void {
    if (!on) this.system.bus.store(this.system.cells.start.ram, this.device.ramSize, 0);
    this.changePins({ powered: on }, 'power-on');
  }

  /** Puts bytes straight into memory, at the reset mapping, and leaves the chip unsecured. */
  preload(segments: readonly Segment[]): void {
    const { cells, cpu } = this.system;
    for (const { cell, data } of segments.flatMap((segment) => this.place(segment))) {
      cells.set(cell, data);
      cpu.memoryChanged(cell, data.length);
    }
    this.unsecure();
  }

  save(): ChipState {
    const { cpu, cells, store } = this.system;
    return { cpu: cpu.save(), cells: cells.save(), rest: [store.save(), this.onlookers.save()] };
  }

  restore(state: ChipState): void {
    const { system } = this;
    system.cells.restore(state.cells);
    system.store.restore(state.rest[0]);
    this.onlookers.restore(state.rest[1]);
    system.refresh();
    system.cpu.restore(state.cpu);
  }

  private changePins(change: Partial<Sequencer['pins']>, cause: ResetCause): void {
    const { control } = this;
    const before = control.inReset;
    Object.assign(control.pins, change);
    if (control.inReset && (!before || change.powered)) control.clear(cause, 'normal');
    else if (before && !control.inReset) control.reset(cause);
  }

  private place({ address, data }: Segment): { cell: number; data: Uint8Array }[] {
    const pieces = [];
    for (let at = 0; at < data.length;) {
      const { kind, offset, extent } = locate(this.device, address + at);
      if (kind === 'unmapped' || kind === 'registers') {
        throw new BkgdError(
          'outside-memory',
          `The ${this.device.name} has no memory at ${formatAddress(address + at)}. Check --device, and where the program was linked.`,
        );
      }
      const cell = this.system.cells.start[kind] + offset;
      pieces.push({ cell, data: data.subarray(at, at + extent) });
      at += extent;
    }
    return pieces;
  }

  private unsecure(): void {
    const { flash } = this.device;
    if (!isProgrammable(flash)) return;
    const offset = configOffset(flash, FLASH_CONFIG.SECURITY);
    const array = this.system.flash;
    array.fill(offset, 1, (array.bytes[offset] & ~FSEC.SEC) | FSEC.UNSECURED);
  }
}
