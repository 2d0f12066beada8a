import { expect, it } from 'vitest';
import { DEMO, rawSocket, request } from '../../../support/api.js';
import { bkgd, serve } from '../../../support/cli.js';
import { scratchFile } from '../../../support/scratch.js';

it.each([
  [['serve', '--expose', '4000'], /Give a name and a port/],
  [['serve', '--expose', 'sci0=0', '--expose', 'SCI0=0'], /sci0 has a port already/],
  [['serve', '--speed', '0'], /Give "max", or a multiple/],
  [['gdb', '--flash'], /--flash needs a file/],
])('%j is a usage error', async (args, message) => {
  expect(await bkgd(args)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
});

it("warns that GDB's port has no password on other addresses, and gives one that works here", async () => {
  const { output, wsUrl } = await serve(['--host', '0.0.0.0', '--speed', '0.5']);
  await expect.poll(() => output.stderr).toMatch(/Anybody who can reach 0\.0\.0\.0/);
  expect(wsUrl).toMatch(/^ws:\/\/127\.0\.0\.1:/);
});

it("says that a pod's options do nothing on a serial monitor", async () => {
  const { output } = await serve(['--target', 'sim-serial-monitor', '--power', '5']);
  await expect.poll(() => output.stderr).toMatch(/A serial monitor has no pod/);
});

it('changes the chip for only one of two clients that ask at once', async () => {
  const { exchange, socket } = await rawSocket((await serve()).wsUrl);
  const reopen = (id) => request(id, 'target.reopen', { device: 'c32' });
  const first = exchange(reopen(1));
  socket.send(JSON.stringify(reopen(2)));
  const answers = [];
  socket.on('message', (text) => answers.push(JSON.parse(text)));
  await first;
  await expect
    .poll(() => answers.find(({ error }) => error)?.error.message)
    .toMatch(/going already/);
});

it('goes on serving a chip whose program does not fit the one that is asked for', async () => {
  const { exchange } = await rawSocket((await serve([DEMO])).wsUrl);
  const { error } = await exchange(request(1, 'target.reopen', { device: '912b32' }));
  expect(error.message).toMatch(/912B32/);
  expect((await exchange(request(2, 'target.info'))).result.device).toBe('MC9S12DG256');
});

it('says how much of a long waveform it has kept', async () => {
  const source = scratchFile('busy.asm', ' org $2000\n com 3\nagain com 1\n bra again\n');
  const file = scratchFile('pins.vcd', '');
  const { stderr } = await bkgd(['run', source, '--waveform', file, '--max-time', '0.5s']);
  expect(stderr).toMatch(/has only the last 2000000 edges/);
});

it('lets a client name no file as a board', async () => {
  const { exchange } = await rawSocket((await serve()).wsUrl);
  const { error } = await exchange(request(1, 'target.reopen', { board: 'diagram.json' }));
  expect(error.message).toMatch(/no such board. Choose from dragon12/);
});
