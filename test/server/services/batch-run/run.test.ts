import { once } from 'node:events';
import { PassThrough, Readable } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { Chip } from '../../../../adapters/emulator/chip.js';
import { SerialOutput } from '../../../../server/services/batch-run/output.js';
import { Run } from '../../../../server/services/batch-run/run.js';
import {
  parseMoment,
  parsePin,
  parseVoltage,
} from '../../../../server/services/batch-run/stimuli.js';
import { startProgram } from '../../../../server/services/batch-run/start.js';
import { describeWith } from '../../../support/needs.js';
import { built, run, runFile, started, withSci } from './support.js';

const ECHO = withSci('1: bsr get\n bsr put\n bra 1b');
const PROMPTED_ECHO = withSci(`ldab #'>'\n bsr put\n 1: bsr get\n bsr put\n bra 1b`);
const saying = (text, then = 'bgnd', options = {}) =>
  withSci(`ldx #text\n bsr puts\n ${then}`, { more: `text: .asciz "${text}"`, ...options });
/** SCI0 says `a` and SCI1 `b`, three times each; then SCI1 echoes. */
const TWO_PORTS = withSci(
  `movw #1, 0xc8
   movb #0x08, 0xcb
   ldy #3
1: brclr 0xcc, #0x80, 1b
   movb #'a', 0xcf
   ldab #'b'
   bsr put
   dbne y, 1b
2: bsr get
   bsr put
   bra 2b`,
  { base: 0xd0 },
);

