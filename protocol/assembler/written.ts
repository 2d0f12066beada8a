// An instruction as its line gives it. Its values are checked once every name is defined.
import { type Address, cpuAddressOf, formatAddress, pageOf } from '../address.js';
import type { Core } from '../cpu12/cores.js';
import { encode } from '../cpu12/encode.js';
import { type Form, pcAsBase } from '../cpu12/forms.js';
import type { Operand, RegisterName } from '../cpu12/instruction.js';
import type { OperandMode } from '../cpu12/modes.js';
import { signExtend } from '../cpu12/postbytes.js';
import type { Value } from './expression.js';
import { mnemonicsOf } from './mnemonics.js';
import type { DataOperand, Indexed } from './operands.js';
import type { Scanner } from './scanner.js';
import { fitted, isBanked } from './sizes.js';
import { valueOf } from './symbols.js';

const OFFSET_BITS: Partial<Record<OperandMode, number>> = {
  IDX: 5,
  IDX1: 9,
  IDX2: 16,
  '[IDX2]': 16,
};
const BRANCH_BITS = { rel8: 8, loop: 9, rel16: 16 };

type WrittenOperand =
  | DataOperand
  | { readonly kind: 'register'; readonly name: RegisterName }
  | { readonly kind: 'mask' | 'page' | 'trap' | keyof typeof BRANCH_BITS; readonly value: Value };

export interface Written {
  /** The mnemonic as it is spelt there, in capitals. */
  readonly name: string;
  readonly scanner: Scanner;
  readonly address: Address;
  readonly core: Core;
  form: Form;
  readonly operands: WrittenOperand[];
}

const fits = (value: number, bits: number): boolean => value === signExtend(value, bits);

export function bytesOf(written: Written): number[] {
  const operands = written.operands.map((operand, index) => checked(written, operand, index));
  return encode(written.form, operands, written.address);
}

/** Whether the form has room for `value` as the offset of its operand at `index`. */
export function hasRoomFor(
  written: Written,
  operand: Indexed,
  value: number,
  index: number,
): boolean {
  return fits(
    offsetOf(written, operand, value, index),
    OFFSET_BITS[written.form.modes[index]] ?? 0,
  );
}

function offsetOf(
  { address, form, core }: Written,
  { relative }: Indexed,
  value: number,
  index: number,
): number {
  if (!relative) return value;
  const second = index === 1 && form.mode === 'IDX-IDX';
  return signExtend(value - pcAsBase(address, form, core, second), 16);
}

function checked(written: Written, operand: WrittenOperand, index: number): Operand {
  const { scanner, form } = written;
  const { kind } = operand;
  switch (kind) {
    case 'register':
      return operand;
    case 'indexed': {
      const { base, step, indirect } = operand;
      return { kind, base, offset: checkedOffset(written, operand, index), step, indirect, pc: 0 };
    }
    case 'immediate':
      return { kind, size: form.size, value: fitted(scanner, operand.value, form.size) };
    case 'address':
      return checkedAddress(written, operand.value);
    case 'mask':
    case 'page':
    case 'trap':
      return { kind, value: fitted(scanner, operand.value, 1, kind) };
    default:
      return checkedTarget(written, operand.value, BRANCH_BITS[kind]);
  }
}

function checkedAddress(written: Written, { term, at }: Value): Operand {
  const { scanner, form } = written;
  // A forced size chose the form, and does not excuse an address that is too large for it.
  const value = { term, at, forced: undefined };
  if (form.mnemonic === 'JSR' || form.mnemonic === 'JMP') checkPage(written, value);
  const kind = form.mode === 'DIR' ? 'direct' : 'extended';
  return { kind, value: fitted(scanner, value, kind === 'direct' ? 1 : 2, 'address') };
}

function checkedOffset(
  written: Written,
  operand: Indexed,
  index: number,
): number | 'A' | 'B' | 'D' {
  const { scanner, name, form } = written;
  const { offset, step, base, at } = operand;
  if (step && (base === 'PC' || typeof offset === 'string')) {
    scanner.fail('Only X, Y and SP can move, and only by a constant, as in 1,X+.', at);
  }
  if (typeof offset === 'string') return offset;
  const bits = OFFSET_BITS[form.modes[index]] ?? 5;
  const given = bits === 16 ? fitted(scanner, offset, 2, 'offset') : valueOf(offset.term);
  if (step) {
    if (given < 1 || given > 8) scanner.fail(`${base} can move by 1 to 8, not by ${given}.`, at);
    return operand.down ? -given : given;
  }
  const value = offsetOf(written, operand, given, index);
  if (bits === 16 || fits(value, bits)) return value;
  const range =
    bits === 5 ? `${name} takes an offset of -16 to 15` : 'After < an offset is -256 to 255';
  const fix = bits === 5 ? 'Go through a register, or use LEAX or LEAY first.' : 'Leave out the <.';
  return scanner.fail(`${range}, and this is ${value}. ${fix}`, at);
}

function checkPage({ name, scanner, address }: Written, { term, at }: Value): void {
  const target = valueOf(term);
  const page = pageOf(address);
  if (page === 0 || !isBanked(target) || pageOf(target) === page) return;
  const problem = `${name} stays in this page, and ${formatAddress(target)} is in another.`;
  scanner.warn(`${problem} Use CALL and RTC.`, at);
}

function checkedTarget(written: Written, target: Value, bits: number): Operand {
  const { name, scanner, address, form, core } = written;
  checkPage(written, target);
  const value = fitted(scanner, target, 2, 'address');
  const distance = signExtend(value - cpuAddressOf(address + form.length), 16);
  if (fits(distance, bits)) return { kind: 'relative', value };
  const reach = 1 << (bits - 1);
  const long = name === 'BSR' ? 'JSR' : `L${name}`;
  const fix = mnemonicsOf(core).has(long)
    ? `Use ${long}.`
    : 'Branch to a nearer LBRA that leads there.';
  const way = distance < 0 ? `${-distance} bytes back` : `${distance} bytes ahead`;
  return scanner.fail(
    `The target is ${way}, and ${name} reaches ${reach} back and ${reach - 1} ahead. ${fix}`,
    target.at,
  );
}
