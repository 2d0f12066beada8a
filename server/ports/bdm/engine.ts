import type { Adapter, BlockMode, CpuRegisters } from '../../../adapters/adapter.js';
import {
  type BdmRequest,
  COMMANDS,
  type CommandName,
  type Operands,
  type Reply,
  byteFromLane,
  byteInBothLanes,
} from '../../../protocol/bdm/commands.js';
import { BDMCCR, BDMINR } from '../../../protocol/bdm/registers.js';
import { BkgdError } from '../../../protocol/errors.js';
import { idleRuns, lessIdle, mayBeIdleLine, mendWords } from './idle-line.js';
import { BdmLink, type Exchange } from './link.js';

const LEAVES_BDM: readonly CommandName[] = ['GO', 'GO_UNTIL', 'TRACE1', 'TAGGO'];
/** A program that sleeps between ticks of a millisecond can spoil one command in five. */
const ATTEMPTS_WHILE_RUNNING = 6;

/** A shorter block gains less from fast commands than setting X costs. */
const SHORTEST_FAST_BLOCK = 8;
/** Of a running chip's memory, so much is read at a time, and so much again if a word is lost. */
const RUNNING_BLOCK = 120;
/** Without ACK, a block of this size is followed by a look for a reset. A TBDML takes 7 and 25 ms. */
const UNSEEN_BLOCK = { shortest: 64, longestWrite: 256 };

type Read = (address: number, length: number) => Promise<Uint8Array>;

/** A range as addresses and sizes: a byte at an odd end, and aligned words up to `most` bytes. */
function* piecesOf(address: number, length: number, most = 2): Generator<[number, number]> {
  for (let at = address, size; at < address + length; at += size) {
    const left = address + length - at;
    size = at % 2 === 1 || left === 1 ? 1 : Math.min(most, left & ~1);
    yield [at, size];
  }
}

async function gather(pieces: Iterable<[number, number]>, read: Read): Promise<Uint8Array> {
  const bytes: number[] = [];
  for (const [at, size] of pieces) bytes.push(...(await read(at, size)));
  return Uint8Array.from(bytes);
}

/** BDM commands, with the rules on when each may be sent. */
export class BdmEngine {
  readonly link: BdmLink;
  /** After TAGGO the pin is a tag input, and stays one until BDM is entered again. */
  tagging = false;
  private mayDestroyX = false;

  constructor(readonly adapter: Adapter) {
    this.link = new BdmLink(adapter);
  }

  /** Whether the CPU was in BDM when last seen. */
  get halted(): boolean {
    return this.link.active;
  }

  /** Reads BDMSTS, and brings `halted` up to date. */
  status(): Promise<number> {
    this.requireSerialLink();
    return this.link.repeatable(() => this.link.readStatus());
  }

  /** Fails unless the chip has been listening: without ACK, nothing else shows a lost write. */
  async confirmWrites(): Promise<void> {
    await this.link.readStatus();
  }

  /** Fails if the chip was reset during the last reads, which then saw another page or mapping. */
  async confirmReads(): Promise<void> {
    if (this.hidesResets) await this.status();
  }

  /** Sends a command once: `send('WRITE_WORD', 0x2000, 0x1234)`. */
  async send<C extends CommandName>(command: C, ...operands: Operands<C>): Promise<Reply<C>> {
    const [first, second] = operands as number[];
    const fields = COMMANDS[command].address ? { address: first, value: second } : { value: first };
    return (await this.sendRequest({ command, ...fields })) as Reply<C>;
  }

  /** Refuses a request that could never be sent. */
  check({ command, address, value }: BdmRequest): void {
    const spec = COMMANDS[command];
    const expect = (operand: number | undefined, wanted: boolean, name: string): void => {
      if (!wanted) return;
      if (operand !== undefined && operand === (operand & 0xffff)) return;
      throw new BkgdError('bad-argument', `${command} needs ${name} from 0 to $FFFF.`);
    };
    expect(address, spec.address, 'an address');
    expect(value, spec.data === 'write', 'a value');
    if (!this.adapter.commands.has(command)) {
      const reason = `${this.adapter.description} cannot send ${command}`;
      throw new BkgdError('unsupported', `${reason}. Try it with --target emulator.`);
    }
  }

