import type { Address } from '../address.js';
import { fieldLength, isReversed } from './fields.js';
import { type Form, PREBYTE } from './forms.js';
import type { Operand } from './instruction.js';
import type { Mnemonic } from './instruction-table.js';
import { EXTENSION_BYTES, type IndexedMode } from './modes.js';
import { EXTENDED_TRANSFER, indexedPostbyte, registerCode, transferPostbyte } from './postbytes.js';

/** The bits of the postbyte that tell apart the mnemonics that share an opcode. */
// prettier-ignore
const CHOICES: Partial<Record<Mnemonic, number>> = {
  EXG: 0x80, SEX: EXTENDED_TRANSFER, DBNE: 0x20, TBEQ: 0x40, TBNE: 0x60, IBEQ: 0x80, IBNE: 0xa0,
};

/** The inverse of `decode`. The operands must suit the form: each is cut to the size of its field. */
export function encode(form: Form, operands: readonly Operand[], address: Address): number[] {
  const { opcode } = form;
  const bytes = opcode > 0xff ? [PREBYTE, opcode & 0xff] : [opcode];
  const put = (value: number, size: number): void => {
    if (size > 1) bytes.push((value >> 8) & 0xff);
    if (size > 0) bytes.push(value & 0xff);
  };
  const next = address + form.length;
  const ordered = isReversed(form.modes) ? operands.toReversed() : operands;

  form.fields.forEach((field, i) => {
    const operand = ordered[i];
    if (operand.kind === 'indexed') {
      const mode = field as IndexedMode;
      put(indexedPostbyte(operand, mode), 1);
      if (typeof operand.offset === 'number') put(operand.offset, EXTENSION_BYTES[mode]);
    } else if (operand.kind === 'register') {
      const choice = CHOICES[form.mnemonic] ?? 0;
      const other = ordered[i + 1];
      if (other.kind === 'register') put(choice | transferPostbyte(operand.name, other.name), 1);
      if (other.kind !== 'relative') return;
      const offset = other.value - next;
      put(choice | ((offset & 0x100) >> 4) | registerCode(operand.name), 1);
      put(offset, 1);
    } else if (operand.kind === 'trap') {
      bytes[1] = operand.value;
    } else if (operand.kind === 'relative') {
      put(operand.value - next, field === 'rel16' ? 2 : 1);
    } else {
      put(operand.value, fieldLength(field, form.size));
    }
  });
  return bytes;
}
