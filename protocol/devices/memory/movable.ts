// What the M68HC12 and the HCS12 share: INITRG, INITRM and INITEE lay memories over the flash.
import { type Address, cpuAddressOf } from '../../address.js';
import type { Device, Location, Mapping, MemoryKind, Place } from '../device.js';
import type { MemoryModel, Region } from './model.js';

/** The mapping registers place things on 2K boundaries at the finest. */
const SMALLEST_SLOT = 0x800;
export const EEON = 0x01;

/** INITRG comes last, as it takes the other two with it. */
export const INIT_REGISTERS = { initrm: 0x10, initee: 0x12, initrg: 0x11 } as const;

export function registerBase(mapping: Mapping): number {
  return (mapping.initrg & 0xf8) << 8;
}

export function registerRegion(device: Device, mapping: Mapping): Region & Place {
  const start = registerBase(mapping);
  return { kind: 'registers', offset: 0, start, length: device.registerBlockSize };
}

export const slotFor = (size: number): number =>
  Math.max(SMALLEST_SLOT, 2 ** Math.ceil(Math.log2(size)));

/** Places an array at the top or bottom of the slot that `init` selects. */
export function inSlot(
  kind: MemoryKind,
  length: number,
  init: number,
  top: boolean,
  slot = slotFor(length),
): Region & Place {
  return { kind, offset: 0, start: ((init << 8) & -slot) + (top ? slot - length : 0), length };
}

/** The first of `regions` that holds the address, or else what lies behind them. */
function overlay(regions: readonly Region[], address: number, behind: Location): Location {
  let limit = Infinity;
  for (const { kind, start, length } of regions) {
    const offset = cpuAddressOf(address) - start;
    if (offset < 0) limit = Math.min(limit, -offset);
    else if (offset < length) return { kind, offset, extent: Math.min(limit, length - offset) };
  }
  return { ...behind, extent: Math.min(limit, behind.extent) };
}

/** A model but for its flash pages: the `unpaged` memories, over what lies `behind` them. */
export function movableMemory(
  unpaged: MemoryModel['unpaged'],
  behind: (device: Device, address: Address, mapping: Mapping) => Location,
): Omit<MemoryModel, 'fixedPages' | 'pagesRepeat'> {
  return {
    dataWindows: [],
    mappingRegisters: INIT_REGISTERS,
    unpaged,
    locate: (device, address, mapping) =>
      overlay(unpaged(device, mapping), address, behind(device, address, mapping)),
    pagedNames: () => [],
  };
}