  async sendRequest(request: BdmRequest): Promise<number | undefined> {
    const { command, address } = request;
    this.check(request);
    this.requireSerialLink();
    if (COMMANDS[command].kind === 'firmware') await this.requireActiveBdm(command);
    if (LEAVES_BDM.includes(command) && !this.link.failure) this.link.active = false;
    if (command === 'TAGGO') this.tagging = true;
    return this.link.once({
      run: () => this.adapter.send(request),
      describe: (reply) => ({ operation: command, address, value: reply ?? request.value }),
    });
  }

  readBdByte(address: number): Promise<number> {
    return this.trusted(
      async () => byteFromLane(address, await this.send('READ_BD_BYTE', address)),
      (byte) => byte === 0xff,
    );
  }

  writeBdByte(address: number, byte: number): Promise<void> {
    return this.send('WRITE_BD_BYTE', address, byteInBothLanes(byte));
  }

  /** Where an HCS12's register block is, wherever its firmware has put it. */
  async registerBase(): Promise<number> {
    return ((await this.readBdByte(BDMINR)) & 0x78) << 8;
  }

  readRegisters(): Promise<CpuRegisters> {
    return this.trusted(
      () => this.readRegistersOnce(),
      ({ ccr }) => ccr === 0xff,
    );
  }

  /** A single lost reply shows as all ones. */
  async readRegister(command: `READ_${'PC' | 'D' | 'X' | 'Y' | 'SP'}`): Promise<number> {
    const value = await this.send(command);
    return value === 0xffff ? this.send(command) : value;
  }

  /** Reads memory that reading does not change, so that it can be read again if in doubt. */
  read(address: number, length: number): Promise<Uint8Array> {
    const read: Read = (at, size) =>
      this.trusted(() => this.readBlock(at, size), mayBeIdleLine, lessIdle);
    if (!this.mayDropCommands) return read(address, length);
    return gather(piecesOf(address, length, RUNNING_BLOCK), async (at, size) => {
      return (await this.readWhole(at, size)) ?? gather(piecesOf(at, size), read);
    });
  }

  /** Reads exactly once: for registers whose flags a read may clear. */
  readOnce(address: number, length: number): Promise<Uint8Array> {
    const read: Read = async (at, size) => {
      const data = await this.readBlock(at, size);
      if (mayBeIdleLine(data)) await this.link.readStatus();
      return data;
    };
    return this.mayDropCommands ? gather(piecesOf(address, length), read) : read(address, length);
  }

  async write(address: number, data: Uint8Array): Promise<void> {
    const inPieces = async (most?: number): Promise<void> => {
      for (const [at, size] of piecesOf(address, data.length, most)) {
        await this.writeBlock(at, data.subarray(at - address, at - address + size));
      }
    };
    if (this.mayDropCommands) return this.link.insistingOnAck(inPieces);
    const isLong = this.hidesResets && data.length > UNSEEN_BLOCK.longestWrite;
    return isLong ? inPieces(UNSEEN_BLOCK.longestWrite) : this.writeBlock(address, data);
  }

  /** For registers that may be written twice: a word that a running chip misses is sent again. */
  async writeSetting(address: number, data: Uint8Array): Promise<void> {
    if (!this.mayDropCommands) return this.writeBlock(address, data);
    for (const [at, size] of piecesOf(address, data.length)) {
      const word = data.subarray(at - address, at - address + size);
      await this.link.repeatable(async () => {
        for (let attempt = 0; attempt < ATTEMPTS_WHILE_RUNNING; attempt++) {
          await this.writeBlock(at, word);
          if (this.insistsOnAck || Buffer.compare(await this.readBlock(at, size), word) === 0)
            return;
        }
        await this.link.readStatus();
      });
    }
  }

  /** In one piece even if the CPU runs: for a CPU that is in code of our own, which has no WAI. */
  writeBlock(address: number, data: Uint8Array): Promise<void> {
    return this.transfer(data.length, {
      run: () => this.adapter.writeBlock(address, data, this.modeFor(data.length)),
      describe: () => ({ operation: 'WRITE_BLOCK', address, data }),
    });
  }

  /** For a caller who has saved X: during `job`, a halted CPU's blocks go by the fast commands. */
  async destroyingX<T>(job: () => Promise<T>): Promise<T> {
    this.mayDestroyX = true;
    try {
      return await job();
    } finally {
      this.mayDestroyX = false;
    }
  }

