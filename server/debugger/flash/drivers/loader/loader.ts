import { assemble, requireSuccess } from '../../../../../protocol/assembler/assemble.js';
import { readSource } from '../../../../../protocol/assembler/source.js';
import { valueOf } from '../../../../../protocol/assembler/symbols.js';
import { BDMCCR } from '../../../../../protocol/bdm/registers.js';
import { CCR } from '../../../../../protocol/cpu12/registers.js';
import { dataWindowOf, regions } from '../../../../../protocol/devices/memory-map.js';
import { BkgdError } from '../../../../../protocol/errors.js';
import { hex16 } from '../../../../../protocol/hex.js';
import { type BdmChip, withFastBlocks } from '../bdm-chip.js';
import { isEqual } from '../../overlay.js';
import { CHECKSUM_PROGRAM, type Checksum } from './checksums.js';
import { comesTrue } from './status.js';

/** The RAM that it borrows has a program, its stack, and from here on its data. */
const DATA_AT = 256;
const STACK_SIZE = 16;
/** Room for two blocks of 1024, 512 or 256 bytes. The last is for a chip with 1K of RAM. */
const DATA_SIZES = [2128, 1104, 592];

interface Program {
  readonly code: Uint8Array;
  readonly labels: ReadonlyMap<string, number>;
}

const assembled = new Map<string, Program>();

function programOf(source: string): Program {
  const known = assembled.get(source);
  if (known) return known;
  const { segments, definitions } = requireSuccess(
    assemble(readSource('the flash loader', source), { dialect: 'codewarrior' }),
  );
  const code = segments[0].data;
  if (code.length > DATA_AT - STACK_SIZE)
    throw new Error('The flash loader has outgrown its room.');
  const program = {
    code,
    labels: new Map(definitions.map(({ name, term }) => [name, valueOf(term)])),
  };
  assembled.set(source, program);
  return program;
}

export const words = (...values: number[]): Uint8Array =>
  Uint8Array.from(values.flatMap((value) => [value >> 8, value]));

export const stuck = (): BkgdError =>
  new BkgdError('flash-failed', 'The flash loader stopped answering. Check the supply and cable.');

/** Runs small programs of ours in the target's RAM, with interrupts masked. */
export class Loader {
  /** The address and the size of a program's data, which it knows as DATA. Its stack is STACK. */
  readonly data: number;
  readonly dataSize: number;
  private readonly origin: number;
  private program: Program | undefined;

  /** `bus` is in Hz. For a short job it takes less RAM, which is sooner saved and put back. */
  constructor(
    readonly chip: BdmChip,
    private readonly bus: number,
    isLong: boolean,
  ) {
    const { device, block } = chip;
    // Not the S12XE's buffer RAM, whose bytes would be saved as EEPROM, nor what a window shows.
    const usable = regions(device, block.mapping).filter(
      ({ kind, start }) =>
        kind === 'ram' &&
        !dataWindowOf(device, start) &&
        chip.bus.locate(start).offset < device.ramSize,
    );
    const [room] = DATA_SIZES.slice(isLong ? 0 : 1).flatMap((size) =>
      usable.filter(({ length }) => length >= DATA_AT + size).map(({ start }) => ({ start, size })),
    ) as ({ start: number; size: number } | undefined)[];
    if (!room)
      throw new BkgdError('unsupported', 'No RAM is mapped for the loader. Reset the chip.');
    [this.origin, this.data, this.dataSize] = [room.start, room.start + DATA_AT, room.size];
  }

  /** Runs `job` with the RAM and the registers free for use, and puts them back afterwards. */
  async borrow<T>(job: () => Promise<T>): Promise<T> {
    const { chip, origin } = this;
    const { bdm } = chip.port;
    const registers = await chip.cpu.read();
    const saved = await withFastBlocks(chip, () => bdm.read(origin, DATA_AT + this.dataSize));
    const run = async (): Promise<T> => {
      await bdm.writeBdByte(BDMCCR, registers.ccr | CCR.I);
      return bdm.destroyingX(job);
    };
    return chip.cleanUps.after(run, async () => {
      await chip.halt();
      await bdm.destroyingX(() => bdm.write(origin, saved));
      chip.cpu.forget();
      await chip.cpu.write(registers);
      await bdm.confirmWrites();
    });
  }

  /** Puts a program in RAM, unless it is there. */
  async load(source: string): Promise<void> {
    const { origin, data } = this;
    const { bdm } = this.chip.port;
    const program = programOf(`DATA equ ${data}\nSTACK equ ${data}\n org ${origin}\n${source}`);
    if (program === this.program) return;
    this.program = undefined;
    await bdm.write(origin, program.code);
    if (!isEqual(await bdm.read(origin, program.code.length), program.code)) {
      const reason = `The RAM at ${hex16(origin)} does not keep the flash loader.`;
      throw new BkgdError('flash-failed', `${reason} Check --device, the supply and the cable.`);
    }
    this.program = program;
  }

  addressOf(label: string): number {
    const address = this.program?.labels.get(label);
    if (address === undefined) throw new Error(`The flash loader has no label ${label}.`);
    return address;
  }

  /** Whether the CPU has halted at this label. A chip that has been reset has not. */
  async isAt(label: string): Promise<boolean> {
    const { bdm } = this.chip.port;
    if ((await bdm.readRegister('READ_PC')) === this.addressOf(label)) return true;
    await bdm.link.checkReset();
    return false;
  }

  jumpTo(label: string): Promise<void> {
    return this.chip.port.bdm.send('WRITE_PC', this.addressOf(label));
  }

  async untilHalted(): Promise<void> {
    if (!(await comesTrue(this.chip, () => this.chip.port.poll()))) throw stuck();
  }

  /** The checksum of each of `count` parts of `size` bytes, from a CPU address on. */
  async checksums(
    checksum: Checksum,
    start: number,
    size: number,
    count: number,
  ): Promise<number[]> {
    const { routine, cyclesPerByte } = checksum;
    const { bdm } = this.chip.port;
    await this.load(CHECKSUM_PROGRAM);
    await bdm.write(this.data, words(start, start + size * count, size));
    await this.jumpTo(routine);
    // Were that write lost, GO would start the user's program on a chip that we have rearranged.
    if (!(await this.isAt(routine))) throw stuck();
    await this.chip.go();
    await this.chip.port.wait((1000 * size * count * cyclesPerByte) / this.bus);
    await this.untilHalted();
    if (!(await this.isAt(`${routine}End`))) throw stuck();
    const { buffer, byteOffset } = await bdm.read(this.addressOf('results'), 4 * count);
    const results = new DataView(buffer, byteOffset);
    return Array.from({ length: count }, (_, i) => results.getUint32(4 * i));
  }
}
