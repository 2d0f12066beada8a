import { type Address, PAGE_SIZE, PAGE_ZERO, inWindow, pageOf } from '../../address.js';
import type { Device, Location, Mapping, Place } from '../device.js';
import { locateInFlash } from './flash-pages.js';
import { CPU_SPACE, type MemoryModel, NOWHERE, type Region } from './model.js';
import { EEON, inSlot, movableMemory, registerRegion } from './movable.js';

const EEPROM_SLOT = 0x1000;

function unpaged(device: Device, mapping: Mapping): (Region & Place)[] {
  const eeprom = mapping.initee & EEON ? device.eeprom : undefined;
  return [
    registerRegion(device, mapping),
    inSlot('ram', device.ramSize, mapping.initrm, false),
    ...(eeprom ? [inSlot('eeprom', eeprom.size, mapping.initee, true, EEPROM_SLOT)] : []),
  ];
}

/** Those of the 912DG128, the one part that pages its own flash. */
const FIXED_PAGES = [undefined, 6, undefined, 7];

/** A flash without pages ends where the CPU's map does. */
function flashBehind({ flash, ppage }: Device, address: Address): Location {
  const extent = PAGE_SIZE - (address % PAGE_SIZE);
  if (flash && ppage) {
    const page = inWindow(address) ? pageOf(address) % PAGE_ZERO : FIXED_PAGES[address >> 14];
    return locateInFlash(flash, page ?? -1, address);
  }
  const offset = (flash?.size ?? 0) - CPU_SPACE + address;
  return offset >= 0 ? { kind: 'flash', offset, extent } : { ...NOWHERE, extent };
}

export const M68HC12_MEMORY: MemoryModel = {
  ...movableMemory(unpaged, flashBehind),
  fixedPages: FIXED_PAGES,
  pagesRepeat: false,
};
