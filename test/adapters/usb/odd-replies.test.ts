// Replies that a sound pod with known firmware never gives.
import { describe, expect, it, vi } from 'vitest';
import { systemHost } from '../../../adapters/usb/host.js';
import { linkError } from '../../../adapters/usb/link-errors.js';
import { openPod } from '../../../adapters/usb/open.js';
import { TbdmlDriver } from '../../../adapters/usb/tbdml/driver.js';
import { readCapabilities } from '../../../adapters/usb/usbdm/firmware.js';
import { GET_VER } from './exchanges.js';
import { attach, bytes, fakeDevice, fakeHost } from './support.js';

vi.mock('usb', () => Promise.reject(new Error('no binary')));

const code = (name, message = /./) =>
  expect.objectContaining({ code: name, message: expect.stringMatching(message) });

describe('a TBDML', () => {
  const answering = (reply) =>
    new TbdmlDriver({ controlIn: async () => bytes(reply) }, 3, () => {});

  it.each([
    ['that has no bit rate', '02 00 00', code('no-response', /no bit rate/)],
    ['that does not know the command', '03', code('pod-firmware', /older than TBDML 0.3/)],
    ['that measures a rate of nothing', '29 00 00', code('pod-error', /READ_SPEED/)],
  ])('%s is an error', async (_, reply, error) => {
    await expect(answering(reply).measuredClock()).rejects.toEqual(error);
  });
});

describe('a USBDM', () => {
  it.each([
    ['fails to give its capabilities', '01 40 01 00 91 04 0C 02'],
    ['has a buffer too small for any command', '00 40 01 00 0F 04 0C 02'],
  ])('that %s is refused', (_, reply) => {
    expect(() => readCapabilities(bytes(reply), 'v4', 0x8d)).toThrow(/GET_CAPABILITIES/);
  });

  it("that fails in a running chip's block is not taken to have lost a word", async () => {
    const { adapter } = await attach('js16');
    const ILLEGAL_PARAMS = 1;
    adapter.session.driver.framing.exchange = async () => Uint8Array.of(ILLEGAL_PARAMS);
    await expect(adapter.readAcknowledged(0x2000, 8)).rejects.toEqual(
      code('pod-error', /READ_MEM/),
    );
  });

  it('of version 4.9.5 with a buffer of 16 bytes is the least that will do', () => {
    const reading = (micro) => () =>
      readCapabilities(bytes(`00 40 01 00 10 04 09 ${micro}`), 'v4', 0x8d);
    expect(reading('05')().bufferSize).toBe(16);
    expect(reading('04')).toThrow(/older than USBDM 4.9.5/);
  });

  it('whose version is cut short is not taken for one of the oldest', async () => {
    const host = fakeHost(
      fakeDevice((request) => (request === GET_VER ? '00 4C 8D 26' : undefined)),
    );
    await expect(openPod({ kind: 'usbdm' }, host)).rejects.toEqual(
      code('pod-firmware', /neither USBDM/),
    );
  });

  it('that is busy for ever from the start is given up, after pauses', async () => {
    const busy = async () => ({ status: 'ok', data: new DataView(bytes('03 01 02 03').buffer) });
    const answer = (request) => (request === GET_VER ? '00 4C 8D 26 8D' : undefined);
    const host = { ...fakeHost(fakeDevice(answer, { transferIn: busy })), sleep: vi.fn() };
    await expect(openPod({ kind: 'usbdm' }, host)).rejects.toEqual(code('pod-timeout', /busy/));
    expect(host.sleep.mock.calls.reduce((sum, [time]) => sum + time, 0)).toBeGreaterThan(7000);
  });
});

it('a chip that is silent after a reset into special mode is not called secured', () => {
  const failure = { attempt: 'no-sync', hasSync: true, crystal: undefined, sinceLink: 'special' };
  expect(linkError(failure)).toEqual(code('no-response', /MODA and MODB/));
});

it('a "usb" package that does not load is named', async () => {
  await expect(systemHost.devices()).rejects.toEqual(code('pod-access', /"usb" package/));
});
