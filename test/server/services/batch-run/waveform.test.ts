// sigrok's own decoders read back what the firmware sent.
import { execFileSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { findBoard } from '../../../../protocol/boards/catalog.js';
import { vcdText } from '../../../../protocol/capture/waveform.js';
import { parsePin } from '../../../../server/services/batch-run/stimuli.js';
import { recordWaveform } from '../../../../server/services/batch-run/waveform.js';
import { describeWith } from '../../../support/needs.js';
import { scratchFile } from '../../../support/scratch.js';
import { run, withSci } from './support.js';

async function recorded(source, { pins, ...options } = {}) {
  let waveform;
  const extension = (context) => recordWaveform(context, pins, (it) => void (waveform = it));
  const outcome = await run(source, { ...options, extensions: [extension] });
  const decode = (decoder, annotations) => {
    const args = [
      '-i',
      scratchFile('pins.vcd', vcdText(waveform)),
      '-P',
      decoder,
      '-A',
      annotations,
    ];
    return execFileSync('sigrok-cli', args, { encoding: 'utf8' }).match(/(?<=: ).*/g);
  };
  const edges = (name) =>
    waveform.pins.find((pin) => pin.name === name).cycles.map((at) => at - waveform.from.cycle);
  return { ...outcome, decode, edges };
}

const spi = (
  control,
  bytes,
) => `lds #0x3000\n movb #0x10, 0xd9\n movb #1, 0xda\n movb #${control}, 0xd8
  ${bytes.map((byte) => `1: brclr 0xdb, #0x20, 1b\n movb #${byte}, 0xdd`).join('\n')}\n bgnd`;
/** 200 counts of 2 cycles, of which 50 are high. */
const PWM = 'movb #1, 0xa3\n movb #1, 0xa1\n movb #200, 0xb4\n movb #50, 0xbc';

describeWith('binutils', 'sigrok')('a waveform, as sigrok decodes it', () => {
  it('has the bytes of an SCI in both directions, the last ones after the end too', async () => {
    const source = withSci('bsr get\n bsr put\n ldx #text\n bsr puts\n bgnd', {
      more: 'text: .asciz "Ui\\377"',
    });
    const { decode, text } = await recorded(source, { input: 'H' });
    const uart = 'uart:rx=PS0:tx=PS1:baudrate=250000';
    expect(text).toBe('HUi\xff');
    expect([decode(uart, 'uart=rx-data'), decode(uart, 'uart=tx-data')]).toEqual([
      ['48'],
      ['48', '55', '69', 'FF'],
    ]);
  });

  it('has the parity of a frame of 9 bits', async () => {
    const { decode } = await recorded(
      withSci("movb #0x13, 0xca\n ldab #'A'\n bsr put\n ldab #'C'\n bsr put\n bgnd"),
    );
    const uart = 'uart:rx=PS1:baudrate=250000:parity=odd';
    expect(decode(uart, 'uart=rx-data:rx-parity-err:rx-warnings')).toEqual(['41', '43']);
  });

  it.each([
    [0x52, 'cpol=0:cpha=0', undefined],
    [0x56, 'cpol=0:cpha=1', undefined],
    [0x5b, 'cpol=1:cpha=0:bitorder=lsb-first', undefined],
    [0x5e, 'cpol=1:cpha=1', 'dragon12'],
  ])('has the bytes of an SPI with CR1 at %i: %s', async (control, mode, board) => {
    const { decode } = await recorded(spi(control, [0xa5, 0x01, 0x7e]), {
      board: board && findBoard(board),
    });
    expect(decode(`spi:clk=PS6:mosi=PS5:cs=PS7:${mode}`, 'spi=mosi-data')).toEqual([
      'A5',
      '01',
      '7E',
    ]);
  });

  it('has the period and the duty of a PWM, left-aligned and centred, through a new duty', async () => {
    const second = 'movb #3, 0xa1\n movb #2, 0xa4\n movb #100, 0xb5\n movb #80, 0xbd';
    const later = 'ldx #600\n 1: dbne x, 1b\n movb #100, 0xbc\n bra .';
    const { decode, waveform } = await recorded(`${PWM}\n ${second}\n movb #3, 0xa0\n ${later}`, {
      maxCycles: 8000,
    });
    expect([...new Set(decode('pwm:data=PP0', 'pwm'))]).toEqual([
      '25.000000%',
      '100.0 μs',
      '50.000000%',
    ]);
    expect(new Set(decode('pwm:data=PP1', 'pwm=duty-cycle').slice(1))).toEqual(
      new Set(['80.000000%']),
    );
    expect(waveform).toMatchObject([
      { pin: 'PP0', period: 400, frequency: 10_000, duty: 0.5 },
      { pin: 'PP1', period: 400, frequency: 10_000, duty: 0.8 },
    ]);
  });

  it('follows the bus clock when the PLL takes over', async () => {
    const pll =
      'ldx #500\n 2: dbne x, 2b\n movb #1, 0x34\n 1: brclr 0x37, #8, 1b\n movb #0x80, 0x39\n bra .';
    const { decode } = await recorded(`${PWM}\n movb #1, 0xa0\n ${pll}`, {
      maxTime: 0.005,
      pins: ['PP0'],
    });
    const periods = decode('pwm:data=PP0', 'pwm=period');
    expect([periods[0], periods.at(-1)]).toEqual(['100.0 μs', '25.0 μs']);
  });
});

describeWith('binutils')('a waveform', () => {
  it("has a timer's compares at their cycles", async () => {
    // The timer starts at cycle 4 + 4 + 5 + 4, and matches at each 100 of its 65536 counts.
    const source = 'movb #1, 0x40\n movb #1, 0x49\n movw #100, 0x50\n movb #0x80, 0x46\n bra .';
    const { edges } = await recorded(source, { maxCycles: 140_000 });
    expect(edges('PT0')).toEqual([117, 117 + 0x10000, 117 + 0x20000]);
  });

  it.each([
    ['up to a limit', {}],
    ['up to an input', { stimuli: [parsePin('PT1=1@20ms')] }],
  ])('has every edge of an endless loop that turns a pin over, %s', async (_, options) => {
    // COM and BRA take 4 and 3 cycles, after the 4 of MOVB. The last COM starts at 99,999.
    const source = 'movb #0xff, 0x03\n 1: com 0x01\n bra 1b';
    const { edges } = await recorded(source, { maxCycles: 100_000, ...options });
    expect(edges('PB0')).toEqual(Array.from({ length: 14_286 }, (_, i) => 8 + 7 * i));
  });

  it('stands still in STOP', async () => {
    const source = `lds #0x3000\n ${PWM}\n movb #1, 0xa0\n andcc #0x7f\n stop`;
    expect((await recorded(source, { maxCycles: 10_000 })).edges('PP0')).toEqual([2 + 5 * 4]);
  });

  it('changes nothing: not the end, the cycles, or the flags that an edge could set', async () => {
    const source = `${PWM}\n movb #1, 0xa0\n ${spi(0x52, [1, 2]).replace('bgnd', '')}
      ldx #900\n 2: dbne x, 2b\n ldaa 0x25f\n ldab 0x249\n bra .`;
    const [plain, watched] = [await run(source), await recorded(source)];
    const facts = ({ stop, cycles, instructions, registers }) => ({
      stop,
      cycles,
      instructions,
      registers,
    });
    expect(facts(watched)).toEqual({ ...facts(plain), stop: 'idle' });
    expect(watched.edges('PP0').length).toBeGreaterThan(10);
  });
});
