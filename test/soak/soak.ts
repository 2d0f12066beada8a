// Clients work at the same time in short rounds, each of which must end. Between spells of rounds
// they all go, and the chip is inspected.
import { setTimeout } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { expect, onTestFinished } from 'vitest';
import { FAULTS } from '../../adapters/usb/sim/simulated-pod.js';
import { BkgdError } from '../../protocol/errors.js';
import { listenForApi } from '../../server/frontends/api/server.js';
import { listenForGdb } from '../../server/frontends/gdb/server.js';
import { debugged } from '../support/debugger.js';
import { randomSource } from '../support/random.js';
import { Actor, THINNING } from './actor.js';
import { gdbClient, ideClient, packetClient, webSocketClient } from './clients.js';
import { soakFirmware } from './firmware.js';
import { Referee } from './referee.js';

const LAYOUTS = { dg256: { firstPage: 0x30, ram: 0x2000 }, c128: { firstPage: 0x38, ram: 0x0800 } };
/** Starting a process is slow, so those clients live longer. `acts` is the most in a round. */
const CAST = {
  'WebSocket 1': { connect: webSocketClient, life: 30, acts: 8 },
  'WebSocket 2': { connect: webSocketClient, life: 200, acts: 8 },
  packets: { connect: packetClient, life: 40, acts: 8 },
  GDB: { connect: gdbClient, life: 150, acts: 3 },
  IDE: { connect: ideClient, life: 300, acts: 3 },
};
const QUICK = ['WebSocket 1', 'WebSocket 2', 'packets'];
const UNUSED_FLASH = 0xd000;
/** RTICTL and CRGINT, as the firmware sets them. */
const TIMER = [
  [0x3b, 0x17],
  [0x38, 0x80],
];
const HANG_MS = 60_000;
const TICK_MS = 5;
const MEMORY_SAMPLES = 8;
const LOG_LINES = 60;

function ignoreRefusal(error) {
  if (!(error instanceof BkgdError)) throw error;
}

