import { spawnSync } from 'node:child_process';
import {
  copyFileSync,
  mkdirSync,
  readFileSync,
  readdirSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { stateFolder } from '../../../../server/debugger/flash/recovery/folders.js';
import { readProgram } from '../../../../server/program/program.js';
import { bytes, debugged } from '../../../support/debugger.js';
import { noise } from '../../../support/images.js';
import { scratchFile, scratchFolder } from '../../../support/scratch.js';

const PATCH = [{ address: 0xc010, data: bytes('01020304') }];
const patched = (sector) => Uint8Array.from(sector, (byte, i) => PATCH[0].data[i - 0x10] ?? byte);
const calibration = (seed, address = 0xc000) => ({ address, data: noise(0x200, seed) });

function files(folder = 'recovery') {
  mkdirSync(stateFolder(folder), { recursive: true });
  const names = readdirSync(stateFolder(folder)).filter((name) => name.endsWith('.s19'));
  return names.map((name) => join(stateFolder(folder), name));
}

async function board(...contents) {
  const bench = await debugged('js16', { device: 'dj64' });
  const { debug, adapter, chip } = bench;
  const put = (...segments) => adapter.capabilities.storage.preload(segments);
  put(...contents);
  return {
    ...bench,
    put,
    sector: (address = 0xc000) => debug.readMemory(address, 0x200),
    /** Leaves the sector erased and the job's file behind, as a power cut just then would. */
    async interrupt(image = PATCH, address = 0xc000) {
      const before = files();
      const controller = new AbortController();
      const onProgress = ({ phase }) => phase === 'verify' && controller.abort();
      const job = debug.writeImage(image, { signal: controller.signal, onProgress });
      const { code, message } = await job.catch((error) => error);
      chip.system.flash.fill(address, 0x200, 0xff);
      const [path] = files().filter((it) => !before.includes(it));
      expect([code, message]).toEqual(['cancelled', expect.stringContaining(`safe in ${path}`)]);
      return path;
    },
    program: async (image = PATCH) => (await debug.writeImage(image)).notes.join('\n'),
  };
}

describe('after an interrupted job', () => {
  it('the same image brings the erased bytes back, and the file is kept out of the way', async () => {
    const one = await board(calibration(1));
    const saved = readFileSync(await one.interrupt());
    expect(await one.debug.writeImage(PATCH)).toMatchObject({
      bytesWritten: 4,
      notes: [
        expect.stringContaining('were put back'),
        expect.stringContaining(stateFolder('kept')),
      ],
    });
    expect(await one.sector()).toEqual(patched(calibration(1).data));
    expect(readdirSync(stateFolder('recovery'))).toEqual([]);
    expect(files('kept').map((path) => readFileSync(path))).toEqual([saved]);
  });

  it('so does another image, even one for another sector', async () => {
    const one = await board(calibration(1));
    await one.interrupt();
    await one.program([{ address: 0x4000, data: bytes('1234') }]);
    expect(await one.sector()).toEqual(calibration(1).data);
  });

  it('so does a third job, if the second was cut short too', async () => {
    const one = await board(calibration(1));
    await one.interrupt();
    await one.interrupt([{ address: 0xc010, data: bytes('0506') }]);
    expect(files()).toHaveLength(1);
    await one.program();
    expect(await one.sector()).toEqual(patched(calibration(1).data));
  });

  it('a second job that fails before it starts passes the bytes on', async () => {
    const one = await board(calibration(1));
    await one.interrupt();
    const controller = new AbortController();
    const onProgress = ({ phase }) => phase === 'program' && controller.abort();
    const job = one.debug.writeImage(PATCH, { signal: controller.signal, onProgress });
    await expect(job).rejects.toThrow(/not been changed.*safe in/);
    await one.program();
    expect(await one.sector()).toEqual(patched(calibration(1).data));
  });

  it('the other bits of the security byte come back too', async () => {
    const one = await board(
      { address: 0xff0f, data: bytes('be') },
      { address: 0xfffe, data: bytes('4000') },
    );
    const image = [{ address: 0xfffe, data: bytes('c000') }];
    await one.interrupt(image, 0xfe00);
    const { flash } = one.chip.system;
    // In place, as a reset would now secure the chip.
    await one.debug.writeMemory(0xee0000, bytes('12'));
    expect(flash.bytes[0xff0f]).toBe(0xbe);
    expect(one.notices).toContainEqual(expect.stringContaining('were put back'));
  });

  it('a job that had not reached those bytes leaves no file', async () => {
    const { debug } = await board(calibration(1));
    const controller = new AbortController();
    const onProgress = ({ phase }) => phase === 'program' && controller.abort();
    await expect(
      debug.writeImage(PATCH, { signal: controller.signal, onProgress }),
    ).rejects.toThrow(/cancelled\. Flash and EEPROM have not been changed\.$/);
    expect(readdirSync(stateFolder('recovery'))).toEqual([]);
  });

  it('the file itself can be programmed, which is the end of it', async () => {
    const path = await (await board(calibration(1))).interrupt();
    const other = await board(calibration(2));
    const { notes } = await other.debug.load(
      await readProgram(path, { device: other.debug.device }),
    );
    expect(await other.sector()).toEqual(calibration(1).data);
    expect([files(), notes.join()]).toEqual([[], expect.not.stringContaining('unfinished')]);
  });
});

describe('another board of the same kind', () => {
  const serial = (address, text) => ({ address, data: bytes(text) });
  const blank = new Uint8Array(0x200).fill(0xff);

  it.each([
    ['its own bytes in that sector', [calibration(1)], [calibration(2)]],
    ['the very same bytes', [calibration(1)], [calibration(1)]],
    [
      'nothing there, and other flash',
      [calibration(1), serial(0x3c9000, '01')],
      [serial(0x3c9000, '02')],
    ],
    [
      'nothing there, and other EEPROM',
      [calibration(1), serial(0xee03f0, '01')],
      [serial(0xee03f0, '02')],
    ],
  ])('with %s neither takes the bytes nor ends the file', async (_, first, second) => {
    const [one, other] = [await board(...first), await board(...second)];
    const path = await one.interrupt();
    const before = await other.sector();
    expect(await other.program()).toContain(`left bytes in ${path}`);
    expect(await other.sector()).toEqual(patched(before));
    await one.program();
    expect(await one.sector()).toEqual(patched(calibration(1).data));
  });

  it('is judged as a whole, though one of its sectors would fit', async () => {
    const image = [...PATCH, { address: 0xc410, data: bytes('05') }];
    const one = await board(calibration(1), calibration(2, 0xc400));
    const other = await board(calibration(3, 0xc400));
    await one.interrupt(image);
    await other.program(image);
    expect(await other.sector()).toEqual(patched(blank));
  });

  it('that is blank is told by the sectors which the job rewrites whole', async () => {
    const program = (seed) => ({ address: 0x4000, data: noise(0x400, seed) });
    const [one, other] = [await board(calibration(1), program(2)), await board()];
    const image = [program(3), ...PATCH];
    await one.interrupt(image);
    await other.program(image);
    await one.program(image);
    expect([await one.sector(), await other.sector()]).toEqual(
      [calibration(1).data, blank].map(patched),
    );
  });

  it('gets nothing, and both files are named, if two jobs fit it', async () => {
    const [one, other] = [await board(calibration(1)), await board(calibration(2))];
    const paths = [await one.interrupt(), await other.interrupt()];
    const notes = await one.program();
    expect(await one.sector()).toEqual(patched(blank));
    for (const path of paths) expect(notes).toContain(path);
    expect(files()).toEqual(paths.sort());
  });

  it('is told of the file under another name for the chip, and another chip is not', async () => {
    const path = join(stateFolder('recovery'), 'sim-mc9s12dt256-1.s19');
    files();
    writeFileSync(path, 'damaged');
    const notesOn = async (device) =>
      (await (await debugged('js16', { device })).debug.writeImage(PATCH)).notes;
    expect(await notesOn('dg256')).toEqual([expect.stringContaining(path)]);
    expect(await notesOn('c32')).toEqual([]);
  });
});

describe('the lock on a file', () => {
  async function lockedBy(pid) {
    const one = await board(calibration(1));
    const path = await one.interrupt();
    writeFileSync(`${path}.lock`, String(pid));
    return { one, path };
  }

  it('keeps a second process off it', async () => {
    const { one, path } = await lockedBy(process.ppid);
    expect(await one.program()).toContain(`still running, keeps bytes in ${path}`);
    expect(files()).toEqual([path]);
  });

  it("is kept if its process is another user's", async () => {
    const { one, path } = await lockedBy(process.ppid);
    const kill = vi.spyOn(process, 'kill').mockImplementation(() => {
      throw Object.assign(new Error('not permitted'), { code: 'EPERM' });
    });
    onTestFinished(() => kill.mockRestore());
    expect(await one.program()).toContain(`still running, keeps bytes in ${path}`);
  });

  it('is held, with the file on disk, before the first erase', async () => {
    const { debug } = await board(calibration(1));
    let seen;
    const onProgress = ({ phase }) =>
      phase === 'program' && (seen ??= files().map((path) => readFileSync(`${path}.lock`, 'utf8')));
    await debug.writeImage(PATCH, { onProgress });
    expect(seen).toEqual([String(process.pid)]);
  });

  it.each([
    ['was killed', () => spawnSync('true').pid, new Date()],
    ['had our number', () => process.pid, new Date()],
    ['ran before the computer started', () => process.ppid, new Date(0)],
  ])('is broken if its process %s', async (_, pid, time) => {
    const { one, path } = await lockedBy(pid());
    utimesSync(`${path}.lock`, time, time);
    await one.program();
    expect(await one.sector()).toEqual(patched(calibration(1).data));
  });
});

it('nothing is erased if the file cannot be written', async () => {
  const one = await board(calibration(1));
  process.env.BKGD_STATE_DIR = scratchFile('not-a-folder', '');
  await expect(one.program()).rejects.toThrow(/Cannot write .*not been changed/);
  expect(await one.sector()).toEqual(calibration(1).data);
});

// Each was left by `interrupt` on a board with `calibration(1)`.
it.each([1, 2])('a kept file of version %d still opens', async (version) => {
  const folder = join(import.meta.dirname, 'kept', `version-${version}`);
  files();
  for (const name of readdirSync(folder))
    copyFileSync(join(folder, name), join(stateFolder('recovery'), name));
  const one = await board();
  await one.program();
  expect(await one.sector()).toEqual(patched(calibration(1).data));
});

it('a file of version 1 is only named to another image', async () => {
  const folder = join(import.meta.dirname, 'kept', 'version-1');
  const [name] = readdirSync(folder);
  files();
  copyFileSync(join(folder, name), join(stateFolder('recovery'), name));
  const one = await board();
  expect(await one.program([{ address: 0xc010, data: bytes('ff') }])).toContain(name);
  expect(await one.sector()).toEqual(new Uint8Array(0x200).fill(0xff));
});

it('takes an empty variable for an unset one, as the XDG specification does', () => {
  const home = scratchFolder();
  onTestFinished(() => void vi.unstubAllEnvs());
  for (const name of ['BKGD_STATE_DIR', 'XDG_STATE_HOME']) vi.stubEnv(name, '');
  vi.stubEnv('LOCALAPPDATA', home);
  expect(stateFolder('recovery')).toBe(join(home, 'bkgd', 'recovery'));
});
