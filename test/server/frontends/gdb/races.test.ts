import { expect, it } from 'vitest';
import { debugWithPackets } from './harness.js';

it('answers a Ctrl-C though another client resumes after each of the first halts', async () => {
  const { debug, rsp } = await debugWithPackets();
  await rsp.ask('M2000,2:20fe');
  let resumes = 0;
  debug.on('stopped', () => resumes++ < 3 && void debug.resume());
  rsp.send('c2000');
  rsp.write('\x03');
  expect(await rsp.reply()).toMatch(/^T02.*04:2000;/);
  expect([resumes, debug.status().state]).toEqual([4, 'halted']);
});

it('logs a bug in cleaning up after a client', async () => {
  const { debug, rsp, logged } = await debugWithPackets();
  await rsp.ask('Z0,2000,1');
  debug.breakpoints.release = () => Promise.reject(new Error('a planted bug'));
  rsp.socket.destroy();
  await expect.poll(() => logged.join()).toMatch(/a planted bug.*Please report/s);
});
