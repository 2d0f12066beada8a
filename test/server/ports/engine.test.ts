import { describe, expect, it } from 'vitest';
import { openSimulatedPod } from '../../../adapters/usb/open.js';
import { findDevice } from '../../../protocol/devices/catalog.js';
import { BdmEngine } from '../../../server/ports/bdm/engine.js';
import { identify } from '../../../server/ports/identify.js';
import { Lock } from '../../../server/debugger/lock.js';
import { bytes, debugged } from '../../support/debugger.js';

const code = (name) => expect.objectContaining({ code: name });

async function connected(name = 'dg256') {
  const { adapter, pod } = await openSimulatedPod({
    kind: 'usbdm',
    device: findDevice(name),
    crystal: 8e6,
  });
  const engine = new BdmEngine(adapter);
  await engine.link.connect();
  await engine.write(0x0900, bytes('20fe'));
  return { engine, pod };
}

describe('the engine', () => {
  it('refuses a firmware command while the CPU runs', async () => {
    const { engine } = await connected('c32');
    await engine.send('WRITE_PC', 0x0900);
    await engine.send('GO');
    await expect(engine.send('READ_PC')).rejects.toEqual(code('target-running'));
    await engine.send('BACKGROUND');
    expect(await engine.send('READ_PC')).toBe(0x0900);
  });

  it('does not take a dead line for registers that read as all ones', async () => {
    const { engine, pod } = await connected('c32');
    engine.adapter.readBlock = async (_, length) => new Uint8Array(length).fill(0xff);
    pod.board.cabled = false;
    await expect(engine.readOnce(0x0240, 2)).rejects.toEqual(code('no-response'));
  });

  it('logs a command that failed, and repeats no read on a link that is down', async () => {
    const { engine, pod } = await connected('c32');
    const traffic = [];
    engine.link.events.on('traffic', (entry) => traffic.push(entry));
    pod.inject('lost-reply');
    await expect(engine.write(0x0900, bytes('00'))).rejects.toEqual(code('pod-timeout'));
    await expect(engine.read(0x0900, 2)).rejects.toEqual(code('pod-timeout'));
    expect(traffic).toMatchObject([{ operation: 'WRITE_BLOCK', error: expect.any(String) }]);
  });

  it('takes a reset into special mode for a reset, though the CPU is halted as before', async () => {
    const { engine, pod } = await connected();
    pod.board.emit('resetFell', undefined);
    await expect(engine.link.checkReset()).rejects.toEqual(code('target-reset'));
  });

  it('names a command that the pod cannot send, and an operand that is missing', async () => {
    const { engine } = await connected('c32');
    await expect(engine.send('TAGGO')).rejects.toThrow(/cannot send TAGGO/);
    // Had it been tried, the pin would now be taken for a tag input.
    expect(await engine.send('READ_WORD', 0x0900)).toBe(0x20fe);
    await expect(engine.sendRequest({ command: 'READ_WORD' })).rejects.toThrow(/needs an address/);
  });

  it.each(['lost-command', 'lost-reply', 'late-reply', 'stall', 'all-ones'])(
    'reads the right bytes in spite of %s',
    async (fault) => {
      const { engine, pod } = await connected('c32');
      pod.inject(fault);
      expect(await engine.read(0x0900, 2)).toEqual(bytes('20fe'));
    },
  );

  it('never repeats a step whose reply was lost, and sends nothing more until reconnected', async () => {
    const { engine, pod } = await connected('c32');
    await engine.write(0x0900, bytes('a7a7a7a7'));
    await engine.send('WRITE_PC', 0x0900);
    pod.inject('lost-reply');
    await expect(engine.send('TRACE1')).rejects.toEqual(code('pod-timeout'));
    const { commands } = pod;
    await expect(engine.write(0x0900, bytes('00'))).rejects.toEqual(code('pod-timeout'));
    expect(pod.commands).toBe(commands);
    expect(await engine.link.connect()).toEqual({ wasReset: false });
    expect(await engine.send('READ_PC')).toBe(0x0901);
  });

  it('takes a halted CPU that runs unasked for a reset', async () => {
    const { engine, pod } = await connected();
    pod.board.pressReset();
    await expect(engine.status()).rejects.toEqual(code('target-reset'));
    expect(await engine.link.connect()).toEqual({ wasReset: true });
  });
});

describe('identifying a chip', () => {
  it.each(['MC9S12DG256', 'MC9S12DP256', 'MC9S12C32', 'MC9S12DJ64', 'MC9S12NE64'])(
    'finds an %s',
    async (name) => {
      expect((await identify((await connected(name)).engine)).name).toBe(name);
    },
  );

  it('believes a name that shares the die, and no other', async () => {
    const { engine } = await connected();
    expect((await identify(engine, findDevice('dt256'))).name).toBe('MC9S12DT256');
    await expect(identify(engine, findDevice('c32'))).rejects.toEqual(code('wrong-device'));
    await expect(identify(engine, findDevice('912b32'))).rejects.toEqual(code('wrong-device'));
  });

  it('asks for the name of an M68HC12', async () => {
    const { engine } = await connected('912b32');
    await expect(identify(engine)).rejects.toThrow(/--device/);
    expect((await identify(engine, findDevice('912b32'))).core).toBe('m68hc12');
  });
});

describe('raw commands', () => {
  it('carry the data word as it is on the wire', async () => {
    const { debug } = await debugged('emulator');
    const replies = await debug.bdm([
      { command: 'WRITE_WORD', address: 0x2001, value: 0x1234 },
      { command: 'WRITE_BYTE', address: 0x2001, value: 0xaa56 },
      { command: 'READ_WORD', address: 0x2000 },
    ]);
    expect(replies).toEqual([undefined, undefined, 0x1256]);
  });

  it('are followed by the debugger, through TRACE1, GO, BACKGROUND and TAGGO', async () => {
    const { debug, stops } = await debugged('emulator');
    await debug.writeMemory(0x2000, bytes('a7 20fe'));
    await debug.bdm([{ command: 'WRITE_PC', value: 0x2000 }, { command: 'TRACE1' }]);
    expect(stops.at(-1)).toMatchObject({ reason: 'step', pc: 0x2001 });
    await debug.bdm([{ command: 'GO' }]);
    expect(debug.status().state).toBe('running');
    await debug.bdm([{ command: 'BACKGROUND' }]);
    expect(await debug.waitForStop()).toEqual({ reason: 'halt', pc: 0x2001, breakpoints: [] });
    await debug.bdm([{ command: 'TAGGO' }]);
    await expect(debug.readMemory(0x2000, 1)).rejects.toThrow(/TAGGO/);
    expect(await debug.halt()).toMatchObject({ reason: 'halt', pc: 0x2001 });
  });
});

describe('the lock', () => {
  it('serves in order, except for a job that goes first, and outlives a failure', async () => {
    const lock = new Lock();
    const order = [];
    await Promise.allSettled([
      lock.run(() => Promise.reject(new Error('failed'))),
      lock.run(() => order.push('a')),
      lock.run(() => order.push('b')),
      lock.run(() => order.push('first'), { first: true }),
    ]);
    expect(order).toEqual(['first', 'a', 'b']);
    expect(lock.busy).toBe(false);
  });
});
