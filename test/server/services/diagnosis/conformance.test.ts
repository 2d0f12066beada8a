import { describe, expect, it } from 'vitest';
import { EmulatorAdapter } from '../../../../adapters/emulator/emulator-adapter.js';
import { VARIANTS } from '../../../../adapters/usb/sim/variants.js';
import { DEVICES, findDevice } from '../../../../protocol/devices/catalog.js';
import { BkgdError } from '../../../../protocol/errors.js';
import { runConformance } from '../../../../server/services/diagnosis/conformance/suite.js';
import { attach as debuggerForFlash } from '../../../../server/target/open.js';
import { newer } from '../../../support/targets.js';
import { attach, boot, secure, WITH_SYNC, WITHOUT_SYNC } from '../../../adapters/usb/support.js';

const named = (steps, outcome) =>
  steps.filter((step) => step.outcome === outcome).map(({ name }) => name);

function expectPassed(steps) {
  expect(steps.filter(({ outcome }) => outcome === 'failed')).toEqual([]);
  expect(named(steps, 'ok')).toEqual(
    expect.arrayContaining(['blocks', 'step', 'run and halt', 'put back']),
  );
}

const ramOf = (chip) => Uint8Array.from({ length: 0x3000 }, (_, i) => chip.peek(0x1000 + i));

