import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import { promisify } from 'node:util';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { SlcanAdapter } from '../../../../protocol/can/slcan.js';
import { BkgdError } from '../../../../protocol/errors.js';
import { expose } from '../../../../server/services/expose/expose.js';
import { servePort } from '../../../../server/services/expose/port.js';
import { DEMO } from '../../../support/api.js';
import { serve, spawnBkgd } from '../../../support/cli.js';
import { debugging } from '../../../support/debugger.js';
import { describeWith } from '../../../support/needs.js';
import { TOOLS } from '../../../support/tools.js';
import { launched } from '../../frontends/dap/editor.js';
import { built } from '../batch-run/support.js';

/** At 500 kbit/s, takes frames whose first identifier byte is $2x or $Cx, and adds 1 to their first byte. */
const CAN_ECHO = `
        movb #0x80, 0x141
        movw #0x0049, 0x142
        movb #0x20, 0x14b
        movw #0x20c0, 0x150
        movw #0x0f0f, 0x154
        clr 0x140
wait:   brclr 0x144, #1, wait
1:      brclr 0x146, #1, 1b
        movb #1, 0x14a
        ldx #0x160
2:      ldaa 0,x
        staa 16,x
        inx
        cpx #0x16d
        bne 2b
        inc 0x174
        movb #1, 0x146
        movb #1, 0x144
        bra wait`;
const SCI_ECHO = `
        movw #1, 0xc8
        movb #0x0c, 0xcb
1:      brclr 0xcc, #0x20, 1b
        ldaa 0xcf
2:      brclr 0xcc, #0x80, 2b
        staa 0xcf
        bra 1b`;

async function client(port) {
  const socket = connect(port, '127.0.0.1').on('error', () => {});
  const self = { socket, heard: '', say: (text) => socket.write(text, 'latin1') };
  socket.on('data', (data) => (self.heard += data.toString('latin1')));
  onTestFinished(() => void socket.destroy());
  await once(socket, 'connect');
  return self;
}

async function exposing(target, source, ports) {
  const rig = await debugging(target, `_start: ${source}`, { wallClock: true });
  const warnings = [];
  const warn = (message) => warnings.push(message);
  const { exposed, close } = await expose(rig.debug.capabilities, ports, { warn });
  onTestFinished(close);
  await rig.debug.resume();
  return { ...rig, exposed, warnings };
}

describeWith('binutils')('an exposed SCI', () => {
  it.each(['emulator', 'js16'])('carries every byte value on %s', async (target) => {
    const { exposed } = await exposing(target, SCI_ECHO, { sci0: 0 });
    const [one, other] = [await client(exposed.sci0), await client(exposed.sci0)];
    const text = String.fromCharCode(...Array(256).keys());
    one.say(text);
    await expect.poll(() => [one.heard, other.heard], { timeout: 10_000 }).toEqual([text, text]);
  });

  it("drops a browser's request before the firmware sees it", async () => {
    const { exposed } = await exposing('emulator', SCI_ECHO, { sci0: 0 });
    const [listener, browser] = [await client(exposed.sci0), await client(exposed.sci0)];
    browser.say('POST / HTTP/1.1\r\nHost: localhost\r\n\r\nerase');
    await once(browser.socket, 'close');
    listener.say('x');
    await expect.poll(() => listener.heard).toBe('x');
  });

  it('names what there is, and frees its ports, after a mistake', async () => {
    const { debug, exposed } = await exposing('emulator', SCI_ECHO, { sci1: 0 });
    const trying = (ports, capabilities = debug.capabilities) => expose(capabilities, ports, {});
    await expect(trying({ sci0: 0, can1: 0 })).rejects.toThrow('It has sci0, sci1, can0, can4.');
    await expect(trying({ sci0: exposed.sci1 })).rejects.toThrow(/in use.*sci0=0/);
    const first = await trying({ sci0: 0 });
    await first.close();
    await expect(trying({ ...first.exposed, can1: 0 })).rejects.toThrow('It has');
    await (await trying(first.exposed)).close();
    await expect(trying({ sci0: 0 }, {})).rejects.toThrow(/needs an emulated chip/);
  });
});

describe('the buffers of a port', () => {
  async function fake(write) {
    let emit;
    const warnings = [];
    const serial = { count: 1, write, on: (_, listener) => ((emit = listener), () => {}) };
    const hooks = { warn: (message) => warnings.push(message) };
    const { exposed, close } = await expose({ serial, pins: {} }, { sci0: 0 }, hooks);
    onTestFinished(close);
    return { port: exposed.sci0, warnings, print: (data) => emit({ port: 0, data }) };
  }

  it('keep 64K for the first client, and lose what a slow one does not read', async () => {
    const { port, print, warnings } = await fake(() => {});
    for (let i = 0; i < 3; i++) print(new Uint8Array(30_000));
    const slow = await client(port);
    await expect.poll(() => slow.heard.length).toBe(0x10000);
    slow.socket.pause();
    for (let i = 0; i < 64; i++) print(new Uint8Array(1 << 20));
    expect(warnings).toEqual([expect.stringContaining('too slowly')]);
    slow.socket.destroy();
  });

  it('hold input back while the chip has too much, and lose none', async () => {
    let [refusals, taken] = [2, ''];
    const { port } = await fake((_, data) => {
      if (refusals-- > 0) throw new BkgdError('limit-exceeded', '');
      taken += data;
    });
    (await client(port)).say('abc');
    await expect.poll(() => taken).toBe('abc');
  });
});

