// Files that are too large, missing or out of reach, and what is then said or left out.
import { mkdirSync, symlinkSync, truncateSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { sourceFile } from '../../../protocol/debuginfo/source-paths.js';
import { DEFAULT_DEVICE as device } from '../../../protocol/devices/catalog.js';
import { parseFields } from '../../../protocol/devices/peripheral-registers.js';
import { gdbFileOf } from '../../../server/program/gdb-file.js';
import { describePc } from '../../../server/program/place.js';
import {
  chooseDevice,
  programFromBytes,
  programFromUpload,
  readProgram,
} from '../../../server/program/program.js';
import { MAX_SOURCE_SIZE, SourceFolders, readLines } from '../../../server/program/sources.js';
import { sRecords } from '../../protocol/firmware/files.js';
import { failsWith, operated } from '../../support/api.js';
import { scratchFile, scratchFolder } from '../../support/scratch.js';

const RECORDS = sRecords([0xc000, [0x20, 0xfe]]);
const including = (name) => ` org $c000\n include '${name}'\n`;

function oversized(name) {
  const path = scratchFile(name, '');
  truncateSync(path, MAX_SOURCE_SIZE + 1);
  return path;
}

it('refuses a source or an include that is over the limit', async () => {
  const text = Buffer.alloc(MAX_SOURCE_SIZE + 1, ' nop\n');
  await failsWith(
    programFromUpload('a.asm', text, { device }, {}),
    'limit-exceeded',
    /a.asm is over/,
  );
  const main = scratchFile('main.asm', including(oversized('big.inc')));
  await expect(readProgram(main, { device })).rejects.toThrow(
    /big.inc is over the limit of 16 MiB/,
  );
});

it('includes a file by its absolute path, rather than one of that name nearby', async () => {
  const main = scratchFile('main.asm', including(scratchFile('lib.inc', ' rts\n')));
  writeFileSync(join(dirname(main), 'lib.inc'), ' nop\n');
  const { firmware } = await readProgram(main, { device });
  expect([...firmware.segments[0].data]).toEqual([0x3d]);
});

it('names a source root that is not there', async () => {
  const options = { device, sourceRoot: join(scratchFolder(), 'absent') };
  await failsWith(readProgram(scratchFile('a.s19', RECORDS), options), 'file-error', /absent/);
});

it('has no lines for what is too large, no file, or missing', () => {
  const paths = [oversized('big.c'), scratchFolder(), join(scratchFolder(), 'absent.c')];
  expect(paths.map(readLines)).toEqual([undefined, undefined, undefined]);
});

it('looks for no source in hidden folders, in node_modules or through links', () => {
  const root = scratchFolder();
  for (const folder of ['.git', 'node_modules', 'src']) {
    mkdirSync(join(root, folder));
    writeFileSync(join(root, folder, `in-${folder}.c`), '');
  }
  symlinkSync(dirname(scratchFile('in-link.c', '')), join(root, 'link'));
  const sources = new SourceFolders([root]);
  const found = ['.git', 'node_modules', 'link', 'src'].map((folder) =>
    sources.resolve(sourceFile(`in-${folder}.c`)),
  );
  expect(found).toEqual([undefined, undefined, undefined, join(root, 'src/in-src.c')]);
});

it('makes no file for GDB of a program with no symbols, or with no path', async () => {
  const bare = await readProgram(scratchFile('a.s19', RECORDS), { device });
  const sent = await programFromUpload(
    'a.asm',
    Buffer.from(' org $c000\nhere nop\n'),
    { device },
    {},
  );
  expect([await bare.gdbFile(), await gdbFileOf(sent, device)]).toEqual([undefined, undefined]);
});

it('describes a place by its address where there is no program', () => {
  const program = programFromBytes('a', Buffer.from(RECORDS), { device });
  expect([describePc(undefined, 0xc000), describePc(program, 0xc000)]).toEqual([
    'PC $C000',
    'PC $C000',
  ]);
});

it('takes the default chip for records that are larger than any flash needs', async () => {
  const records = sRecords([0xfe8000, [1]]);
  const names = [0, 4 * 2 ** 20].map(async (padding) => {
    const path = scratchFile('a.s19', `${records};${' '.repeat(padding)}\n`);
    return (await chooseDevice(path)).device.name;
  });
  expect(await Promise.all(names)).toEqual(['MC9S12XS128', 'MC9S12DG256']);
});

it('writes no field that a register lacks, or that only a disturbing read would show', async () => {
  const { call, chip } = await operated('js16');
  const write = (register, field) => call('peripherals.write', { register, field, value: 1 });
  await failsWith(write('TSCR2', 'TEN'), 'not-found', /no field "TEN". It has TOI, TCRE, PR/);
  await failsWith(write('SCI0SR1', 'PF'), 'unsupported', /would disturb/);
  expect(chip.peek(0x4d)).toBe(0);
});

it('refuses a register layout that is neither a byte nor a word', () => {
  expect(() => parseFields('A B -:7')).toThrow(/neither a byte nor a word/);
});

it.runIf(process.platform === 'linux')('names an include that cannot be read', async () => {
  const main = scratchFile('main.asm', including('/proc/self/mem'));
  await expect(readProgram(main, { device })).rejects.toThrow(/Cannot read \/proc\/self\/mem/);
});

it('chooses the default chip for damaged records, and leaves the error to their reading', async () => {
  const path = scratchFile('a.s19', 'S1042000AA30\n');
  expect((await chooseDevice(path)).device).toBe(device);
  await failsWith(readProgram(path, { device }), 'bad-firmware', /^a\.s19: Line 1/);
});

it('sets a breakpoint in all copies of a line, or in none', async () => {
  const file = scratchFile('main.asm', ` org $c000\n${" include 'body.inc'\n nop\n".repeat(3)}`);
  writeFileSync(join(dirname(file), 'body.inc'), ' inx\n');
  const { call, debug } = await operated('js16', { file });
  await expect(call('breakpoint.set', { file: 'body.inc', line: 1 })).rejects.toThrow(/comparator/);
  expect(debug.breakpoints.list()).toEqual([]);
});
