// A request to halt that finds PC just after a patched one-byte instruction may have come too late
// for a hit, or have caught a jump to the next instruction. The chip looks the same either way.
import { isDeepStrictEqual } from 'node:util';
import { banked, cpuAddressOf } from '../../../protocol/address.js';
import { CORE } from '../../../protocol/cpu12/cores.js';
import { decode } from '../../../protocol/cpu12/decode.js';
import type { Instruction } from '../../../protocol/cpu12/instruction.js';
import { CCR, type CommonRegister, type Registers } from '../../../protocol/cpu12/registers.js';
import type { ProgramMemory } from '../breakpoints/program-memory.js';
import type { ConnectedChip } from '../chip/chip.js';
import { readWord, successorOf } from './predict.js';

/** As far as DBNE reaches, with room for the instruction itself. */
const BRANCH_REACH = 264;
/** Decoding that starts inside an instruction is back in step well within this. */
const LEAD_IN = 32;

/** Looks for the traces that a change of flow to the present PC would have left. */
export class Arrival {
  constructor(
    private readonly chip: ConnectedChip,
    private readonly memory: ProgramMemory,
    private readonly now: Registers,
  ) {}

  async isEvident(): Promise<boolean> {
    const { chip, now } = this;
    return (
      isDeepStrictEqual(chip.start?.registers, now) ||
      (await this.byReturnFromHandler()) ||
      (await this.byInterrupt()) ||
      (await this.byCall()) ||
      this.byJumpNearby()
    );
  }

  private async byReturnFromHandler(): Promise<boolean> {
    const { sp, pc } = this.now;
    const { frame } = CORE[this.chip.device.core];
    const start = sp - frame.size;
    return (await readWord(this.read, start + frame.pc)) === pc && this.isFrameOfNow(start);
  }

  private async byInterrupt(): Promise<boolean> {
    const { chip, now } = this;
    if (!(await this.isFrameOfNow(now.sp))) return false;
    return (await chip.readVectors(CORE[chip.device.core].firstVector)).includes(now.pc);
  }

  private async byCall(): Promise<boolean> {
    const { sp, ppage } = this.now;
    const near = banked(ppage, await readWord(this.read, sp));
    const far = banked((await this.read(sp, 1))[0], await readWord(this.read, sp + 1));
    for (const next of [near, far]) {
      for (const instruction of await this.memory.instructionsEndingAt(next)) {
        if (instruction.flow.kind === 'call' && (await this.leadsHere(instruction))) return true;
      }
    }
    return false;
  }

  private async byJumpNearby(): Promise<boolean> {
    const { pc } = this.now;
    const before = await this.instructionsIn(Math.max(pc - BRANCH_REACH - LEAD_IN, 0), pc - 1);
    for (const found of [...before, ...(await this.instructionsIn(pc, pc + BRANCH_REACH))]) {
      const jumps = found.flow.kind === 'branch' || found.flow.kind === 'jump';
      if (jumps && (await this.leadsHere(found))) return true;
    }
    return false;
  }

  /** One after another, so that an operand's bytes are not taken for a branch. */
  private async instructionsIn(start: number, end: number): Promise<Instruction[]> {
    const code = await this.read(start, end - start);
    const found: Instruction[] = [];
    for (let at = 0; at < code.length;) {
      const address = banked(this.now.ppage, start + at);
      const instruction = decode(code.subarray(at), address, this.chip.device.core);
      if (instruction) found.push(instruction);
      at += instruction?.length ?? 1;
    }
    return found;
  }

  private async leadsHere(instruction: Instruction): Promise<boolean> {
    const { now } = this;
    const { target, operands, mnemonic } = instruction;
    if (target !== undefined && cpuAddressOf(target) !== now.pc) return false;
    const [counter] = operands;
    if (counter.kind !== 'register')
      return (await successorOf(instruction, now, this.read)) === now.pc;
    // A loop has counted already.
    return (now[counter.name.toLowerCase() as CommonRegister] === 0) === mnemonic.endsWith('EQ');
  }

  private async isFrameOfNow(start: number): Promise<boolean> {
    const { frame } = CORE[this.chip.device.core];
    const { d, x, y, ccr } = this.now;
    const stacked = await this.read(start, frame.size);
    const word = (at: number): number => (stacked[at] << 8) | stacked[at + 1];
    const stackedD = (stacked[frame.a] << 8) | stacked[frame.b];
    const sameFlags = ((stacked[frame.ccr] ^ ccr) & ~(CCR.I | CCR.X)) === 0;
    return sameFlags && stackedD === d && word(frame.x) === x && word(frame.y) === y;
  }

  private readonly read = async (address: number, length: number): Promise<Uint8Array> => {
    const start = cpuAddressOf(address);
    return (await this.memory.peek(start, Math.min(length, 0x10000 - start))).data;
  };
}