describe('the conformance suite', () => {
  const DIES = [...new Map(DEVICES.map((it) => [it.partId ?? it.name, it])).values()];

  it.each(DIES)('passes on the emulated $name', async (device) => {
    const adapter = new EmulatorAdapter({ device, speed: Infinity });
    const steps = await runConformance(adapter, { device });
    await adapter.close();
    expectPassed(steps);
    expect(named(steps, 'ok')).toContain('READ_NEXT, WRITE_NEXT');
  });

  it('says what it could not try, and passes none of that', async () => {
    const device = findDevice('912b32');
    const adapter = new EmulatorAdapter({ device, speed: Infinity });
    const steps = await runConformance(adapter, { device, halt: true });
    await adapter.close();
    const reasons = steps
      .filter(({ outcome }) => outcome === 'skipped')
      .map(({ detail }) => detail);
    expect(reasons).toEqual(
      expect.arrayContaining([
        'an M68HC12 does not allow them',
        'this adapter sends every command',
        'only SYNC could measure it',
        'the program was not running, so it is not started',
      ]),
    );
  });

  describe.each(VARIANTS)('on a simulated %s', (variant) => {
    it.each([WITH_SYNC, WITHOUT_SYNC, findDevice('912b32')])(
      'passes with an $name',
      async (device) => {
        const crystal = device.sync ? undefined : 8e6;
        const { adapter } = await attach(variant, { chip: { device }, crystal, connect: false });
        expectPassed(await runConformance(adapter, { device }));
      },
    );
  });

  it('puts RAM and registers back, and leaves flash alone', async () => {
    const { adapter, pod } = await attach('js16');
    const { chip } = pod;
    chip.preload([
      { address: 0x1000, data: Uint8Array.from({ length: 0x3000 }, (_, i) => i % 251) },
    ]);
    Object.assign(chip.cpu.registers, { pc: 0x8123, ppage: 0x31, d: 1, x: 2, y: 3, sp: 4 });
    await adapter.send({ command: 'WRITE_BD_BYTE', address: 0xff06, value: 0xc5c5 });
    const state = () => [
      chip.halted,
      chip.registers(),
      ramOf(chip),
      Buffer.from(chip.system.flash.bytes).toString('hex'),
    ];
    const before = state();
    expectPassed(await runConformance(adapter));
    expect(state()).toEqual(before);
  });

  it.each(newer(VARIANTS))(
    'passes with flash on a simulated %s and the %s, and puts its pages back',
    async (variant, name) => {
      const { adapter, pod } = await attach(variant, { chip: { device: findDevice(name) } });
      // GPAGE, DIRECT, MMCCTL1, PPAGE, RPAGE and EPAGE, where the chip has them.
      await adapter.writeBlock(0x15, Uint8Array.of(0xfc, 0xfe, 0xfc));
      await adapter.writeBlock(0x10, Uint8Array.of(0x0f));
      await adapter.send({ command: 'WRITE_BD_BYTE', address: 0xff07, value: 0x0303 });
      const state = async () => [
        await adapter.readBlock(0x10, 8),
        await adapter.send({ command: 'READ_BD_BYTE', address: 0xff07 }),
        ramOf(pod.chip),
      ];
      const before = await state();
      const steps = await runConformance(adapter, { debuggerForFlash });
      expectPassed(steps);
      expect(named(steps, 'ok')).toEqual(
        expect.arrayContaining(['BDM page', 'comparators', 'trace buffer', 'flash']),
      );
      expect(await state()).toEqual(before);
    },
  );

  it.each([
    ['comparators', 0x28, (byte) => (byte & 0x04 ? byte ^ 0x08 : byte)],
    ['trace buffer', 0x22, () => 0],
  ])(
    'fails "%s" on a chip whose debug module is not as bkgd takes it',
    async (name, register, change) => {
      const { adapter } = await attach('js16', { chip: { device: findDevice('xs128') } });
      const write = adapter.writeBlock.bind(adapter);
      adapter.writeBlock = (address, data) =>
        write(address, address === register ? data.with(0, change(data[0])) : data);
      expect(named(await runConformance(adapter), 'failed')).toEqual([name]);
    },
  );

  it('fails the checks of BDM registers that take no write', async () => {
    const { adapter } = await attach('js16', { chip: { device: findDevice('xs128') } });
    const send = adapter.send.bind(adapter);
    adapter.send = async (request) =>
      request.command === 'WRITE_BD_BYTE' && request.address > 0xff06 ? undefined : send(request);
    expect(named(await runConformance(adapter), 'failed')).toEqual(['BDM page', 'interrupt level']);
  });

  it('rewrites a sector when asked, and puts it back', async () => {
    const { adapter, pod } = await attach('js16');
    pod.chip.preload([{ address: 0x308000, data: Uint8Array.from({ length: 600 }, (_, i) => i) }]);
    const contents = () => Buffer.from(pod.chip.system.flash.bytes).toString('hex');
    const before = contents();
    const seen = new Set();
    pod.board.on('wire', () => seen.add(pod.chip.system.flash.bytes[3]));
    const steps = await runConformance(adapter, { debuggerForFlash });
    expectPassed(steps);
    expect(named(steps, 'ok')).toContain('flash');
    expect(seen.size).toBeGreaterThan(2);
    expect(contents() === before).toBe(true);
  });

  it('starts a program again that was running', async () => {
    const { adapter, pod } = await attach('tbdml', { prepare: (pod) => boot(pod, '20 FE') });
    expect(named(await runConformance(adapter), 'ok')).toContain('normal reset');
    expect([pod.chip.halted, pod.chip.registers().pc]).toEqual([false, 0xc000]);
  });

  it('leaves a secured board running', async () => {
    const { adapter, pod } = await attach('js16', { prepare: secure, connect: false });
    expect(named(await runConformance(adapter), 'failed')).toEqual(['security']);
    expect(pod.chip.system.mode.special).toBe(false);
  });

  it('does not reset a chip that it cannot name', async () => {
    const { adapter, pod } = await attach('js16', {
      chip: { device: findDevice('912b32') },
      crystal: 8e6,
    });
    pod.chip.on('reset', () => expect.unreachable('reset'));
    expect(await runConformance(adapter)).toMatchObject([{ code: 'unknown-device' }]);
  });

  it('still puts the chip back when it is interrupted', async () => {
    const { adapter, pod } = await attach('js16');
    const before = ramOf(pod.chip);
    const stop = new AbortController();
    const onStep = ({ name }) => name === 'blocks' && stop.abort();
    expect(
      named(await runConformance(adapter, { signal: stop.signal, onStep }), 'skipped'),
    ).toContain('step');
    expect(ramOf(pod.chip)).toEqual(before);
  });

  const altering = (command, change) => (adapter) => {
    const send = adapter.send.bind(adapter);
    adapter.send = (request) =>
      request.command === command ? change(request, send) : send(request);
  };

  /** Has `sense` report one reset in the last check: before the check's own, or after it. */
  const seeingReset = (when) => (adapter, steps) => {
    const [sense, reset] = [adapter.sense.bind(adapter), adapter.reset.bind(adapter)];
    let due = when === 'before';
    const isLast = () => steps.at(-1)?.name === 'unsendable commands';
    adapter.reset = (mode) => ((due ||= isLast() && when === 'own'), reset(mode));
    adapter.sense = async () => {
      const resetSeen = due && isLast();
      due &&= !resetSeen;
      return { ...(await sense()), resetSeen };
    };
  };

  it.each([
    [
      /did not count/,
      altering('READ_WORD', async (request, send) =>
        request.address % 0x400 === 6 ? 0 : send(request),
      ),
    ],
    [/outside its loop/, altering('READ_PC', async (request, send) => (await send(request)) + 8)],
    [/Something reset the chip/, seeingReset('before')],
    [/reported its own reset/, seeingReset('own')],
  ])('finds that %s', async (finding, spoil) => {
    const { adapter } = await attach('js16');
    const steps = [];
    spoil(adapter, steps);
    await runConformance(adapter, { onStep: (step) => steps.push(step) });
    expect(steps).toContainEqual(
      expect.objectContaining({ outcome: 'failed', detail: expect.stringMatching(finding) }),
    );
  });

  it.each([
    ['no-response', { outcome: 'skipped', detail: expect.stringMatching(/may be asleep/) }],
    ['pod-error', { outcome: 'failed', code: 'pod-error' }],
    [undefined, { outcome: 'failed', detail: expect.stringMatching(/chip is halted/) }],
  ])('judges a program that does not run again, with the error %s', async (code, expected) => {
    const { adapter } = await attach('js16', { prepare: (pod) => boot(pod, '20 FE') });
    const reset = adapter.reset.bind(adapter);
    adapter.reset = (mode) => {
      if (mode === 'normal' && code)
        adapter.connect = () => Promise.reject(new BkgdError(code, 'Silence.'));
      return reset('special');
    };
    expect((await runConformance(adapter)).at(-1)).toMatchObject({
      name: 'normal reset',
      ...expected,
    });
  });

  it.each([
    [
      'byte lanes',
      altering('WRITE_BYTE', (request, send) =>
        send({ ...request, value: (request.value & 0xff) * 0x101 }),
      ),
    ],
    ['registers', altering('WRITE_Y', async () => {})],
    ['step', altering('TRACE1', (request, send) => send(request).then(() => send(request)))],
    ['run and halt', altering('BACKGROUND', async () => {})],
    ['unsendable commands', altering('TAGGO', async () => {})],
    [
      'blocks',
      (adapter) => {
        const write = adapter.writeBlock.bind(adapter);
        adapter.writeBlock = (address, data) =>
          write(address, data.length === 137 ? data.subarray(0, 136) : data);
      },
    ],
  ])('fails "%s" on an adapter with that defect', async (name, spoil) => {
    const { adapter } = await attach('js16');
    spoil(adapter);
    expect(named(await runConformance(adapter), 'failed')).toEqual([name]);
  });
});
