import { TextOutput } from '../../../../protocol/capture/text-output.js';
import { writeVcd } from '../../../../protocol/capture/waveform.js';
import { BkgdError } from '../../../../protocol/errors.js';
import { formatHertz } from '../../../../protocol/hertz.js';
import { table } from '../../../../protocol/text.js';
import type { Outcome } from '../../../services/batch-run/outcome.js';
import { MAX_EDGES, recordWaveform } from '../../../services/batch-run/waveform.js';
import { writeOutput } from '../output-file.js';
import { note, warn } from '../output.js';
import { collect } from '../values.js';
import { type RunFeature, someText } from './feature.js';

const PRINTED_ROWS = 16;

function printPins({ waveform = [], stop }: Outcome): void {
  const rows = waveform.map(({ pin, edges, period, frequency, duty }) => [
    ...[pin, String(edges), period?.toString() ?? ''],
    frequency === undefined ? '' : formatHertz(frequency),
    duty === undefined ? '' : `${(100 * duty).toFixed(1)}%`,
  ]);
  const head = ['pin', 'edges', 'period', 'frequency', 'duty'];
  const text = rows.length > 0 ? table([head, ...rows.slice(0, PRINTED_ROWS)]) : 'No pin changed.';
  for (const line of text.split('\n')) note(line);
  if (stop === 'idle')
    note('A PWM or an endless loop may go on moving pins. --max-time records for longer.');
}

export const waveform: RunFeature<{ waveform?: string; waveformPins?: string[] }> = {
  define(command) {
    command
      .option('--waveform <file>', 'write every edge of the pins as VCD')
      .option('--waveform-pins <pins>', 'only these pins and ports: PP0,PS1,PB', collect(someText));
  },

  extend(run, { waveform: file, waveformPins }) {
    if (file === undefined) {
      if (waveformPins === undefined) return undefined;
      throw new BkgdError('bad-argument', '--waveform-pins needs --waveform FILE.');
    }
    const pins = waveformPins?.flatMap((list) => list.split(','));
    return recordWaveform(run, pins, async (recorded, outcome) => {
      printPins(outcome);
      if (recorded.truncated) {
        const seconds = (recorded.to.seconds - recorded.from.seconds).toPrecision(3);
        warn(
          `${file} has only the last ${MAX_EDGES} edges, which took ${seconds} s. --waveform-pins leaves busy pins out.`,
        );
      }
      const chunks: Uint8Array[] = [];
      const out = new TextOutput((chunk) => void chunks.push(chunk));
      writeVcd(recorded, out);
      out.flush();
      await writeOutput(file, Buffer.concat(chunks));
    });
  },
};
