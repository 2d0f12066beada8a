import type { Address, Window } from '../../address.js';
import type { Device, Location, Mapping, MemoryKind, Place } from '../device.js';

export const CPU_SPACE = 0x10000;
export const NOWHERE: Location = { kind: 'unmapped', offset: 0, extent: 1 };

export interface Region {
  readonly kind: MemoryKind;
  readonly start: Address;
  readonly length: number;
}

/** A window as one chip has it. */
export interface ChipWindow extends Window {
  /** Its page register's offset in the register block, and that register's value after reset. */
  readonly register: number;
  readonly reset: number;
}

/** A run of one memory in the global address space. */
export interface GlobalRegion extends Place {
  readonly start: number;
  readonly length: number;
}

/** A global address, and how many CPU addresses from here on lead to those that follow it. */
export interface GlobalRun {
  readonly global: number;
  readonly extent: number;
}

/** The flat address space behind the windows, which comparators and flash commands use. */
export interface GlobalSpace {
  regions(device: Device): GlobalRegion[];
  /** Where the CPU reaches with this address while its window, if it has one, shows `page`. */
  translate(device: Device, cpuAddress: number, page: number, mapping: Mapping): GlobalRun;
  /** GPAGE's offset in the register block, if the CPU has global loads and stores. */
  readonly gpage?: number;
}

/** How the chips of a family lay their memory out. `memory-map.ts` has the questions to ask. */
export interface MemoryModel {
  /** The windows other than the program window. */
  readonly dataWindows: readonly ChipWindow[];
  /** Why a window shows no page at its usual place, on a chip that can close one. */
  whyClosed?(window: Window, mapping: Mapping): string | undefined;
  /** What opens the program window, on a chip whose reset closes it. */
  readonly opensProgramWindow?: Partial<Mapping>;
  /** The offsets of the registers that `Mapping` holds, in the order in which to write them. */
  readonly mappingRegisters: Readonly<Partial<Record<keyof Mapping, number>>>;
  /** The flash page that each quarter of the CPU's map shows. The third is the window. */
  readonly fixedPages: readonly (number | undefined)[];
  /** Whether PPAGE's upper bits are ignored, so that the flash shows again in the pages it lacks. */
  readonly pagesRepeat: boolean;
  /** Registers, RAM and EEPROM outside the windows. Where they overlap, the earlier shows. */
  readonly unpaged: (device: Device, mapping: Mapping) => (Region & Place)[];
  /** Takes a CPU address, or one with a page for its window. */
  locate(device: Device, address: Address, mapping: Mapping): Location;
  /** The names of a byte in the windows, for memory other than flash. */
  pagedNames(device: Device, place: Place): Address[];
  readonly global?: GlobalSpace;
}
