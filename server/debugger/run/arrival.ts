// A request to halt that finds PC just after a patched one-byte instruction may have come too late
// for a hit, or have caught a jump to the next instruction. The chip looks the same either way.
import { isDeepStrictEqual } from 'node:util';
import { banked, cpuAddressOf } from '../../../protocol/address.js';
import { CORE } from '../../../protocol/cpu12/cores.js';
import { decode } from '../../../protocol/cpu12/decode.js';
import type { Instruction } from '../../../protocol/cpu12/instruction.js';
import type { Registers } from '../../../protocol/cpu12/registers.js';
import type { ProgramMemory } from '../breakpoints/program-memory.js';
import type { ConnectedChip } from '../chip/chip.js';
import { readWord, successorOf } from './predict.js';

/** As far as DBNE reaches, with room for the instruction itself. */
const BRANCH_REACH = 264;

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

  /** Code cannot be read backwards, so every byte is tried as the start of an instruction. */
  private async byJumpNearby(): Promise<boolean> {
    const { pc, ppage } = this.now;
    const start = Math.max(pc - BRANCH_REACH, 0);
    const code = await this.read(start, pc + BRANCH_REACH - start);
    for (let at = 0; at < code.length; at++) {
      const found = decode(code.subarray(at), banked(ppage, start + at), this.chip.device.core);
      const jumps = found?.flow.kind === 'branch' || found?.flow.kind === 'jump';
      if (jumps && (await this.leadsHere(found))) return true;
    }
    return false;
  }

  private async leadsHere(instruction: Instruction): Promise<boolean> {
    const { now } = this;
    const { target, operands } = instruction;
    if (target !== undefined && cpuAddressOf(target) !== now.pc) return false;
    // A loop's counter has changed since the loop tested it.
    if (operands[0].kind === 'register') return true;
    return (await successorOf(instruction, now, this.read)) === now.pc;
  }

  private async isFrameOfNow(start: number): Promise<boolean> {
    const { frame } = CORE[this.chip.device.core];
    const { d, x, y } = this.now;
    const stacked = await this.read(start, frame.size);
    const word = (at: number): number => (stacked[at] << 8) | stacked[at + 1];
    const stackedD = (stacked[frame.a] << 8) | stacked[frame.b];
    return stackedD === d && word(frame.x) === x && word(frame.y) === y;
  }

  private readonly read = async (address: number, length: number): Promise<Uint8Array> => {
    const start = cpuAddressOf(address);
    return (await this.memory.peek(start, Math.min(length, 0x10000 - start))).data;
  };
}
