import type { Chip } from '../../../adapters/emulator/chip.js';
import { PinRecorder } from '../../../adapters/emulator/measuring/pin-recorder.js';
import { TC } from '../../../adapters/emulator/peripherals/sci/registers.js';
import { type Waveform, pulsesOf } from '../../../protocol/capture/waveform.js';
import type { Extension, RunContext } from './extension.js';
import { type Outcome, isLimit } from './outcome.js';

export const MAX_EDGES = 2_000_000;

const SCI_SR1 = 4;
/** Three frames at the lowest baud rate, and one at the highest. */
const TAIL = { cycles: 3 * 11 * 16 * 8191, step: 160 };

/** A halted chip goes on sending. stdout has got those bytes, so the waveform is to have them too. */
function finishSending({ device, system, control, cpu }: Chip, recorder: PinRecorder): void {
  const scis = device.modules.filter(({ kind }) => kind === 'sci');
  const isSending = (): boolean =>
    recorder.inTransfer || scis.some(({ base }) => !(system.registers.peek(base + SCI_SR1) & TC));
  for (let passed = 0; passed < TAIL.cycles && isSending(); passed += TAIL.step) {
    control.passUntil(cpu.cycles + TAIL.step);
  }
}

/** Records pins, and reports `waveform`. It comes last, since it lets time pass after the end. */
export function recordWaveform(
  { chip }: RunContext,
  pins: readonly string[] | undefined,
  deliver: (waveform: Waveform, outcome: Outcome) => void | Promise<void>,
): Extension {
  const recorder = new PinRecorder(chip, pins, MAX_EDGES);
  let waveform = recorder.read();
  return {
    mustSee: (pass) => !pass.asleep && recorder.lastUnforeseen > chip.cycles - pass.cycles,
    report({ stop }): Partial<Outcome> {
      if (!isLimit(stop) && chip.fault === undefined) finishSending(chip, recorder);
      waveform = recorder.read();
      const moved = waveform.pins.filter(({ cycles }) => pins ?? cycles.length > 0);
      return {
        waveform: moved.map((pin) => ({
          pin: pin.name,
          edges: pin.cycles.length,
          ...pulsesOf(pin),
        })),
      };
    },
    deliver: (outcome) => deliver(waveform, outcome),
  };
}