function retainedBytes() {
  setFlagsFromString('--expose-gc');
  const collect = runInNewContext('gc');
  // Buffers are freed one collection after their owners.
  collect();
  collect();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

class Soak {
  faults = 0;
  actors = [];
  referee;
  private readonly recent = [];
  private readonly random;

  constructor(
    private readonly rig,
    private readonly seed,
    private readonly kindsOfFault,
  ) {
    this.random = randomSource(seed);
  }

  get operations() {
    return this.actors.reduce((sum, { tally }) => sum + tally.done + tally.refused, 0);
  }

  get story() {
    return this.recent.join('\n');
  }

  log = (line) => void (this.recent.push(line) > LOG_LINES && this.recent.shift());

  async start(firmware) {
    const { debug, chip, port } = this.rig;
    const report = (error) => this.referee.findings.push(error);
    const endpoint = { host: '127.0.0.1', port: 0 };
    // Only a bug is logged with its stack.
    const log = (message) => /\n +at /.test(message) && report(new Error(message));
    const gdb = await listenForGdb(debug, { ...endpoint, log });
    const api = await listenForApi(debug, { ...endpoint, pageFolder: 'none' });
    const server = { gdbPort: gdb.port, wsUrl: api.wsUrl, elf: firmware.elf };
    debug.on('status', ({ state, stop, message = '' }) =>
      this.log(`  ${state} ${stop ? `${stop.reason} ${stop.pc.toString(16)}` : message}`),
    );
    debug.on('notice', ({ message }) => this.log(`  ${message}`));
    chip.on('notice', ({ message }) => this.log(`  chip: ${message}`));
    chip.on('reset', ({ cause }) => this.log(`  chip: reset by ${cause}`));
    const referee = (this.referee = new Referee(debug, chip, firmware, port.traits.resident));
    this.rig.pod?.board.on('powerRose', () => referee.epoch++);
    this.actors = Object.entries(CAST).map(([name, { connect, life }], index) => {
      const shared = { seed: this.seed, referee, log: this.log };
      return new Actor(name, { ...shared, index, life, connect: () => connect(server, report) });
    });
    onTestFinished(async () => {
      for (const actor of this.actors) actor.kill();
      await Promise.all([gdb.close(), api.close()]);
    });
    await this.inspect();
  }

  /** Everybody for long, or some of the quick clients briefly. */
  async spell(everybody) {
    const { below } = this.random;
    const cast = this.actors.filter(({ name }) => everybody || (QUICK.includes(name) && below(3)));
    if (below(4 * THINNING) === 0) await this.takeComparators();
    for (let rounds = everybody ? 50 : below(8); rounds > 0; rounds--) {
      this.armFault();
      await this.watchOver(cast.map((actor) => actor.work(below(CAST[actor.name].acts + 1))));
    }
    this.armFault();
    await this.watchOver(cast.map((actor) => actor.depart()));
    await this.rig.debug.breakpoints.release('soak').catch(ignoreRefusal);
    await this.inspect();
  }

  async measureMemory() {
    const { debug, stops, notices, chipNotices } = this.rig;
    // History has a bound of its own, and a reset drops it.
    await debug.reset();
    for (const list of [stops, notices, chipNotices]) list.length = 0;
    return retainedBytes();
  }

  /** So that more of the clients' breakpoints have to patch flash. */
  private async takeComparators() {
    const { breakpoints } = this.rig.debug;
    const { flashPatching, comparators } = breakpoints.resources();
    for (let i = 0; flashPatching && i < comparators; i++)
      await breakpoints.set({ address: UNUSED_FLASH + 2 * i, owner: 'soak' });
  }

  /** A job that had to reset the chip may have done so between the timer's start and the WAI. */
  private async restartTimer() {
    const { debug, chip } = this.rig;
    if (chip.cpu.activity !== 'waiting' || TIMER.every(([at]) => chip.peek(at) !== 0)) return;
    for (const [at, value] of TIMER) await debug.writeMemory(at, Uint8Array.of(value));
  }

  private armFault() {
    const { below, pick } = this.random;
    const { pod } = this.rig;
    if (!pod || below(2) === 0) return;
    const [fault, transfer] = [
      pick(this.kindsOfFault),
      pod.transfers + 1 + below(pick([20, 100, 400])),
    ];
    this.log(`${fault} is due at transfer ${transfer}`);
    // Two at once could hide each other from any host.
    pod.clearFaults();
    pod.inject(fault, transfer);
    this.referee.faulty = true;
    this.faults++;
  }

  private async inspect() {
    const { referee, rig } = this;
    await this.until('the clients to be forgotten', () => referee.leftOver === 0);
    rig.pod?.clearFaults();
    rig.pod?.plug();
    // Any request has the link mended.
    const request = () => rig.debug.readMemory(UNUSED_FLASH, 1);
    await request().catch(request);
    // Like a client's, this write is refused if the woken chip drops the command that confirms it.
    await this.restartTimer().catch(() => this.restartTimer());
    await referee.flash.finishJobs();
    await this.until('a clean chip', () => referee.leftOnChip().length === 0);
    this.log('inspection');
    const places = [...referee.firmware.places.values()].filter(
      ({ state, routine }) => state && routine !== 'idle',
    );
    await this.watchOver([referee.checkLap(this.random.pick(places).address)]);
  }

  /** Waits for jobs, as the person who plugs the pod back in and stops a run that has no end. */
  private async watchOver(jobs) {
    let finished = false;
    const all = Promise.all(jobs).finally(() => (finished = true));
    const watch = this.until('the end of a round', () => finished, all);
    await Promise.all([all, watch]);
  }

  private async until(what, isDone, early?) {
    const { debug, pod } = this.rig;
    const { referee, actors } = this;
    for (let tick = 1; !isDone(); tick++) {
      if (tick > HANG_MS / TICK_MS) {
        const busy = actors.filter(({ doing }) => doing).map((it) => `${it.name} in ${it.doing}`);
        const state = [...busy, ...referee.leftOnChip(), `${referee.leftOver} left over`];
        throw new Error(`Waited in vain for ${what}: ${state.join(', ')}`);
      }
      await Promise.race([setTimeout(TICK_MS), ...(early ? [early] : [])]);
      if (referee.findings.length > 0) throw referee.findings[0];
      pod?.plug();
      for (const actor of actors) actor.losePatience();
      const awaited = referee.pending.step > 0 || actors.some(({ waiting }) => waiting);
      if (tick % 20 === 0) this.restartTimer().catch(ignoreRefusal);
      if (tick % 4 === 0 && awaited && referee.pending.halt === 0) {
        debug.halt().catch((error) => error instanceof BkgdError || referee.findings.push(error));
      }
    }
    if (referee.findings.length > 0) throw referee.findings[0];
  }
}

/** Runs at least this many operations, and tells what was done. A failure has the last events. */
export async function soak({ target, device, ram, flashBreakpoints, operations, seed }) {
  const firmware = soakFirmware({ ...LAYOUTS[device], ...(ram && { ram }) });
  const rig = await debugged(target, { device, file: firmware.elf, flashBreakpoints });
  const { emulation } = rig.debug.capabilities;
  if (emulation) emulation.speed = 1;
  // Nothing can help a program that restarts with a patch in its flash, or that sector erased.
  const restarts = ['target-reset', 'power-loss'];
  const faults = FAULTS.filter((fault) => !flashBreakpoints || !restarts.includes(fault));
  if (flashBreakpoints && rig.pod) {
    // A reset that a fault cuts short is such a restart.
    const reset = rig.adapter.reset.bind(rig.adapter);
    rig.adapter.reset = (mode) => (rig.pod.clearFaults(), reset(mode));
  }
  const run = new Soak(rig, seed, faults);
  const memory = [];
  try {
    await run.start(firmware);
    for (let spell = 0; run.operations < operations; spell++) {
      await run.spell(spell % 40 === 0);
      if (run.operations >= ((memory.length + 1) * operations) / MEMORY_SAMPLES)
        memory.push(await run.measureMemory());
    }
  } catch (error) {
    error.message += `\nwith seed ${seed}, after ${run.operations} operations:\n${run.story}`;
    throw error;
  }
  expect(rig.pod?.misuses ?? []).toEqual([]);
  const clients = Object.fromEntries(run.actors.map(({ name, tally }) => [name, tally]));
  return {
    operations: run.operations,
    faults: run.faults,
    clients,
    stops: run.referee.stops,
    mechanisms: run.referee.mechanisms,
    jobs: run.referee.flash.jobs,
    memory,
  };
}
