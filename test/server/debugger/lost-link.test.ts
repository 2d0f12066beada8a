// What is left after a link has failed, or a target could not be opened.
import { expect, it, onTestFinished, vi } from 'vitest';
import { BkgdError } from '../../../protocol/errors.js';
import { BdmPort } from '../../../server/ports/bdm/port.js';
import { attach, openTarget } from '../../../server/target/open.js';
import { bytes, debugged } from '../../support/debugger.js';
import { scratchFile } from '../../support/scratch.js';

const silence = () => new BkgdError('no-response', 'The chip does not answer.');

/** Halted in front of a call of a routine that counts X down from 0. */
async function atCall(target) {
  const rig = await debugged(target);
  await rig.debug.writeMemory(0x2000, bytes('162005 20fe 0435fd 3d'));
  await rig.debug.writeRegisters({ pc: 0x2000, sp: 0x3000, x: 0 });
  return rig;
}

it('a step goes on to its end through a fault while the chip runs', async () => {
  const { debug, port } = await atCall('js16');
  const { link } = port.bdm;
  const checkReset = link.checkReset.bind(link);
  // The chip has halted at the step's goal, and the pod is asked whether a reset did that.
  link.checkReset = () => {
    link.checkReset = checkReset;
    return link.once({ run: () => Promise.reject(silence()), describe: () => ({}) });
  };
  expect(await debug.step({ kind: 'over' })).toMatchObject({ reason: 'step', pc: 0x2003 });
});

it.each(['emulator', 'js16'])(
  'a step that a reset overtakes ends with it, on %s',
  async (target) => {
    const { debug, until, stops } = await atCall(target);
    await debug.writeMemory(0x2005, bytes('20fe'));
    const running = until('running');
    const step = debug.step({ kind: 'over' });
    await running;
    await debug.reset();
    expect((await step).reason).toBe('reset');
    await debug.readRegisters();
    expect(stops.map(({ reason }) => reason)).toEqual(['reset']);
  },
);

it('a reset that fails half way leaves no client with the old stop', async () => {
  const { debug, adapter, stops } = await atCall('js16');
  const reset = adapter.reset.bind(adapter);
  adapter.reset = (mode) => reset(mode).then(() => Promise.reject(silence()));
  await expect(debug.reset()).rejects.toThrow();
  expect(stops.map(({ reason }) => reason)).toEqual(['reset']);
});

it('a halted chip that is found running was reset, though the first try at the link failed', async () => {
  const { port, adapter } = await atCall('js16');
  const { link } = port.bdm;
  vi.spyOn(adapter, 'sense').mockRejectedValueOnce(silence());
  await expect(link.connect()).rejects.toThrow();
  await adapter.send({ command: 'GO' });
  expect(await link.connect()).toEqual({ wasReset: true });
});

it("a pod's handle is let go when it is unplugged", async () => {
  const { adapter, pod } = await debugged('js16');
  const close = vi.spyOn((await pod.devices())[0], 'close');
  pod.unplug();
  await expect(adapter.sense()).rejects.toThrow(/unplugged/);
  expect(close).toHaveBeenCalled();
});

it("a serial monitor's link sends nothing more after a failure", async () => {
  const { port, line } = await debugged('monitor');
  vi.spyOn(line, 'write').mockRejectedValueOnce(new BkgdError('port-lost', 'The line is lost.'));
  await expect(port.write(0x2000, bytes('01'))).rejects.toThrow(/is lost/);
  await expect(port.write(0x2000, bytes('01'))).rejects.toThrow(/is lost/);
});

it('a chip that does not answer is reset only if that is allowed', async () => {
  const { adapter } = await debugged('js16');
  const reset = vi.spyOn(adapter, 'reset');
  const connect = vi.spyOn(adapter, 'connect');
  vi.spyOn(adapter, 'close').mockResolvedValue();
  connect.mockRejectedValueOnce(silence());
  await expect(attach(adapter, { device: 'dg256' })).rejects.toThrow(/does not answer/);
  expect(reset).not.toHaveBeenCalled();
  connect.mockRejectedValueOnce(silence());
  await (await attach(adapter, { device: 'dg256', resetIfDeaf: true })).close();
  expect(reset).toHaveBeenCalledWith('special');
  vi.restoreAllMocks();
});

it('a port is closed if the program for it cannot be read', async () => {
  const close = vi.spyOn(BdmPort.prototype, 'close');
  onTestFinished(() => close.mockRestore());
  const program = scratchFile('a.s19', 'S1042000AA30\n');
  await expect(openTarget({ target: 'sim-usbdm', program })).rejects.toThrow(/Line 1/);
  expect(close).toHaveBeenCalled();
});

it.each(['readBlock', 'writeBlock'])(
  'without ACK, a job writes little into a program that restarts during a long %s',
  async (method) => {
    const { debug, adapter, pod } = await debugged('tbdml', { device: 'c128' });
    const RESET = { address: 0xfffe, data: bytes('c000') };
    await debug.writeImage([{ address: 0xc000, data: bytes('20fe') }, RESET]);
    let written;
    debug.on('traffic', ({ operation, data }) => {
      if (operation === 'WRITE_BLOCK' && written) written.push(data.length);
    });
    // The loader's RAM is saved at the start, and put back at the end.
    const transfer = adapter[method].bind(adapter);
    adapter[method] = (address, what, mode) => {
      if (!written && address === 0x0400 && (what.length ?? what) >= 256) {
        pod.inject('target-reset');
        written = [];
      }
      return transfer(address, what, mode);
    };
    const job = debug.writeImage([{ address: 0x3d8000, data: bytes('12') }]);
    await expect(job).rejects.toMatchObject({ code: 'target-reset' });
    expect(written).toEqual(method === 'readBlock' ? [] : [256]);
  },
);
