// The 812A4 with its memory on the board, and its three windows onto that.
import {
  type Address,
  PAGE_SIZE,
  PAGE_ZERO,
  PROGRAM_WINDOW,
  type Window,
  cpuAddressOf,
  isIn,
  pageOf,
  pagedAddress,
  pagedOffset,
} from '../../address.js';
import type { Device, Location, Mapping, Place } from '../device.js';
import { M68HC12_MEMORY } from './m68hc12.js';
import { CPU_SPACE, type ChipWindow, type MemoryModel } from './model.js';
import { INIT_REGISTERS, movableMemory } from './movable.js';

export const DATA_WINDOW: ChipWindow = {
  name: 'dpage',
  start: 0x7000,
  size: 0x1000,
  register: 0x34,
  reset: 0,
};
export const EXTRA_WINDOW: ChipWindow = {
  name: 'epage',
  start: 0x0400,
  size: 0x400,
  register: 0x36,
  reset: 0,
};

/** Each window has a memory of its own, and their offsets follow each other in this order. */
const WINDOWS = [PROGRAM_WINDOW, DATA_WINDOW, EXTRA_WINDOW];
const PWEN = 0x40;
/** The bit of WINDEF that opens each. */
const ENABLES = [
  ['PWEN', PWEN],
  ['DWEN', 0x80],
  ['EWEN', 0x20],
] as const;
/** In MISC: the extra window is at $0000. */
export const EWDIR = 0x80;

const sizeOf = (windows: readonly Window[]): number =>
  windows.reduce((sum, { size }) => sum + PAGE_ZERO * size, 0);
const startOf = (window: Window): number => sizeOf(WINDOWS.slice(0, WINDOWS.indexOf(window)));

export const BOARD_MEMORY_SIZE = sizeOf(WINDOWS);

function whyClosed({ name }: Window, { windef = 0, misc = 0 }: Mapping): string | undefined {
  const [bit, mask] = ENABLES[WINDOWS.findIndex((window) => window.name === name)];
  if (!(windef & mask)) return `its window is closed, since ${bit} is clear in WINDEF`;
  return name === 'epage' && misc & EWDIR
    ? 'EWDIR in MISC has moved its window to $0000'
    : undefined;
}

function onBoard(address: Address, mapping: Mapping): Location {
  const cpuAddress = cpuAddressOf(address);
  const shown = WINDOWS.filter((window) => pageOf(address) > 0 || !whyClosed(window, mapping));
  const window = shown.find((each) => isIn(each, address));
  if (window) {
    const offset = startOf(window) + pagedOffset(window, address);
    return { kind: 'external', offset, extent: window.start + window.size - cpuAddress };
  }
  // Outside a window the upper address lines are high.
  const offset = sizeOf([PROGRAM_WINDOW]) - CPU_SPACE + cpuAddress;
  const ahead = shown.map(({ start }) => start - cpuAddress).filter((distance) => distance > 0);
  return {
    kind: 'external',
    offset,
    extent: Math.min(PAGE_SIZE - (address % PAGE_SIZE), ...ahead),
  };
}

/** The second name is for page $EE of the extra window, whose first belongs to the EEPROM. */
function pagedNames(_: Device, { kind, offset }: Place): Address[] {
  const window = WINDOWS.findLast((each) => offset >= startOf(each));
  if (kind !== 'external' || !window) return [];
  const name = pagedAddress(window, offset - startOf(window));
  return [name, name | (PAGE_ZERO << 16)];
}

export const EXPANDED_MEMORY: MemoryModel = {
  ...M68HC12_MEMORY,
  ...movableMemory(M68HC12_MEMORY.unpaged, (_, address, mapping) => onBoard(address, mapping)),
  dataWindows: [DATA_WINDOW, EXTRA_WINDOW],
  mappingRegisters: { misc: 0x13, windef: 0x37, ...INIT_REGISTERS },
  whyClosed,
  opensProgramWindow: { windef: PWEN },
  pagedNames,
};
