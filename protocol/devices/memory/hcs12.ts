import { type Address, PAGE_SIZE, cpuAddressOf, inWindow, pageOf } from '../../address.js';
import type { Device, Location, Mapping, Place } from '../device.js';
import { locateInFlash, repeatedPage } from './flash-pages.js';
import { type MemoryModel, NOWHERE, type Region } from './model.js';
import { EEON, inSlot, movableMemory, registerRegion, slotFor } from './movable.js';

export const FIXED_PAGES = [0x3d, 0x3e, undefined, 0x3f];
const RAMHAL = 0x01;
/** In MEMSIZ1. Both bits are set if flash fills all 64K. */
const ROM_SW = 0xc0;

function unpaged(device: Device, mapping: Mapping): (Region & Place)[] {
  const { initrm, initee } = mapping;
  const size = initee & EEON ? (device.eeprom?.size ?? 0) : 0;
  // An EEPROM smaller than its slot shows twice.
  const ends = size === 0 ? [] : size < slotFor(size) ? [false, true] : [false];
  return [
    registerRegion(device, mapping),
    inSlot('ram', device.ramSize, initrm, (initrm & RAMHAL) !== 0),
    ...ends.map((top) => inSlot('eeprom', size, initee, top)),
  ];
}

function flashBehind({ flash, memsiz = 0 }: Device, address: Address): Location {
  const quarter = cpuAddressOf(address) >> 14;
  if (!flash || (quarter === 0 && (memsiz & ROM_SW) !== ROM_SW)) {
    return { ...NOWHERE, extent: PAGE_SIZE - (address % PAGE_SIZE) };
  }
  const page = inWindow(address) ? pageOf(address) : FIXED_PAGES[quarter];
  return locateInFlash(flash, page || repeatedPage(flash, 0), address);
}

export const HCS12_MEMORY: MemoryModel = {
  ...movableMemory(unpaged, flashBehind),
  fixedPages: FIXED_PAGES,
  pagesRepeat: true,
};
