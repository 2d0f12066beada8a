import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { requirePrerequisites } from '../../../../server/frontends/gdb/setup/prerequisites.js';
import { REPAIRS } from '../../../../server/frontends/gdb/setup/repairs.js';
import { PORTABILITY } from '../../../../server/frontends/gdb/setup/source.js';
import { configuration, findToolchain } from '../../../../server/frontends/gdb/setup/toolchain.js';
import { bkgd } from '../../../support/cli.js';
import { pretendToBe } from '../../../support/platform.js';
import { scratchFolder } from '../../../support/scratch.js';

/** A machine whose `make` "compiles" by copying, and an archive with only the anchors in it. */
function machine({ version = '13.1', files = {} } = {}) {
  const root = scratchFolder();
  const put = (path, text) => {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text, { mode: 0o755 });
  };
  for (const [file, insertions] of Object.entries({ ...REPAIRS, ...PORTABILITY })) {
    put(
      `gdb/${file}`,
      files[file] ?? `${insertions.flatMap(({ anchors }) => anchors).join('\n')}\n`,
    );
  }
  put('gdb/gdb/c-exp.c', '');
  put('gdb/gdb/version.in', `${version}\n`);
  put('gdb/configure', `echo configure >> ${root}/calls; mkdir gdb`);
  execFileSync('tar', ['-cf', 'gdb.tar', 'gdb'], { cwd: root });
  put('tools/c++', '#!/bin/sh\n');
  put(
    'tools/make',
    `#!/bin/sh
    [ "$1" = --version ] && exit
    echo make >> ${root}/calls
    [ -e ${root}/broken ] && echo 'remote.c:1: error: out of tea' >&2 && exit 2
    cat ../source/gdb/m68hc11-tdep.c ../source/gdbsupport/*.h > gdb/gdb`,
  );
  const env = {
    XDG_CACHE_HOME: join(root, 'cache'),
    PATH: join(root, 'tools') + delimiter + process.env.PATH,
  };
  const installed = (name) => join(root, 'cache/bkgd/bin', name);
  return {
    root,
    env,
    put,
    installed,
    setUp: (...flags) => bkgd(['setup-gdb', join(root, 'gdb.tar'), ...flags], { env }),
    calls: () => readFileSync(join(root, 'calls'), 'utf8').trim().split('\n'),
  };
}

describe.skipIf(process.platform === 'win32')('bkgd setup-gdb', () => {
  it('refuses a folder with a space, in which make would fail much later', async () => {
    const { root, env, setUp } = machine();
    env.XDG_CACHE_HOME = join(root, 'my cache');
    expect(await setUp()).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/has a space/),
    });
  });

  it('installs both GDBs from one build, and builds again only for other repairs', async () => {
    const { root, setUp, installed, calls } = machine();
    expect(await setUp('--keep-unmodified')).toMatchObject({ status: 0 });
    expect(calls()).toEqual(['configure', 'make', 'make']);
    expect(readFileSync(installed('m68hc12-gdb'), 'utf8')).toContain('bkgd_repair');
    expect(readFileSync(installed('m68hc12-gdb-unmodified'), 'utf8')).not.toContain('bkgd');
    expect(readFileSync(installed('m68hc12-gdb-unmodified'), 'utf8')).not.toContain('T (-1)');
    expect(existsSync(join(root, 'cache/bkgd/gdb-build'))).toBe(false);

    expect((await setUp('--keep-unmodified')).stderr).toContain('up to date');
    expect(calls()).toHaveLength(3);

    const stamp = installed('m68hc12-gdb.json');
    writeFileSync(stamp, readFileSync(stamp, 'utf8').replace('"repairs":"', '"repairs":"0'));
    expect((await setUp()).stdout).toBe(`${installed('m68hc12-gdb')}\n`);
    expect(calls().slice(3)).toEqual(['configure', 'make']);
  });

  it('shows why a build failed, and goes on from there without the repairs leaking', async () => {
    const { root, put, setUp, installed, calls } = machine();
    put('broken', '');
    const failure = await setUp();
    expect(failure.status).toBe(1);
    expect(failure.stderr).toMatch(/out of tea\nThe whole log is .*log/);
    expect(existsSync(installed('m68hc12-gdb'))).toBe(false);

    rmSync(join(root, 'broken'));
    expect(await setUp('--keep-unmodified')).toMatchObject({ status: 0 });
    expect(calls()).toEqual(['configure', 'make', 'make', 'make']);
    expect(readFileSync(installed('m68hc12-gdb-unmodified'), 'utf8')).not.toContain('bkgd');
  });

  it.each([
    [{ version: '16.3' }, /holds GDB 16\.3, and the repairs are for GDB 13\.1.*gdb-13\.1\.tar/],
    [{ version: '' }, /is not GDB's source/],
    [{ files: { 'gdb/frame.c': 'rewritten' } }, /gdb\/frame\.c lacks/],
  ])('refuses a source that it does not know before building: %j', async (source, message) => {
    const { root, setUp } = machine(source);
    const { status, stderr } = await setUp();
    expect(status).toBe(1);
    expect(stderr).toMatch(message);
    expect(existsSync(join(root, 'calls'))).toBe(false);
    expect(existsSync(join(root, 'cache/bkgd/gdb-build'))).toBe(false);
  });

  it('names a folder that it cannot make', async () => {
    const { put, setUp } = machine();
    put('cache', 'a file');
    expect((await setUp()).stderr).toMatch(/Cannot write .*gdb-build.*\[file-error\]/);
  });

  it('names a damaged or missing archive', async () => {
    const { root, put, setUp } = machine();
    put('gdb.tar', 'not an archive'.repeat(100));
    expect((await setUp()).stderr).toContain('tar failed');
    rmSync(join(root, 'gdb.tar'));
    expect((await setUp()).stderr).toMatch(/There is no file .*gdb\.tar/);
  });

  it('lists every missing prerequisite with its package', async () => {
    const { env, setUp } = machine();
    env.PATH = scratchFolder();
    const { status, stderr } = await setUp();
    expect(status).toBe(1);
    expect(stderr).toContain(
      'apt-get install tar make g++ libgmp-dev libexpat1-dev libncurses-dev',
    );
  });
});