describeWith('binutils')('a run', () => {
  describe('and its limits', () => {
    it('counts what the manual gives for each instruction', async () => {
      // LDX # takes 2 cycles, NOP 1 and DBNE 3.
      const result = await run('ldx #1000\n 1: nop\n dbne x, 1b\n bgnd');
      expect(result).toMatchObject({ stop: 'bgnd', status: 0, cycles: 4002, instructions: 2001 });
    });

    it('counts the same cycles for a polling loop as running it would', async () => {
      const { cycles } = await run(`lds #0x3f00\n movb #1, 0x40\n movb #0x80, 0x46\n ldx #2000
        ldd #1000\n std 0x50\n 1: brclr *0x4e, #1, 1b\n movb #1, 0x4e
        ldd 0x44\n addd #1000\n std 0x50\n dbne x, 1b\n bgnd`);
      // Each round takes the 1,000 counts, and 7 more up to the read of TCNT.
      expect(cycles).toBe(2000 * 1007 + 21);
    });

    it('prints the bytes that the SCI was still sending', async () => {
      expect((await run(saying('ab'))).text).toBe('ab');
      const cut = await run(saying('ab', '1: inx\n bra 1b'), { maxCycles: 220 });
      expect(cut).toMatchObject({ stop: 'max-cycles', status: 124, text: 'ab' });
    });

    it('keeps to a time limit through a change of bus clock', async () => {
      const source = `movb #2, 0x34\n 1: brclr 0x37, #8, 1b\n bset 0x39, #0x80
        ldx #30000\n 2: dbne x, 2b\n bclr 0x39, #0x80\n 3: inx\n bra 3b`;
      const { stop, seconds } = await run(source, { maxTime: 0.005 });
      expect(stop).toBe('max-time');
      expect(seconds).toBeGreaterThanOrEqual(0.005 - 1e-9);
      expect(seconds).toBeLessThan(0.005 + 1e-6);
    });

    it('ends when it is interrupted', async () => {
      const { done, stdout, interruption } = await started(
        built(saying('x', '1: inx\n bra 1b')).elf,
      );
      await once(stdout, 'written');
      interruption.abort();
      expect(await done).toMatchObject({ stop: 'interrupted', status: 130 });
    });

    it('does not start if it was interrupted while the file was read', async () => {
      const { program, chip: earlier } = await run('bra .');
      const chip = new Chip({ device: earlier.device });
      startProgram(chip, program);
      const [input, output] = [new PassThrough(), new SerialOutput(new PassThrough())];
      const late = new Run(chip, program, { input, output, signal: AbortSignal.abort() });
      expect(await late.finish()).toMatchObject({ stop: 'interrupted', cycles: 0 });
    });

    it('does not pass a limit while it looks for a standstill', async () => {
      const { elf } = built('1: .fill 190, 1, 0xa7\n jmp 1b');
      // It first looks once the PLL has locked, after 2,000 cycles. JMP takes 3.
      for (let maxCycles = 2050; maxCycles < 2700; maxCycles += 150) {
        expect((await runFile(elf, { maxCycles })).cycles).toBeLessThan(maxCycles + 3);
      }
    });

    it('runs no faster than the pace that is asked for', async () => {
      const { elf } = built('1: inx\n bra 1b');
      const start = performance.now();
      await runFile(elf, { maxTime: 0.2, speed: 1 });
      expect(performance.now() - start).toBeGreaterThan(150);
    });
  });

  describe('and its output', () => {
    it('stops at the last byte of an expected text that overlaps itself', async () => {
      const result = await run(saying('aaab and more'), { expect: ['aab'] });
      expect(result).toMatchObject({ stop: 'expect', status: 0, text: 'aaab' });
    });

    it('finds a text whose end is still in the SCI at BGND, and one in UTF-8', async () => {
      expect((await run(saying('ok'), { expect: ['ok'] })).stop).toBe('expect');
      expect((await run(saying('25 °C.'), { expect: ['°C'] })).stop).toBe('expect');
    });

    it('wants several texts in order, and fails if the program ends first', async () => {
      expect((await run(saying('one two'), { expect: ['one', 'two'] })).status).toBe(0);
      const result = await run(saying('one two'), { expect: ['two', 'one'] });
      expect(result).toMatchObject({ stop: 'bgnd', status: 1, missing: 'one' });
    });

    it('fails on a rejected text', async () => {
      const result = await run(saying('FAIL done'), { reject: ['x', 'FAIL'], expect: ['done'] });
      expect(result).toMatchObject({ stop: 'reject', status: 1, text: 'FAIL' });
    });

    it('prints every port, searches each by itself, and can pick one', async () => {
      const { elf } = built(TWO_PORTS);
      expect([...(await runFile(elf)).text].sort().join('')).toBe('aaabbb');
      expect((await runFile(elf, { expect: ['bbb'] })).stop).toBe('expect');
      expect((await runFile(elf, { expect: ['ab'] })).status).toBe(1);
      expect((await runFile(elf, { sci: 1 })).text).toBe('bbb');
      await expect(runFile(elf, { sci: 2 })).rejects.toThrow(/no serial port 2/);
    });
  });

  describe('and its input', () => {
    it('takes any bytes, more than are read ahead, and writes them in batches', async () => {
      const data = Buffer.alloc(1_200_000).map((_, at) => at * 7 + (at >> 8));
      const chunks = Array.from({ length: 20 }, (_, n) =>
        data.subarray(n * 60000, (n + 1) * 60000),
      );
      const summing = withSci(`ldy #0\n 1: bsr get\n aby\n cmpb #0xff\n bne 1b\n bsr put\n bra 1b`);
      const result = await run(summing, { input: Readable.from(chunks) });
      expect(result.registers.y).toBe(data.reduce((sum, byte) => sum + byte, 0) & 0xffff);
      expect(result.text.length).toBe(data.filter((byte) => byte === 0xff).length);
      expect(result.writes.length).toBeLessThan(result.text.length / 4);
      expect(result).toMatchObject({ stop: 'idle', status: 0 });
    });

    it('does not depend on how the input is cut up', async () => {
      const { elf } = built(ECHO);
      async function* slowly() {
        for (const letter of 'hello') yield setImmediate(Buffer.from(letter));
      }
      const whole = await runFile(elf, { input: 'hello', expect: ['hello'] });
      const cut = await runFile(elf, { input: Readable.from(slowly()), expect: ['hello'] });
      expect([cut.cycles, cut.instructions]).toEqual([whole.cycles, whole.instructions]);
    });

    it('goes to the port that listens', async () => {
      expect((await run(TWO_PORTS, { input: 'xy' })).text).toMatch(/xy$/);
    });

    it('waits for a partner that answers a prompt, and lets no time pass', async () => {
      const options = { input: null, maxCycles: 1e9, expect: ['yes'] };
      const { done, stdin, stdout } = await started(built(PROMPTED_ECHO).elf, options);
      await once(stdout, 'written');
      stdin.write('yes');
      const { text, cycles } = await done;
      expect(text).toBe('>yes');
      expect(cycles).toBeLessThan(10_000);
    });

    it('is waited for by a program that sleeps until its receiver interrupts', async () => {
      const { message } = await run(withSci('movb #0x2c, 0xcb\n cli\n wai'));
      expect(message).toMatch(/waiting for input/);
    });

    it('takes a stream that fails for one that has ended', async () => {
      const input = new Readable({ read: () => input.destroy(new Error('EIO')) });
      expect((await run(ECHO, { input })).message).toMatch(/there is no more/);
    });

    it('reaches its limit though a pipe stays open and silent', async () => {
      expect((await run(ECHO, { input: null, maxCycles: 100_000 })).stop).toBe('max-cycles');
      expect((await run(saying('x', 'bra .'), { input: null })).stop).toBe('idle');
    });

    it('can be held back for a program that discards what comes early', async () => {
      const { elf } = built(
        withSci(`ldx #2000\n 1: ldab 0xcc\n ldab 0xcf\n dbne x, 1b
          ldab #'>'\n bsr put\n bsr get\n bsr put\n bgnd`),
      );
      expect((await runFile(elf, { input: 'k' })).text).toBe('>');
      expect((await runFile(elf, { input: 'k', inputAfter: '>' })).text).toBe('>k');
      const late = await runFile(elf, { input: 'k', inputAt: parseMoment('2s') });
      expect(late.text).toBe('>k');
      expect(late.seconds).toBeCloseTo(2, 3);
    });

    it('makes a terminal raw, ends on Ctrl-C, and puts the terminal back', async () => {
      const modes = [];
      const setRawMode = (raw) => modes.push(raw);
      const input = Object.assign(new PassThrough(), { isTTY: true, setRawMode });
      const { done, stdout } = await started(built(PROMPTED_ECHO).elf, { input });
      await once(stdout, 'written');
      input.write('\x03');
      expect((await done).stop).toBe('interrupted');
      expect(modes).toEqual([true, false]);
    });
  });

  describe('of a program that can do no more', () => {
    it.each([
      ['bra .', /endless loop/],
      ['1: jmp 1b', /endless loop/],
      ['1: bsr 2f\n bra 1b\n 2: movb #0x55, 0x3f\n movb #0xaa, 0x3f\n rts', /endless loop/],
      ['cli\n wai', /asleep/],
      ['andcc #0x7f\n stop', /asleep/],
    ])('ends: %s', async (source, message) => {
      const result = await run(`lds #0x3000\n ${source}`);
      expect(result).toMatchObject({ stop: 'idle', status: 0 });
      expect(result.message).toMatch(message);
    });

    it.each([
      ['a counter in RAM', '1: ldx 0x2000\n inx\n stx 0x2000\n beq 2f\n ldx #0\n bra 1b\n 2: bgnd'],
      ['the timer', 'movb #7, 0x4d\n movb #0x80, 0x46\n 1: brclr 0x44, #0x80, 1b\n bgnd'],
      ['the RTI flag', 'movb #0x7f, 0x3b\n 1: brclr 0x37, #0x80, 1b\n bgnd'],
    ])('does not take a wait for %s for that', async (_, source) => {
      expect((await run(source)).stop).toBe('bgnd');
    });

    it('does not take a short period of the RTI for that', async () => {
      const source = `lds #0x4000\n movb #0x10, 0x3b\n movb #0x80, 0x38\n cli\n bra .
        tick: movb #0x80, 0x37\n rti\n .section .vectors, "a"\n .word tick, 0, 0, 0, 0, 0, 0, _start`;
      const { message } = await run(source, { maxCycles: 2e6 });
      expect(message).toBe('The program reached the limit of 2000000 cycles.');
    });

    it('skips to a limit, with the counts that running would give', async () => {
      const { elf } = built('lds #0x3000\n 1: bsr 2f\n bra 1b\n 2: clr 0x2000\n rts');
      const result = await runFile(elf, { maxCycles: 1_000_001 });
      const chip = new Chip({ device: result.chip.device });
      startProgram(chip, result.program);
      const { cycles, instructions } = chip;
      chip.run(1_000_001);
      expect(result).toMatchObject({
        cycles: chip.cycles - cycles,
        instructions: chip.instructions - instructions,
        registers: chip.registers(),
      });
      expect((await runFile(elf, { maxCycles: 1e15 })).stop).toBe('max-cycles');
    });
  });

  describe('with stimuli', () => {
    it('sets pins before the first instruction, and later ones on time', async () => {
      const source = 'ldaa 0x260\n 1: brset 0x260, #1, 1b\n bgnd';
      const stimuli = ['PH0=0@2h', 'PH0=1', 'porth7=high'].map(parsePin);
      const { registers, seconds } = await run(source, { stimuli });
      expect(registers.a).toBe(0x81);
      expect(seconds).toBeCloseTo(7200, 5);
    });

    it("takes the names of a pin and of its register's bit", () => {
      const lines = ['PT0', 'PTT0', 'PTH0', 'PP0', 'PTP0'].map((pin) => parsePin(`${pin}=1`));
      expect(lines.map(({ input }) => input.port + input.bit)).toEqual([
        'T0',
        'T0',
        'H0',
        'P0',
        'P0',
      ]);
    });

    it('wakes a sleeping CPU by IRQ', async () => {
      const source = `lds #0x3000\n cli\n wai\n irq: bgnd
        .section .vectors, "a"\n .word irq, 0, 0, 0, 0, 0, _start`;
      const { stop, cycles } = await run(source, { stimuli: [parsePin('IRQ=0@50_000')] });
      expect(stop).toBe('bgnd');
      expect(cycles - 50_000).toBeLessThan(10);
    });

    it('does not take a sleep that a request is about to end for a standstill', async () => {
      const source = `lds #0x3000\n cli\n wai\n irq: bgnd
        .section .vectors, "a"\n .word irq, 0, 0, 0, 0, 0, _start`;
      // The start of input has the run look at that very cycle.
      const options = { stimuli: [parsePin('IRQ=0@50000')], inputAt: parseMoment('50000') };
      expect((await run(source, options)).stop).toBe('bgnd');
    });

    it('makes a square wave, until something else drives the pin', async () => {
      // The pulse accumulator counts rising edges on PT7.
      const source = 'movb #0x50, 0x60\n 1: ldd 0x62\n bra 1b';
      const stimuli = ['PT7=10kHz', 'PT7=0@10.01ms'].map(parsePin);
      expect((await run(source, { stimuli, maxTime: 0.02 })).registers.d).toBe(100);
    });

    it('sets the volts of either converter', async () => {
      const convert = (base) =>
        `movb #0x80, ${base + 2}\n movb #0x85, ${base + 5}
         1: brclr ${base + 6}, #0x80, 1b\n ldd ${base + 16}`;
      const stimuli = ['5=2.5', '1:5=1250mV'].map(parseVoltage);
      const { registers } = await run(`${convert(0x80)}\n xgdx\n ${convert(0x120)}\n bgnd`, {
        stimuli,
      });
      expect(registers).toMatchObject({ x: 512, d: 256 });
    });

    it.each(['five=2', '5=high'])('refuses %s for a voltage', (text) => {
      expect(() => parseVoltage(text)).toThrow(/a channel and its volts/);
    });

    it('takes a wave of up to 1 MHz', () => {
      expect(() => parsePin('PT0=1MHz')).not.toThrow();
      expect(() => parsePin('PT0=1001kHz')).toThrow(/MHz/);
    });

    it('refuses at once a pin that the chip lacks', async () => {
      await expect(run('bgnd', { stimuli: [parsePin('PQ1=1@1s')] })).rejects.toThrow(/no port/);
    });
  });

  describe('that goes wrong', () => {
    it.each([
      ['erased', 'here: jmp 0xd000'],
      ['unhandled-vector', 'lds #0x3000\n here: swi'],
      ['cop-reset', 'movb #1, 0x3c\n here: bra here'],
    ])('stops at the instruction behind a fault: %s', async (stop, source) => {
      const result = await run(source);
      expect(result).toMatchObject({ stop, status: 1, pc: result.at.here });
    });

    it('takes zeros in RAM for a runaway, but not a BGND that was copied there', async () => {
      expect(await run('jmp 0x2000')).toMatchObject({ stop: 'empty-ram', status: 1 });
      expect((await run('nop', { text: 0x2000 })).stop).toBe('empty-ram');
      expect((await run('movw #0xa700, 0x2000\n jmp 0x2000')).stop).toBe('bgnd');
    });
  });

  it("reads an M68HC12's pin as its timer drives it, though DDRT makes it an output", async () => {
    const source = `clr 0x16\n movb #8, 0xaf\n movb #8, 0x80\n movb #0xc0, 0x89\n movw #200, 0x96
      movb #0x80, 0x86\n ldab 0xae\n 1: brclr 0x8e, #8, 1b\n ldaa 0xae\n bgnd`;
    expect((await run(source, { device: '912b32' })).registers).toMatchObject({ b: 0, a: 8 });
  });

  it('moves RAM to where the image has bytes for it', async () => {
    const result = await run('ldd 1f\n bgnd\n 1: .word 0x1234', { device: 'c32', text: 0x3800 });
    expect(result.registers.d).toBe(0x1234);
  });
});
