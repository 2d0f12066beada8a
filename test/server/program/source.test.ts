// An assembly source as firmware, through each front end.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { typeName } from '../../../protocol/debuginfo/types.js';
import { DEFAULT_DEVICE as device } from '../../../protocol/devices/catalog.js';
import { chooseDevice, readProgram } from '../../../server/program/program.js';
import { failsWith, operated } from '../../support/api.js';
import { bkgd } from '../../support/cli.js';
import { startGdb } from '../../support/gdb.js';
import { describeWith } from '../../support/needs.js';
import { scratchFile, scratchFolder } from '../../support/scratch.js';
import { launched, TARGETS } from '../frontends/dap/editor.js';
import { debugWithGdb } from '../frontends/gdb/harness.js';

const LAB = `
STEP    equ     3
        org     $1000
count   ds.w    1
        org     $c000
start   lds     #$2000
        movw    #0,count
again   call    bump            ; call
        bra     again           ; back
        fcb     $86             ; unlabelled
table   fdb     1,2
        fdb     3
        org     $308000
bump    ldd     count           ; load
        addd    #STEP           ; add
        std     count
        rtc                     ; return
        org     $fffe
        fdb     start
`;
const lineOf = (tag) => LAB.split('\n').findIndex((line) => line.endsWith(`; ${tag}`)) + 1;
const lab = () => scratchFile('lab.asm', LAB);
const hexOf = (text) => Buffer.from(text).toString('hex');

function folderOf(files) {
  const root = scratchFolder();
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), text);
  }
  return (name) => join(root, name);
}

describe('a source', () => {
  it('gives lines, labels and typed data', async () => {
    const { firmware, debugInfo } = await readProgram(lab(), { device });
    expect(firmware).toMatchObject({ format: 'assembly', entry: 0xc000, warnings: [] });
    expect(debugInfo.lineAt(0x308003)).toMatchObject({ line: lineOf('add'), end: 0x308006 });
    expect(debugInfo.globals.map(({ name, type }) => `${name}: ${typeName(type)}`)).toEqual([
      'count: unsigned int',
      'table: unsigned int [3]',
    ]);
    expect(debugInfo.symbolNamed('STEP')).toMatchObject({ address: 3, constant: true });
  });

  it.each([
    ['its first instruction', ' org $2000\n fcb 0\n lds #$2000\nmain bra main', 0x2001],
    ['a main that nothing runs into', ' org $2000\nwait rts\nmain bra main', 0x2001],
    ['what ABSENTRY names', ' absentry go\n org $2000\nmain nop\ngo bra go', 0x2001],
  ])('with no reset vector starts at %s', async (_, text, entry) => {
    expect((await readProgram(scratchFile('lab.txt', text), { device })).firmware.entry).toBe(
      entry,
    );
  });

  it('picks the chip by its include, and finds includes by paths from Windows', async () => {
    const path = folderOf({
      'src/main.asm':
        " INCLUDE 'derivative.inc'\n org $4000\n#include C:\\My Labs\\LIB\\Delay.ASM\n#include ..\\Up.inc",
      'src/Derivative.inc': " INCLUDE 'mc9s12c32.inc'",
      'src/lib/delay.asm': ' clr PTAD',
      'up.inc': ' rts',
    });
    const { device: c32 } = await chooseDevice(path('src/main.asm'));
    const { firmware, debugInfo, sources } = await readProgram(path('src/main.asm'), {
      device: c32,
    });
    expect([c32.name, hexOf(firmware.segments[0].data)]).toEqual(['MC9S12C32', '7902703d']);
    expect(debugInfo.files.map((file) => sources.resolve(file))).toEqual([
      path('src/lib/delay.asm'),
      path('up.inc'),
    ]);
  });

  it('with nothing to load says so', async () => {
    const empty = readProgram(scratchFile('lab.asm', ' org $1000\n ds 1'), { device });
    await failsWith(empty, 'bad-source', /no instructions and no data/);
  });

  it('is not S-records that are named like one', async () => {
    const { firmware } = await readProgram(scratchFile('lab.s', 'S1042000A734\n'), { device });
    expect(firmware.format).toBe('srecord');
  });

  it.each(TARGETS)('is debugged in an editor on %s', async (target) => {
    const file = lab();
    const editor = await launched(target, { program: file });
    await editor.breakAt(file, lineOf('return'));
    await editor.go();
    expect((await editor.stack()).map(({ line }) => line)).toEqual(['return', 'call'].map(lineOf));
    expect([await editor.value('count'), await editor.value('table[2]')]).toEqual(['3', '3']);
    expect((await editor.go('stepOut')).line).toBe(lineOf('back'));
  });
});

