import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { replayUsbLog } from '../../../../adapters/usb/log/replay.js';
import { openPod } from '../../../../adapters/usb/open.js';
import { VARIANTS } from '../../../../adapters/usb/sim/variants.js';
import { scratchFolder } from '../../../support/scratch.js';
import { attach, bytes, codeOf, fakeDevice, fakeHost } from '../support.js';

const logPath = () => join(scratchFolder(), 'usb.jsonl');

async function record(variant) {
  const usbLog = logPath();
  const { adapter, pod } = await attach(variant, { usbLog });
  await adapter.writeBlock(0x2000, bytes('CA FE'));
  pod.inject('late-reply');
  await codeOf(adapter.send({ command: 'READ_PC' }));
  pod.inject('unplug');
  await codeOf(adapter.sense());
  pod.plug();
  await adapter.connect();
  await adapter.readBlock(0x2000, 2);
  await adapter.close();
  return readFileSync(usbLog, 'utf8');
}

describe('a USB log', () => {
  it.each(VARIANTS)('of a %s replays, faults included', async (variant) => {
    expect(await replayUsbLog(await record(variant))).toMatchObject({ calls: 7 });
  });

  it('catches an adapter that sends other bytes, or reads a reply differently', async () => {
    const log = await record('js16');
    await expect(replayUsbLog(log.replace('out 1 030100', 'out 1 030101'))).rejects.toThrow(
      /line \d+.*asks for "out 1 030100"/,
    );
    await expect(replayUsbLog(log.replace('"reply":"00cafe"', '"reply":"00feca"'))).rejects.toThrow(
      /ends with.*feca/,
    );
  });

  it.each([
    ['has finished', (lines) => [...lines, lines.find((line) => line.startsWith('{"usb"'))]],
    ['lists the devices', (lines) => lines.toSpliced(1, 1)],
  ])('says where the adapter %s, and the log has something else', async (doing, change) => {
    const lines = (await record('js16')).trimEnd().split('\n');
    await expect(replayUsbLog(`${change(lines).join('\n')}\n`)).rejects.toThrow(doing);
  });

  it('replays as far as it goes when the program was killed', async () => {
    const log = await record('js16');
    for (let end = log.indexOf('\n'); end < log.length; end += 97)
      await replayUsbLog(log.slice(0, end));
  });

  it('replays after an editor has saved it', async () => {
    const log = await record('tbdml');
    expect(await replayUsbLog(`\ufeff${log.replaceAll('\n', ' \r\n\r\n')}`)).toEqual(
      await replayUsbLog(log),
    );
  });

  it('is refused if it is newer, damaged, or no log', async () => {
    const log = await record('js16');
    await expect(replayUsbLog(log.replace('"version":1', '"version":2'))).rejects.toThrow(
      /version 2/,
    );
    await expect(replayUsbLog(log.replace('{"usb":"claim', '{"usb'))).rejects.toThrow(
      /Line 4 .* damaged/,
    );
    await expect(replayUsbLog('S00600004844521B')).rejects.toThrow(/--usb-log/);
  });

  it("records a failure to open, and none of the user's other devices", async () => {
    const usbLog = logPath();
    const keyboard = fakeDevice(() => {}, { vendorId: 0x046d, serialNumber: 'PRIVATE' });
    const host = fakeHost(
      keyboard,
      fakeDevice(() => '07'),
    );
    expect(await codeOf(openPod({ kind: 'usbdm', usbLog }, host))).toBe('pod-firmware');
    const log = readFileSync(usbLog, 'utf8');
    expect(log).not.toContain('PRIVATE');
    expect(log.trimEnd().split('\n').at(-1)).toContain('pod-firmware');
    expect(await replayUsbLog(log)).toMatchObject({ description: undefined, calls: 0 });
  });

  it('does not hide that a pod forgives a missing ACK', async () => {
    expect((await attach('jb16', { usbLog: logPath() })).adapter.forgivesAck).toBe(true);
  });

  it('that cannot be created is an error', async () => {
    expect(await codeOf(attach('js16', { usbLog: join(logPath(), 'no', 'folder') }))).toBe(
      'file-error',
    );
  });

  it.runIf(existsSync('/dev/full'))(
    'on a full disk interrupts nothing, and says so at the end',
    async () => {
      const { adapter } = await attach('js16', { usbLog: '/dev/full' });
      await adapter.readBlock(0x2000, 2);
      expect(await codeOf(adapter.close())).toBe('file-error');
    },
  );

  // Any log put in this folder becomes a test.
  const folder = join(import.meta.dirname, 'kept');
  it.each(readdirSync(folder))('kept as %s still replays', async (name) => {
    const log = readFileSync(join(folder, name), 'utf8');
    const count = (key) => log.split(`{"${key}":`).length - 1;
    expect(await replayUsbLog(log)).toMatchObject({ calls: count('call'), requests: count('usb') });
  });
});
