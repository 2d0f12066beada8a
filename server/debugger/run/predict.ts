// What an instruction will do, worked out from the registers. The chips have no flag that says
// which watchpoint was hit, and PC alone does not say whether the BDM ROM added 1 to it.
import { cpuAddressOf } from '../../../protocol/address.js';
import { CORE } from '../../../protocol/cpu12/cores.js';
import type { Instruction, Operand } from '../../../protocol/cpu12/instruction.js';
import { CCR, type CommonRegister, type Registers } from '../../../protocol/cpu12/registers.js';

export interface Access {
  readonly kind: 'read' | 'write';
  readonly address: number;
  readonly length: number;
  /** GPAGE, if that goes above `address`. */
  readonly gpage?: number;
}

export type ReadMemory = (cpuAddress: number, length: number) => Promise<Uint8Array>;

const key = (name: string): CommonRegister => name.toLowerCase() as CommonRegister;

export const nextAddress = ({ address, length }: Instruction): number =>
  cpuAddressOf(address + length);

export async function readWord(read: ReadMemory, address: number): Promise<number> {
  const [high, low] = await read(cpuAddressOf(address), 2);
  return (high << 8) | low;
}

/** The addresses of the memory operands, in source order. */
async function operandAddresses(
  { operands }: Instruction,
  before: Registers,
  read: ReadMemory,
): Promise<number[]> {
  const registers = { ...before };
  const addresses: number[] = [];
  for (const operand of operands) {
    if (operand.kind === 'direct' || operand.kind === 'extended') addresses.push(operand.value);
    if (operand.kind !== 'indexed') continue;
    const base = operand.base === 'PC' ? operand.pc : registers[key(operand.base)];
    const offset =
      typeof operand.offset === 'number' ? operand.offset : before[key(operand.offset)];
    if (operand.step) registers[key(operand.base)] += offset;
    const address = cpuAddressOf(operand.step === 'post' ? base : base + offset);
    addresses.push(operand.indirect ? await readWord(read, address) : address);
  }
  return addresses;
}

/** The bytes that the cycles with this letter move: lower case is a byte, upper case a word. */
function bytesMoved({ form, core }: Instruction, letter: string): number {
  const count = (wanted: string): number => form.access[core].split(wanted).length - 1;
  return count(letter) + 2 * count(letter.toUpperCase());
}

/** The data accesses, except those of the looping fuzzy instructions. */
export async function accessesOf(
  instruction: Instruction,
  before: Registers,
  read: ReadMemory,
): Promise<Access[]> {
  const [first, second = first] = await operandAddresses(instruction, before, read);
  const gpage = instruction.form.global ? before.gpage : undefined;
  const reads = (address: number, length: number): Access => ({
    kind: 'read',
    address,
    length,
    gpage,
  });
  const writes = (address: number, length: number): Access => ({
    kind: 'write',
    address,
    length,
    gpage,
  });
  if (instruction.mnemonic === 'MEM') return [reads(before.x, 4), writes(before.y, 1)];
  if (instruction.mnemonic === 'EMACS') {
    return [reads(before.x, 2), reads(before.y, 2), reads(first, 4), writes(first, 4)];
  }
  const pushed = bytesMoved(instruction, 's');
  return [
    reads(first, bytesMoved(instruction, 'r')),
    writes(second, bytesMoved(instruction, 'w')),
    reads(before.sp, bytesMoved(instruction, 'u')),
    writes(cpuAddressOf(before.sp - pushed), pushed),
  ].filter(({ address, length }) => length > 0 && address !== undefined);
}

/** The index registers as they were before the instruction, unless it loaded them. */
export function undoSteps(instruction: Instruction, after: Registers): Registers {
  const before = { ...after };
  before.sp += bytesMoved(instruction, 's') - bytesMoved(instruction, 'u');
  for (const operand of instruction.operands) {
    if (operand.kind === 'indexed' && operand.step && typeof operand.offset === 'number') {
      before[key(operand.base)] -= operand.offset;
    }
  }
  return before;
}

/** Where the instruction went. Call it after the step, with the registers from before. */
export async function successorOf(
  instruction: Instruction,
  before: Registers,
  read: ReadMemory,
): Promise<number> {
  const { core, flow, target, vector } = instruction;
  if (vector !== undefined) return readWord(read, vector);
  switch (flow.kind) {
    case 'return':
      return readWord(read, before.sp + (flow.far ? 1 : 0));
    case 'interrupt-return':
      return readWord(read, before.sp + CORE[core].frame.pc);
    case 'branch':
    case 'jump':
    case 'call':
      if (flow.conditional && !(await isTaken(instruction, before, read))) break;
      return cpuAddressOf(target ?? (await operandAddresses(instruction, before, read))[0]);
  }
  return nextAddress(instruction);
}

async function isTaken(
  instruction: Instruction,
  before: Registers,
  read: ReadMemory,
): Promise<boolean> {
  const { mnemonic, operands, form } = instruction;
  const [subject, mask] = operands as (Operand | undefined)[];
  if (subject?.kind === 'register') {
    const change = { D: -1, I: 1 }[mnemonic[0]] ?? 0;
    const limit = subject.name === 'A' || subject.name === 'B' ? 0xff : 0xffff;
    return (((before[key(subject.name)] + change) & limit) === 0) === mnemonic.endsWith('EQ');
  }
  if (mask?.kind === 'mask') {
    const [byte] = await read((await operandAddresses(instruction, before, read))[0], 1);
    return ((mnemonic === 'BRSET' ? ~byte : byte) & mask.value) === 0;
  }
  const [n, z, v, c] = [CCR.N, CCR.Z, CCR.V, CCR.C].map((flag) => (before.ccr & flag) !== 0);
  // The opcodes come in pairs: the odd one branches on the condition, the even one on its opposite.
  const conditions = [false, c || z, c, z, v, n, n !== v, z || n !== v];
  return conditions[(form.opcode & 0x0f) >> 1] === ((form.opcode & 1) === 1);
}