describe('through the API', () => {
  it('data is not taken for code, and a reload assembles again', async () => {
    const file = lab();
    const { call } = await operated('emulator', { file });
    const texts = async () =>
      (await call('code.disassemble', { address: 'again', count: 4 })).instructions.map(
        ({ text }) => text,
      );
    expect(await texts()).toEqual(['CALL bump,$30', 'BRA again', 'DC.B $86', 'DC.W $0001']);
    writeFileSync(file, LAB.replace('$86', '$87'));
    await call('program.reload');
    expect(await texts()).toContain('DC.B $87');
    writeFileSync(file, LAB.replace('bra ', 'brx '));
    await failsWith(call('program.reload'), 'bad-source', /lab.asm:9:9: error: brx/);
    expect(await texts()).toContain('DC.B $87');
  });

  it("an upload includes what came with it, and nothing on the server's disk", async () => {
    const secret = scratchFile('secret.inc', ' fcb 1');
    const { call } = await operated('emulator', {
      file: folderOf({ 'a.asm': LAB, 'b.inc': ' fcb 1' })('a.asm'),
    });
    const load = (include, sources = []) =>
      call('program.load', {
        name: 'up.asm',
        data: hexOf(` org $2000\n nop\n#include ${include}`),
        sources,
      });
    for (const name of [secret, 'b.inc']) await failsWith(load(name), 'bad-source', /Cannot find/);
    const { program } = await load('c:\\B.inc', [{ name: 'lab/b.inc', text: ' inx' }]);
    expect(program).toMatchObject({ format: 'assembly', bytes: 2, entry: 0x2000 });
    expect((await call('source.read', { file: 'b.inc' })).text).toBe(' inx');
  });

  it.each(['emulator', 'no-tags', 'tbdml'])(
    'one instruction is assembled in place on %s',
    async (target) => {
      const { call, runTo } = await operated(target, { file: lab(), preload: true });
      const read = async (address, length) => (await call('memory.read', { address, length })).data;
      const inRam = await call('code.assemble', { address: 0x1800, text: 'bset DDRB,#STEP' });
      expect(inRam).toMatchObject({ next: 0x1803, instruction: { bytes: '4c0303' } });
      expect(await read(0x1800, 3)).toBe('4c0303');

      const patch = { address: 'bump+3', text: 'addd #7' };
      await failsWith(call('code.assemble', patch), 'needs-permission', /30:8003 is in flash/);
      const { warnings } = await call('code.assemble', { ...patch, text: 'inx', dryRun: true });
      expect(warnings).toEqual([
        expect.stringMatching(/leaves 2 bytes of "ADDD #\$0003" at 30:8004/),
      ]);
      await failsWith(call('code.assemble', { ...patch, text: 'bra start' }), 'bad-source', /LBRA/);
      await failsWith(
        call('code.assemble', { ...patch, text: 'org 0' }),
        'bad-source',
        /one instruction/,
      );
      const two = { address: 0x1800, text: 'nop\ndone equ 1' };
      await failsWith(call('code.assemble', two), 'bad-source', /one instruction/);
      expect(await read('bump+3', 3)).toBe('c30003');
      await call('code.assemble', { ...patch, flash: true });
      await runTo({ address: 'bump+9' });
      expect(await read('count', 2)).toBe('0007');
    },
  );
});