describe.skipIf(process.platform === 'win32')("the user's tools", () => {
  const UNSET = { CC: '', CXX: '', CFLAGS: '', CXXFLAGS: '', CPPFLAGS: '', LDFLAGS: '' };

  /** A machine with these scripts, and no other program. */
  function having(platform, scripts, env = {}) {
    const folder = scratchFolder();
    for (const [name, body] of Object.entries({ tar: '', make: '', ...scripts })) {
      writeFileSync(join(folder, name), `#!/bin/sh\n${body}\n`, { mode: 0o755 });
    }
    pretendToBe(platform, { ...UNSET, PATH: folder, ...env });
    return findToolchain();
  }
  const lacking = (header) => `read line; case "$line" in *${header}*) exit 1;; esac`;
  const archive = import.meta.filename;

  it('get standards that the source was written for, and the system its zlib', () => {
    const settings = configuration(having('linux', { 'c++': '' }));
    expect(settings).toEqual(
      expect.arrayContaining([
        'CFLAGS=-O2 -std=gnu11',
        'CXXFLAGS=-O0 -std=gnu++17',
        '--with-system-zlib',
      ]),
    );
    expect(configuration(having('linux', { 'c++': lacking('zlib') }))).not.toContain(
      '--with-system-zlib',
    );
  });

  it('keep their flags, in a compiler too', () => {
    const env = { CXX: 'g++ -std=gnu++14', CFLAGS: '-O1 -std=c17', CXXFLAGS: '-O2' };
    const toolchain = having('linux', { 'g++': '' }, env);
    expect(() => requirePrerequisites(archive, toolchain)).not.toThrow();
    expect(configuration(toolchain)).toEqual(
      expect.arrayContaining([
        'CXX=g++ -std=gnu++14',
        'CFLAGS=-O2 -O1 -std=c17',
        'CXXFLAGS=-O0 -O2',
      ]),
    );
  });

  it("are told of Homebrew's folders and formulas on macOS", () => {
    const toolchain = having('darwin', { brew: 'echo /opt/homebrew', 'c++': lacking('gmp') });
    expect(configuration(toolchain)).toContain('CPPFLAGS=-I/opt/homebrew/include');
    expect(() => requirePrerequisites(archive, toolchain)).toThrow(
      /gmp\.h\nWith Homebrew: brew install gmp$/,
    );
  });

  it('lead to a release that fits where there is no source', () => {
    const toolchain = having('linux', { 'c++': '' });
    expect(() => requirePrerequisites('/no/gdb.tar', toolchain)).toThrow(
      /gnu\/gdb\/gdb-13\.1\.tar\.xz/,
    );
  });
});