describe('a port', () => {
  it('drops a client whose input fails, and says why', async () => {
    const warn = vi.fn();
    const conversation = { receive: () => Promise.reject(new Error('no room')), end() {} };
    const { port, close } = await servePort('sci0', 0, { connect: () => conversation }, { warn });
    onTestFinished(close);
    const socket = connect(port, '127.0.0.1').resume();
    socket.write('\x01');
    await once(socket, 'close');
    expect(warn.mock.calls).toEqual([['A client of sci0 was dropped: no room']]);
  });
});

describe('an SLCAN adapter', () => {
  const answers = (text) => {
    const adapter = new SlcanAdapter();
    return adapter.lines(text).map((line) => adapter.obey(line).answer);
  };

  it('takes what python-can and slcand send', () => {
    expect(answers('C\rS6\r\rO\rO\rt1232DEAD\rR1FFFFFFF8\rF\r')).toEqual([
      '\r',
      '\r',
      '\r',
      '\r',
      '\r',
      'z\r',
      'Z\r',
      'F00\r',
    ]);
  });

  it.each([
    't1232DE',
    't8000',
    'T200000000',
    't1239',
    'r1231AA',
    'd1230',
    'toString',
    'x'.repeat(1e5),
  ])('refuses line %#', (line) => expect(answers(`O\r${line}\r`)).toEqual(['\r', '\x07']));

  it('sends nothing while it is closed or only listens', () => {
    expect(answers('t1230\rL\rt1230\r')).toEqual(['\x07', '\r', '\x07']);
  });
});

describeWith('binutils')('an exposed CAN bus', () => {
  it('is shared by its clients, silent about the past, and warns of a wrong bit rate', async () => {
    const { exposed, debug, warnings } = await exposing('emulator', CAN_ECHO, { can0: 0 });
    const [one, other] = [await client(exposed.can0), await client(exposed.can0)];
    other.say('O\r');
    await expect.poll(() => other.heard).toBe('\r');
    one.say('S4\rO\rt123141\r');
    await expect.poll(() => other.heard).toBe('\rt123141\rt123142\r');
    expect(warnings).toEqual([expect.stringMatching(/500 kbit\/s and a client at 125/)]);

    await debug.halt();
    for (const reverse of [true, false]) {
      await debug.resume({ reverse });
      if (reverse) await debug.waitForStop();
    }
    one.say('t123150\r');
    await expect.poll(() => one.heard).toBe('\r\rz\rt123142\rz\rt123151\r');
  });
});

describeWith('binutils', 'pythonCan')('python-can', () => {
  it('exchanges frames with firmware under bkgd run', { timeout: 60_000 }, async () => {
    const { output } = await spawnBkgd(['run', built(CAN_ECHO).elf, '--expose', 'can0=0']);
    await expect.poll(() => output.stderr, { timeout: 30_000 }).toContain('SLCAN');
    const script = `
import can, sys
with can.Bus(interface='slcan', channel='socket://' + sys.argv[1], bitrate=500000, sleep_after_open=0) as bus:
    for id, extended in [(0x300, False), (0x123, False), (0x18DAF110, True)]:
        bus.send(can.Message(arbitration_id=id, is_extended_id=extended, data=[1, 2, 0xFE]))
    for _ in range(2):
        frame = bus.recv(20)
        print(hex(frame.arbitration_id), frame.is_extended_id, frame.data.hex())`;
    const [address] = /127\S+\d/.exec(output.stderr);
    const { stdout } = await promisify(execFile)(TOOLS.pythonCan.path, ['-c', script, address]);
    expect(stdout).toBe('0x123 False 0202fe\n0x18daf110 True 0202fe\n');
    expect(output.stderr).not.toMatch(/kbit|nowhere/);
  });
});

it('bkgd serve names its exposed ports when it is ready', async () => {
  const { exposed } = await serve([DEMO, '--no-halt', '--expose', 'SCI0=0', '--expose', 'can4=0']);
  const terminal = await client(exposed.sci0);
  await expect.poll(() => terminal.heard, { timeout: 10_000 }).toContain('\n');
  terminal.say('hello\r');
  await expect.poll(() => terminal.heard, { timeout: 10_000 }).toContain('HELLO');
  expect(Object.keys(exposed)).toEqual(['sci0', 'can4']);
});

it("an IDE's configuration exposes a port for as long as its session lasts", async () => {
  const editor = await launched('emulator', { program: DEMO, expose: { sci0: 0 } });
  const [, port] = /sci0 is at 127.0.0.1:(\d+)/.exec(editor.output('console'));
  const terminal = await client(Number(port));
  await editor.ask('continue');
  await expect.poll(() => terminal.heard, { timeout: 10_000 }).toContain('\n');
  await Promise.all([once(terminal.socket, 'close'), editor.ask('disconnect')]);
});