describeWith('gdb')('GDB', () => {
  it('gets the lines and variables of a banked source, and assembles in place', async () => {
    const file = lab();
    const program = await readProgram(file, { device });
    const elf = await program.gdbFile();
    const { gdb } = await debugWithGdb(elf, { program });
    expect(await gdb.run('break bump', 'continue')).toMatch(
      new RegExp(`^${lineOf('load')}\\tbump +ldd`, 'm'),
    );
    expect(await gdb.run('next')).toMatch(new RegExp(`^${lineOf('add')}\\t`, 'm'));
    expect(await gdb.run('output table', 'output STEP')).toMatch(/^\{1, 2, 3\}3$/);
    expect(await gdb.run('monitor asm --flash bump+3 addd #9')).toMatch(
      /30:8003 <bump\+3>.*: c3 00 09 +ADDD #\$0009/,
    );
    await gdb.run('continue');
    expect(await gdb.value('count')).toBe(9);

    writeFileSync(file, `\n${LAB}`);
    await gdb.run('monitor load');
    const fresh = await startGdb(elf);
    expect(await fresh.run('info line bump')).toContain(`Line ${lineOf('load') + 1} `);
  });
});

describeWith('binutils', 'srecord')('bkgd asm', () => {
  it('writes S-records, a listing and ELF, which other tools read', async () => {
    const path = folderOf({ 'lab.asm': LAB });
    const options = { cwd: path('.'), encoding: 'utf8' };
    expect(
      await bkgd(['asm', 'lab.asm', '-o', 'lab.s19', '--listing', 'lab.lst'], options),
    ).toMatchObject({ status: 0, stdout: '' });
    const crop = [
      'lab.s19',
      '-crop',
      '0x308000',
      '0x30c000',
      '-offset',
      '-0x308000',
      '-o',
      '-',
      '-binary',
    ];
    expect(hexOf(execFileSync('srec_cat', crop, { cwd: path('.'), stdio: 'pipe' }))).toBe(
      'fc1000c300037c10000a',
    );
    expect(readFileSync(path('lab.lst'), 'utf8')).toMatch(
      /^0003 {20}STEP .*\n(.*\n)+308003 C3 00 03 +addd/m,
    );

    await bkgd(['asm', 'lab.asm', '-o', 'lab.elf'], options);
    const dump = execFileSync('m68hc11-objdump', ['-dl', 'lab.elf'], options);
    expect(dump).toMatch(new RegExp(`lab.asm:${lineOf('add')}\\n +d0003:\\s+c3 00 03`));
  });

  it('prints every error as editors link it, and overwrites no source', async () => {
    const path = folderOf({
      'bad.asm': ' org $2000\n lda #1,\n jsr nowhere',
      'ok.asm': ' org 0\n#include a.inc',
      'a.inc': ' nop',
    });
    const bad = await bkgd(['asm', 'bad.asm', '-o', 'bad.s19'], { cwd: path('.') });
    expect(bad).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/^bad.asm:2:8: error: [^]*^bad.asm:3:6: error: /m),
    });
    expect(existsSync(path('bad.s19'))).toBe(false);
    expect((await bkgd(['asm', 'ok.asm', '-o', 'a.inc'], { cwd: path('.') })).stderr).toMatch(
      /would overwrite a.inc/,
    );
  });
});

it('docs/examples/hello.asm runs, and is what the docs show', async () => {
  const file = 'docs/examples/hello.asm';
  expect(await bkgd(['run', file])).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/^Hello, world!\r*\n$/),
  });
  expect(readFileSync('docs/assembler.md', 'utf8')).toContain(readFileSync(file, 'utf8'));
});
