import { once } from 'node:events';
import { cpSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { connect } from '../../../../server/client/index.js';
import { bkgd, spawnBkgd } from '../../../support/cli.js';
import { describeWith } from '../../../support/needs.js';
import { scratchFolder } from '../../../support/scratch.js';
import { TOOLS } from '../../../support/tools.js';
import { bankedProgram } from './programs.js';

describe('bkgd gdb without a GDB', () => {
  it.each([
    [{}, /no GDB for the HC12 yet.*bkgd setup-gdb/],
    [{ BKGD_GDB: 'no-such-gdb' }, /Cannot start GDB: .*no-such-gdb.*Check BKGD_GDB/],
  ])('says how to get one: %j', async (env, message) => {
    const { status, stderr } = await bkgd(['gdb'], {
      env: { XDG_CACHE_HOME: scratchFolder(), ...env },
    });
    expect(status).toBe(1);
    expect(stderr).toMatch(message);
  });

  it('says that one built for earlier repairs is out of date', async () => {
    const cache = scratchFolder();
    mkdirSync(join(cache, 'bkgd/bin'), { recursive: true });
    writeFileSync(join(cache, 'bkgd/bin/m68hc12-gdb'), '#!/bin/sh\n', { mode: 0o755 });
    const { stderr } = await bkgd(['gdb'], { env: { XDG_CACHE_HOME: cache } });
    expect(stderr).toMatch(/lacks the latest repairs/);
  });
});

describeWith('gdb', 'binutils')('bkgd gdb', () => {
  const env = { ...process.env, BKGD_GDB: TOOLS.gdb.path };

  it("attaches GDB, finds sources that have moved, and ends with GDB's status", async () => {
    const built = dirname(bankedProgram().elf);
    const moved = join(scratchFolder(), "Ann's lab");
    cpSync(built, moved, { recursive: true });
    rmSync(built, { recursive: true });
    const commands = ['break second', 'run', 'quit 7'].flatMap((command) => ['-ex', command]);
    const args = ['gdb', join(moved, 'program.elf'), '--', '-nx', '-batch', ...commands];
    const { status, stdout } = await bkgd(args, { env });
    expect(stdout).toMatch(/Breakpoint 1, second .*\n.*; \[second\]/);
    expect(status).toBe(7);
  });

  it('outlives each Ctrl-C that the terminal sends to both', async () => {
    const args = ['gdb', bankedProgram().elf, '--', '-nx'];
    const { child, output, exited } = await spawnBkgd(args, { env, detached: true });
    const printed = async (text, times) => {
      while (output.stdout.split(text).length <= times) await once(child.stdout, 'data');
    };
    await printed('(gdb) ', 1);
    await expect.poll(() => output.stderr).toMatch(/http\S+\n/);
    const watcher = await connect(/http\S+/.exec(output.stderr)[0].replace('http', 'ws'));
    for (const round of [1, 2]) {
      child.stdin.write('continue\n');
      // GDB says "Continuing." before it is ready to pass a Ctrl-C on.
      await expect.poll(() => watcher.call('target.status')).toMatchObject({ state: 'running' });
      process.kill(-child.pid, 'SIGINT');
      await printed('(gdb) ', round + 1);
    }
    await watcher.close();
    child.stdin.end('monitor status\n');
    const { status, stdout, stderr } = await exited;
    expect(stdout + stderr).toContain('The target is halted');
    expect(status).toBe(0);
  });
});
