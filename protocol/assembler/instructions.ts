// From a mnemonic and its operands to a form of the instruction table.
import { pageOf } from '../address.js';
import { isAmong } from '../cpu12/as-run.js';
import { type Core, CORE } from '../cpu12/cores.js';
import { type Form, formsWithOpcode, isMove, PREBYTE } from '../cpu12/forms.js';
import type { ExtraField } from '../cpu12/modes.js';
import type { Device } from '../devices/device.js';
import { familyOf } from '../devices/families.js';
import { hex8 } from '../hex.js';
import { expression, type Scope, type Value } from './expression.js';
import { type DataOperand, dataOperand, nextOperand } from './operands.js';
import { readCounter, readTransfer } from './registers.js';
import type { Scanner } from './scanner.js';
import { valueOf } from './symbols.js';
import { bytesOf, hasRoomFor, type Written } from './written.js';

export interface CodeScope extends Scope {
  readonly device: Device | undefined;
  readonly core: Core;
}

/** The size is settled at once. The bytes can wait until every name is defined. */
export interface Encoding {
  readonly size: number;
  readonly bytes: () => number[];
}

/** Reads the operands of an instruction, given what `mnemonicsOf` has for its name. */
export function readInstruction(
  name: string,
  forms: readonly Form[] | number,
  scanner: Scanner,
  scope: CodeScope,
): Encoding {
  if (typeof forms === 'number') return { size: 2, bytes: () => [forms >> 8, forms & 0xff] };
  const { device, core, here: address } = scope;
  const written: Written = { name, scanner, address, core, form: forms[0], operands: [] };
  const { mnemonic, fields, extra } = written.form;
  if (device && isAmong(mnemonic, familyOf(device).unimplemented)) {
    const problem = `The ${device.name} has no ${name}, and will take it for a TRAP.`;
    scanner.warn(problem, scanner.at - name.length);
  }
  if (fields.length > 0 && !scanner.next()) scanner.fail(`${name} needs an operand.`);
  if (fields[0] !== extra[0]) readData(written, forms, scope);
  extra.forEach((field) => readExtra(written, field, forms, scope));
  return { size: written.form.length, bytes: () => bytesOf(written) };
}

/** Takes the shortest form where the values are known by now, and otherwise the longest. */
function readData(written: Written, forms: readonly Form[], scope: Scope): void {
  const { name, scanner } = written;
  const first = dataOperand(scanner, scope);
  const second = isMove(written.form)
    ? dataOperand(nextOperand(scanner, name, 'a destination'), scope)
    : undefined;
  const tryForms = (lenient: boolean): boolean =>
    forms.some((form) => {
      written.form = form;
      return suits(written, first, 0, lenient) && (!second || suits(written, second, 1, lenient));
    });
  if (!tryForms(false) && !tryForms(true)) refuse(written, forms, first, second);
  written.operands.push(first);
  if (second) written.operands.push(second);
}

/** `lenient` is for an instruction that has no long form: its offset is checked later. */
function suits(written: Written, operand: DataOperand, index: number, lenient: boolean): boolean {
  const mode = written.form.modes[index];
  if (operand.kind === 'immediate') return mode === 'IMM';
  if (operand.kind !== 'indexed') {
    const { term, forced } = operand.value;
    if (mode !== 'DIR') return mode === 'EXT';
    return forced ? forced === 1 : typeof term === 'number' && term >= 0 && term <= 0xff;
  }
  const { offset, indirect, step } = operand;
  if (indirect) return mode === (offset === 'D' ? '[D,IDX]' : '[IDX2]');
  if (typeof offset === 'string' || step || lenient) return mode === 'IDX';
  if (mode !== 'IDX' && mode !== 'IDX1') return mode === 'IDX2' && offset.forced !== 1;
  if (offset.forced) return offset.forced === 1 && mode === 'IDX1';
  const { term } = offset;
  return typeof term === 'number' && hasRoomFor(written, operand, term, index);
}

function refuse(
  { name, scanner }: Written,
  forms: readonly Form[],
  first: DataOperand,
  destination?: DataOperand,
): never {
  const { kind, at } = first;
  if (destination?.kind === 'immediate') {
    scanner.fail(
      'The destination comes second, and cannot be immediate. Leave out the #.',
      destination.at,
    );
  }
  if (forms.every(({ mode }) => mode === 'IMM')) {
    scanner.fail(`${name} takes only an immediate value. Put # before it.`, at);
  }
  const bracketed = [first, destination].find(
    (operand) => operand?.kind === 'indexed' && operand.indirect,
  );
  if (bracketed) scanner.fail(`${name} takes no brackets.`, bracketed.at);
  const problems = {
    immediate: 'needs an address, not a value. Leave out the #.',
    address: 'takes only an indexed operand, such as 2,X or name,PCR.',
    indexed: 'takes no indexed operand.',
  };
  return scanner.fail(`${name} ${problems[kind]}`, at);
}

function readExtra(
  written: Written,
  field: ExtraField,
  forms: readonly Form[],
  scope: Scope,
): void {
  const { name, scanner, operands } = written;
  switch (field) {
    case 'mask':
      nextOperand(scanner, name, 'a mask').take('#');
      operands.push({ kind: field, value: expression(scanner, scope) });
      return;
    case 'page':
      if (written.form.fields.includes(field))
        operands.push({ kind: field, value: readPage(written, scope) });
      return;
    case 'trap':
      operands.push({ kind: field, value: readTrap(written, scope) });
      return;
    case 'transfer': {
      const [from, to] = readTransfer(name, scanner, CORE[written.core].extended);
      // SEX has a form of its own for D, and is otherwise a TFR.
      if (from === 'D') written.form = forms[forms.length - 1];
      operands.push({ kind: 'register', name: from }, { kind: 'register', name: to });
      return;
    }
    default:
      if (field === 'loop') operands.push({ kind: 'register', name: readCounter(name, scanner) });
      nextOperand(scanner, name, 'a label to branch to');
      operands.push({ kind: field, value: expression(scanner, scope) });
  }
}

/** Without one, CALL takes the page of its label. */
function readPage({ name, scanner, operands: [target] }: Written, scope: Scope): Value {
  if (target.kind !== 'address' || scanner.next() === ',') {
    return expression(nextOperand(scanner, name, 'a page'), scope);
  }
  return { at: target.at, term: () => pageOf(valueOf(target.value.term)) & 0xff };
}

function readTrap({ scanner, core }: Written, scope: Scope): Value {
  const value = expression(scanner, scope);
  const opcode = valueOf(value.term);
  if (opcode >>> 8 === 0 && isUnused(opcode, core)) return value;
  return scanner.fail(
    `TRAP takes the number of an unused opcode: ${unusedOpcodes(core)}.`,
    value.at,
  );
}

const isUnused = (opcode: number, core: Core): boolean =>
  formsWithOpcode((PREBYTE << 8) | opcode, core)[0].mnemonic === 'TRAP';

/** Such as `$30 to $39, or $40 to $FF`. */
function unusedOpcodes(core: Core): string {
  const ranges: string[] = [];
  for (let last = 0, first = 0; last <= 0xff; last++) {
    if (!isUnused(last, core)) first = last + 1;
    else if (last === 0xff || !isUnused(last + 1, core)) {
      ranges.push(first === last ? hex8(last) : `${hex8(first)} to ${hex8(last)}`);
    }
  }
  return `${ranges.slice(0, -1).join(', ')}, or ${ranges[ranges.length - 1]}`;
}