  /** All ones may be data, or a chip that missed the command: read again, and `choose`. */
  private trusted<T>(
    read: () => Promise<T>,
    suspicious: (result: T) => boolean,
    choose = (_first: T, second: T): T => second,
  ): Promise<T> {
    return this.link.repeatable(async () => {
      let result: T = await read();
      if (!suspicious(result)) return result;
      for (let left = this.mayDropCommands ? ATTEMPTS_WHILE_RUNNING : 2; left > 1; left--) {
        result = choose(result, await read());
        if (!suspicious(result)) break;
      }
      await this.link.readStatus();
      return result;
    });
  }

  /**
   * A chip drops the command under way when it executes WAI, and a block does not tell of a word
   * lost in its middle. So a running board goes a word at a time, unless `readWhole` succeeds.
   */
  private get mayDropCommands(): boolean {
    return !this.halted && !this.adapter.capabilities.emulation;
  }

  private get insistsOnAck(): boolean {
    return this.link.parameters?.ack === true && !this.adapter.forgivesAck;
  }

  /** A reset turns ACK off, so a pod that insists on it fails at the next command. */
  private get hidesResets(): boolean {
    return !this.adapter.capabilities.emulation && !this.insistsOnAck;
  }

  private modeFor(length: number): BlockMode | undefined {
    const pays = this.adapter.hasFastBlocks && length >= SHORTEST_FAST_BLOCK;
    return pays && this.mayDestroyX && this.halted ? 'fast' : undefined;
  }

  /** Aligned words of a running chip in one go. Undefined unless it is sure that none was lost. */
  private async readWhole(address: number, length: number): Promise<Uint8Array | undefined> {
    if (length <= 2 || !this.adapter.readAcknowledged || !this.insistsOnAck) return undefined;
    const data = await this.link.repeatable(() => this.readAcknowledged(address, length));
    if (!data) return undefined;
    // WAI can also come between a word's ACK and its data.
    for (let attempt = 1; attempt < ATTEMPTS_WHILE_RUNNING; attempt++) {
      for (const [start, end] of idleRuns(data)) {
        const again = await this.link.repeatable(() =>
          this.readAcknowledged(address + start, end - start),
        );
        if (!again) return undefined;
        mendWords(data.subarray(start, end), again);
      }
    }
    return data;
  }

  private readAcknowledged(address: number, length: number): Promise<Uint8Array | undefined> {
    this.requireSerialLink();
    return this.link.once({
      run: async () => this.adapter.readAcknowledged?.(address, length),
      describe: (data) => ({ operation: 'READ_BLOCK', address, data }),
    });
  }

  private readBlock(address: number, length: number): Promise<Uint8Array> {
    return this.transfer(length, {
      run: () => this.adapter.readBlock(address, length, this.modeFor(length)),
      describe: (data) => ({ operation: 'READ_BLOCK', address, data }),
    });
  }

  /** A program can restart during a long block, and the writes that follow would go into it. */
  private async transfer<T>(length: number, exchange: Exchange<T>): Promise<T> {
    this.requireSerialLink();
    const result = await this.link.once(exchange);
    if (length >= UNSEEN_BLOCK.shortest && this.halted && this.hidesResets)
      await this.link.readStatus();
    return result;
  }

  private async readRegistersOnce(): Promise<CpuRegisters> {
    const readAll = this.adapter.readRegisters?.bind(this.adapter);
    if (readAll) {
      await this.requireActiveBdm('READ_PC');
      return this.link.once({ run: readAll, describe: () => ({ operation: 'READ_REGS' }) });
    }
    // CCR comes last, and shows a line that stays dead.
    return {
      pc: await this.readRegister('READ_PC'),
      d: await this.readRegister('READ_D'),
      x: await this.readRegister('READ_X'),
      y: await this.readRegister('READ_Y'),
      sp: await this.readRegister('READ_SP'),
      ccr: byteFromLane(BDMCCR, await this.send('READ_BD_BYTE', BDMCCR)),
    };
  }

  private async requireActiveBdm(command: CommandName): Promise<void> {
    if (!this.halted) await this.status();
    if (this.halted) return;
    throw new BkgdError(
      'target-running',
      `The CPU is running, and ${command} is a firmware command. Halt it first.`,
    );
  }

  private requireSerialLink(): void {
    if (!this.tagging) return;
    throw new BkgdError(
      'target-running',
      'TAGGO has made BKGD a tag input, so no command gets through. Halt the target first.',
    );
  }
}
