import { execFileSync, spawnSync } from 'node:child_process';
import { statSync, truncateSync } from 'node:fs';
import { open, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { strToU8, unzipSync, zipSync } from 'fflate';
import { describe, expect, it, onTestFinished } from 'vitest';
import { SampleReader } from '../../../../protocol/capture/sigrok-session.js';
import { TRACED_CORES } from '../../../../protocol/ipipe/codes.js';
import { Reconstructor } from '../../../../protocol/ipipe/reconstructor.js';
import { decodeCapture } from '../../../../server/services/trace/decode.js';
import { ZipFile } from '../../../../server/services/trace/zip.js';
import { bare, instructionsOf, randomRun } from '../../../support/bus-runs.js';
import { captureBytes, readFile, WRITERS } from '../../../support/captures.js';
import { describeWith } from '../../../support/needs.js';
import { scratchFile, scratchFolder } from '../../../support/scratch.js';

const RUNS = { hcs12: randomRun('hcs12', 21, 500), m68hc12: randomRun('m68hc12', 22, 500) };
const { cycles } = RUNS.hcs12;
const saved = (format, bus = cycles) => scratchFile(`bus.${format}`, captureBytes(format, bus));

async function decoded(path, options = {}) {
  const records = [];
  const { garbledCycles } = await decodeCapture(path, options, ({ core, firstCycle }) => {
    return new Reconstructor(core, (record) => records.push(record), firstCycle);
  });
  return { records, garbledCycles };
}

/** A session made from ours, with other entries. */
function session(change, options) {
  const entries = unzipSync(captureBytes('sr', cycles));
  return scratchFile('bus.sr', zipSync(change(entries), options));
}

describe.each(TRACED_CORES)('a random program on an %s', (core) => {
  it.each(Object.keys(WRITERS))('comes back through %s, and its core is found', async (format) => {
    const { records } = await decoded(saved(format, RUNS[core].cycles));
    expect(instructionsOf(records)).toEqual(RUNS[core].executed);
  });
});

describe('a sigrok session', () => {
  it('keeps every line of the bus', async () => {
    expect((await readFile(saved('sr'))).cycles).toEqual(cycles);
  });

  it('may be stored, in parts that are out of order and split samples', async () => {
    const path = session(
      ({ 'logic-1-1': samples, ...others }) => {
        const size = 4 * Math.ceil(samples.length / 44) + 1;
        const parts = Array.from({ length: 11 }, (_, n) => [
          `logic-1-${n + 1}`,
          samples.subarray(n * size, (n + 1) * size),
        ]);
        return { ...Object.fromEntries(parts.reverse()), ...others };
      },
      { level: 0 },
    );
    expect((await readFile(path)).cycles).toEqual(cycles);
  });

  it('may be in the zip64 form of a very long capture', async () => {
    const plain = captureBytes('sr', cycles);
    const end = Buffer.from(plain.subarray(-22));
    const [record, locator] = [Buffer.alloc(56), Buffer.alloc(20)];
    record.write('PK\x06\x06');
    record.writeBigUInt64LE(BigInt(end.readUInt32LE(12)), 40);
    record.writeBigUInt64LE(BigInt(end.readUInt32LE(16)), 48);
    locator.write('PK\x06\x07');
    locator.writeBigUInt64LE(BigInt(plain.length - 22), 8);
    const wide = Buffer.concat([plain.subarray(0, -22), record, locator, end.fill(0xff, 8, 20)]);
    expect((await readFile(scratchFile('bus.sr', wide))).cycles).toEqual(cycles);
  });

  it.each([
    ['no metadata', () => ({ 'a.txt': strToU8('a') }), 'not a sigrok session'],
    ["Saleae's entries", () => ({ 'meta.json': strToU8('{}') }), 'export the raw data as CSV'],
    ['huge metadata', (all) => ({ ...all, metadata: new Uint8Array(2 << 20) }), 'over 1 MiB'],
    [
      'no logic channels',
      (all) => ({ ...all, metadata: strToU8('total analog=1') }),
      'no logic channels',
    ],
    ['a missing part', (all) => ({ ...all, 'logic-1-3': all['logic-1-1'] }), 'is missing'],
    [
      'a huge sample',
      (all) => ({ ...all, metadata: strToU8('capturefile=logic-1\nunitsize=999999999') }),
      'more than 1024 channels',
    ],
  ])('is refused with %s', async (_, change, message) => {
    await expect(readFile(session(change))).rejects.toThrow(message);
  });

  it.each([
    ['directory is unreadable', 0, 0],
    ['entries overlap', 20, 2 ** 30],
    ['not where it should be', 42, 1],
    ['cut short', 42, 2 ** 30],
  ])('is refused as damaged: %s', async (message, field, value) => {
    const zip = captureBytes('sr', cycles);
    zip.writeUInt32LE(value, zip.lastIndexOf('PK\x01\x02') + field);
    await expect(readFile(scratchFile('bus.sr', zip))).rejects.toThrow(message);
  });

  it('is refused if it was compressed with BZIP2', async () => {
    const zip = captureBytes('sr', cycles);
    zip.writeUInt16LE(12, zip.lastIndexOf('PK\x01\x02') + 10);
    await expect(readFile(scratchFile('bus.sr', zip))).rejects.toThrow('compression method 12');
  });

  it('is refused with a directory of over 32 MiB', async () => {
    const zip = Buffer.concat([
      Buffer.from('PK\x03\x04'),
      Buffer.alloc(33 << 20),
      captureBytes('sr', cycles),
    ]);
    zip.writeUInt32LE(33 << 20, zip.length - 22 + 12);
    await expect(readFile(scratchFile('bus.sr', zip))).rejects.toThrow('over 32 MiB');
  });

  it.skipIf(process.platform === 'win32')('is refused from a pipe', async () => {
    const pipe = join(scratchFolder(), 'pipe');
    execFileSync('mkfifo', [pipe]);
    const writing = writeFile(pipe, captureBytes('sr', cycles.slice(0, 4)));
    await expect(readFile(pipe)).rejects.toThrow('cannot be read from a pipe');
    await writing;
  });

  it('is refused if it shrinks while it is read', async () => {
    const path = saved('sr');
    const file = await open(path);
    onTestFinished(() => file.close());
    const zip = new ZipFile(file, statSync(path).size);
    truncateSync(path, 100);
    await expect(zip.entries()).rejects.toThrow('cut short');
  });

  it('is refused once a GiB of it has been all alike', () => {
    const reader = new SampleReader(128, { channels: [0], change() {}, end() {} });
    const mebibyte = new Uint8Array(2 ** 20);
    for (let i = 0; i < 1024; i++) reader.write(mebibyte);
    expect(() => reader.write(mebibyte)).toThrow('Nothing happens');
  });

  it('is refused when cut short, corrupt, or larger than it says', async () => {
    const whole = () => Buffer.from(zipSync(unzipSync(captureBytes('sr', cycles)), { level: 0 }));
    const [corrupt, lying] = [whole(), captureBytes('sr', cycles)];
    corrupt[corrupt.length >> 1] ^= 1;
    lying.writeUInt32LE(100, lying.lastIndexOf('PK\x01\x02') + 24);
    const read = (bytes) => readFile(scratchFile('bus.sr', bytes));
    await expect(read(whole().subarray(0, 5000))).rejects.toThrow('its end is missing');
    await expect(read(corrupt)).rejects.toThrow('checksum');
    await expect(read(lying)).rejects.toThrow('larger than it says');
  });
});

describe('a capture that cannot be followed', () => {
  const changed = (format, change) =>
    decoded(
      saved(
        format,
        cycles.map((c) => ({ ...c, ...change(c) })),
      ),
    );
  const everyNth = (step) =>
    session((all) => {
      const samples = new Uint32Array(all['logic-1-1'].slice().buffer);
      const kept = Array.from(
        { length: samples.length / step },
        (_, n) => samples[Math.floor(n * step)],
      );
      return { ...all, 'logic-1-1': new Uint8Array(Uint32Array.from(kept).buffer) };
    });

  it.each([2, 2.5, 3, 4, 4.7])('names the sample rate, with one sample in %d', async (step) => {
    await expect(decoded(everyNth(step))).rejects.toThrow('sample rate is too low');
  });

  it('names the wrong core', async () => {
    await expect(decoded(saved('csv'), { core: 'm68hc12' })).rejects.toThrow('--core hcs12');
  });

  it('names IPIPE lines that are dead or swapped', async () => {
    const swap = (code) => [0, 2, 1, 3][code];
    await expect(changed('vcd', () => ({ rise: 0, fall: 0 }))).rejects.toThrow('PIPOE');
    await expect(
      changed('vcd', ({ rise, fall }) => ({ rise: swap(rise), fall: swap(fall) })),
    ).rejects.toThrow('swapped');
  });

  it('names an address line that is stuck', async () => {
    await expect(
      changed('sr', ({ address, data }) => ({ address: address & ~2, data: data & ~2 })),
    ).rejects.toThrow('never change: AD1.');
  });

  it('is followed from where it begins to make sense', async () => {
    const noise = Array.from({ length: 10_000 }, (_, n) => ({
      ...cycles[(n * 7) % 1000],
      rise: n & 3,
    }));
    const { records, garbledCycles } = await decoded(saved('csv', [...noise, ...cycles]));
    expect(garbledCycles).toBeGreaterThan(4000);
    expect(instructionsOf(records)).toEqual(RUNS.hcs12.executed);
  });

  it('names a file that is not there', async () => {
    await expect(decoded(join(scratchFolder(), 'none.sr'))).rejects.toMatchObject({
      code: 'file-error',
      message: expect.stringContaining('no such file'),
    });
  });
});

describeWith('sigrok')('sigrok-cli', () => {
  const sigrok = (...args) =>
    execFileSync('sigrok-cli', args, { encoding: 'utf8', maxBuffer: 1e8 });
  const input = (format) => ['-i', saved(format), ...(format === 'vcd' ? ['-I', 'vcd'] : [])];

  it.each(
    ['sr', 'vcd'].flatMap((from) =>
      ['srzip', 'vcd', 'csv', 'csv:label=channel:header=false', 'csv:time=true:dedup=true'].map(
        (to) => [from, to],
      ),
    ),
  )('reads our %s, and we read the %s that it makes of it', async (from, to) => {
    const path = join(scratchFolder(), 'converted');
    sigrok(...input(from), '-O', to, '-o', path);
    expect(bare((await readFile(path)).cycles)).toEqual(bare(cycles));
  });

  it.each([
    ['csv:time=true', 8e6],
    ['csv:time=true:label=channel', 8e6],
    ['csv:time=true:label=channel:header=false', undefined],
  ])('gives the true bus clock in its %s, or none', async (to, busClock) => {
    const path = join(scratchFolder(), 'converted');
    sigrok(...input('sr'), '-O', to, '-o', path);
    const measured = (await readFile(path)).timing().busClock;
    expect(measured && Math.round(measured)).toBe(busClock);
  });

  it.each(['sr', 'vcd'])('finds the addresses in our %s with its parallel decoder', (format) => {
    const lines = Array.from({ length: 8 }, (_, n) => `d${n}=AD${n}`).join(':');
    const args = [...input(format), '-P', `parallel:clk=ECLK:${lines}`, '-A', 'parallel=items'];
    // With Python 3.11, sigrok-cli 0.7.2 aborts as it exits after a decoder, so only its output counts.
    const items = spawnSync('sigrok-cli', args, { encoding: 'utf8', cwd: scratchFolder() }).stdout;
    const found = items.match(/\w+$/gm).map((digits) => parseInt(digits, 16));
    // It tells of an item only at the next edge.
    expect(found).toEqual(cycles.slice(0, -1).map(({ address }) => address & 0xff));
  });
});
