import type { Address } from '../../../protocol/address.js';
import type { Access } from '../memory/system-bus.js';

/** A bus cycle that a comparator can match: a data access, or the fetch of a program word. */
export interface Cycle extends Omit<Access, 'cell'> {
  readonly fetch: boolean;
  /** How many cycles of its instruction follow it. */
  readonly cyclesLeft: () => number;
}

export type AddressTest = (address: Address) => boolean;
export type CycleTest = (cycle: Cycle) => boolean;

/** One armed breakpoint. A tagged one compares opcode addresses, and ignores `qualifies`. */
export interface Comparator {
  readonly tagged: boolean;
  readonly action: 'bdm' | 'swi';
  readonly matches: AddressTest;
  readonly qualifies: CycleTest;
}

/** A pair of control bits, the enable above the value, where 1 is a read. */
export function direction(pair: number): CycleTest {
  return ({ write }) => !(pair & 2) || write === !(pair & 1);
}

/** D15-0, and the lanes that are driven: the byte at an even address travels in the high one. */
export function dataBus({ address, size, value }: Cycle): { word: number; lanes: number } {
  const odd = address & 1;
  if (size === 1) return odd ? { word: value, lanes: 0xff } : { word: value << 8, lanes: 0xff00 };
  return { word: odd ? ((value << 8) | (value >> 8)) & 0xffff : value, lanes: 0xffff };
}

/** `ignored` is a pair of control bits, the high byte's above the low byte's. */
export function data(expected: number, ignored: number): CycleTest {
  const compared = (ignored & 2 ? 0 : 0xff00) | (ignored & 1 ? 0 : 0xff);
  return (cycle) => {
    const { word, lanes } = dataBus(cycle);
    return (compared & ~lanes) === 0 && ((word ^ expected) & compared) === 0;
  };
}

export function both(first: CycleTest, second: CycleTest): CycleTest {
  return (cycle) => first(cycle) && second(cycle);
}
