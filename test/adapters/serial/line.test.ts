import { once } from 'node:events';
import { createServer } from 'node:net';
import { expect, it, onTestFinished, vi } from 'vitest';
import { DeviceLine } from '../../../adapters/serial/device-line.js';
import { Inbox } from '../../../adapters/serial/line.js';
import { TcpLine } from '../../../adapters/serial/tcp-line.js';

vi.mock('serialport', () => Promise.reject(new Error('no binary')));

it('names a "serialport" package that does not load', async () => {
  await expect(new DeviceLine('COM3').open()).rejects.toMatchObject({ code: 'missing-tool' });
});

it('says that a line which is not open is lost', async () => {
  const line = new DeviceLine('COM3');
  await expect(line.write(Uint8Array.of(0x0d))).rejects.toThrow(/COM3 is lost/);
  await expect(line.setBaud(9600)).rejects.toThrow(/COM3 is lost/);
});

it('keeps at most 64 KiB that nobody reads, and those the newest', () => {
  const inbox = new Inbox();
  inbox.add(new Uint8Array(0x10000));
  expect(inbox.length).toBe(0x10000);
  inbox.add([7]);
  expect(inbox.length).toBeLessThan(0x10000);
  expect(inbox.take(inbox.length).at(-1)).toBe(7);
});

it('does not take a line that is lost during a read for one that is silent', async () => {
  const server = createServer((socket) => socket.once('data', () => socket.destroy()));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const line = new TcpLine(`tcp://127.0.0.1:${server.address().port}`);
  await line.open();
  await line.write(Uint8Array.of(0x0d));
  await expect(line.read(3, 60_000)).rejects.toThrow(/is lost/);
});

it('takes the TCP ports from 1 to 65535', () => {
  const line = (port) => () => new TcpLine(`tcp://127.0.0.1:${port}`);
  for (const port of [1, 65535]) expect(line(port)).not.toThrow();
  for (const port of [0, 65536]) expect(line(port)).toThrow(/from 1 to 65535/);
});
