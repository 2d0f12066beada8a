import { expect, it } from 'vitest';
import { failsWith, operated } from '../../../support/api.js';
import { freeRtos, ucosII } from '../../../support/kernels.js';
import { describeWith } from '../../../support/needs.js';
import { randomSource } from '../../../support/random.js';
import { TARGETS } from '../../../support/targets.js';

async function inTask(program, target = 'emulator', options = {}) {
  const rig = await operated(target, { file: program.elf, ...options });
  await rig.runTo({ address: 'stop' });
  const list = async () => {
    const { threads, notes } = await rig.call('thread.list');
    return { notes, rows: threads.map(({ name, state, priority }) => [name, state, priority]) };
  };
  const stackOf = async (task) => {
    const { frames } = await rig.call('stack.trace', { thread: program.symbols[`${task}_block`] });
    return frames.map(({ name }) => name);
  };
  const poke = (address, word) => rig.debug.writeMemory(address, Uint8Array.of(word >> 8, word));
  return { ...rig, at: program.symbols, list, stackOf, poke };
}

const FREERTOS_TASKS = [
  ['worker', 'running', 2],
  ['waiter', 'blocked', 2],
  ['sleeper', 'blocked', 1],
  ['parked', 'suspended', 1],
  ['idle', 'ready', 0],
];

describeWith('binutils')('the tasks of FreeRTOS', () => {
  it.each(TARGETS)('have their states, stacks and registers on %s', async (target) => {
    const { call, at, list, stackOf } = await inTask(freeRtos(), target);
    expect(await list()).toEqual({ rows: FREERTOS_TASKS });
    expect(await stackOf('sleeper')).toEqual(['woken', 'sleeper']);
    const thread = at.sleeper_block;
    const value = async (expression) =>
      (await call('expression.evaluate', { expression, thread })).number;
    // It goes on above a count, PPAGE and the frame, with the 3 bytes of CALL on its stack.
    expect([
      await value('$d'),
      await value('$x'),
      await value('$y'),
      await value('$ppage'),
    ]).toEqual([0x1122, 0x3344, 0x5566, 0x30]);
    expect(await value('$sp')).toBe(at.sleeper_top - 3);
    const { threads } = await call('thread.list');
    expect(threads.find(({ id }) => id === thread).stack).toEqual({
      size: 48,
      used: 2 + 9 + 3,
      free: 34,
    });
    await failsWith(call('variables.set', { expression: '$x', value: '1', thread }), 'read-only');
    await failsWith(call('stack.trace', { thread: 0x1234 }), 'not-found', /no thread/);
  });

  it.each([
    ['ticks of 32 bits', { tick: 4 }, 'dg256'],
    ["an S12X's frame and page registers", { extended: true }, 'xep100'],
  ])('are found with %s', async (_, build, device) => {
    const { call, at, list, stackOf } = await inTask(freeRtos(build), 'emulator', { device });
    expect(await list()).toEqual({ rows: FREERTOS_TASKS });
    expect(await stackOf('parked')).toEqual(['woken', 'parked']);
    const scope = { thread: at.parked_block, expression: '$d + $ppage' };
    expect((await call('expression.evaluate', scope)).number).toBe(0x1122 + 0x30);
  });

  it('leave the CPU as a thread of its own at the start, though RAM says that they run', async () => {
    const { call, debug, at, list } = await inTask(freeRtos());
    await call('target.reset');
    await debug.writeMemory(at.xSchedulerRunning, Uint8Array.of(1));
    expect((await list()).rows.slice(0, 2)).toEqual([
      ['MC9S12DG256', 'running', undefined],
      ['worker', 'ready', 2],
    ]);
  });

  it('are given as far as they are sound, with a note', async () => {
    const { at, list, poke, stackOf } = await inTask(freeRtos());
    // The link from the first suspended task leads to itself, so the second is found from the end.
    await poke(at.waiter_block + 4, at.waiter_block + 2);
    expect(await list()).toEqual({
      rows: FREERTOS_TASKS,
      notes: [expect.stringMatching(/xSuspendedTaskList .* is damaged/)],
    });
    await poke(at.sleeper_block + 8, 0xffff);
    const { rows, notes } = await list();
    expect(rows).toEqual(FREERTOS_TASKS.filter(([name]) => name !== 'sleeper'));
    expect(notes).toContain('The kernel counts 5 tasks, and 4 are in its lists.');
    await poke(at.parked_block, 0xc000);
    await failsWith(stackOf('parked'), 'bad-address', /damaged: its SP is \$C000/);
    // It has no name but that of the first function on its stack.
    await poke(at.idle_block, 0xc000);
    expect((await list()).rows.at(-1)[0]).toMatch(/^task at \$/);
  });
});

describeWith('binutils')('the tasks of uC/OS-II', () => {
  it.each(['emulator', 'js16'])('are found without types on %s', async (target) => {
    const { call, list, stackOf } = await inTask(ucosII(), target);
    expect(await list()).toEqual({
      rows: [
        ['worker', 'running', 5],
        ['sleeper', 'blocked', 10],
        ['parked', 'suspended', 20],
        ['idle', 'ready', 63],
      ],
    });
    expect(await stackOf('idle')).toEqual(['woken', 'idle']);
    const { kernel, threads } = await call('thread.list');
    expect([kernel, threads[1].stack]).toEqual([
      'uC/OS-II',
      { size: 48, used: 1 + 9 + 3, free: 35 },
    ]);
  });

  it('leave out a block that is none, and tell of a stack that has overflowed', async () => {
    const { at, list, poke } = await inTask(ucosII());
    await poke(at._OSTCBPrioTbl + 2 * 10, 0x2f00);
    await poke(at.parked_block, at.parked_stack - 2);
    const { rows, notes } = await list();
    expect(rows.map(([name]) => name)).toEqual(['worker', 'parked', 'idle']);
    expect(notes).toEqual([
      'OSTCBPrioTbl[10] holds $2F00, which is no sound task.',
      expect.stringMatching(/has left its stack/),
    ]);
  });
});

describeWith('binutils')('any kernel', () => {
  it.each([
    [freeRtos, 'pxCurrentTCB'],
    [ucosII, '_OSTCBCur'],
  ])('gives one running thread, whatever its data holds', async (program, first) => {
    const { at, list, poke } = await inTask(program());
    const { below } = randomSource(20);
    const anywhere = () => at[first] + below(at.end - at[first]);
    for (let round = 0; round < 60; round++) {
      for (let i = 0; i < 4; i++) await poke(anywhere(), i ? anywhere() : below(0x10000));
      expect((await list()).rows.filter(([, state]) => state === 'running')).toHaveLength(1);
    }
  });
});

it('has the CPU as the one thread of a program with no kernel', async () => {
  const { call } = await operated();
  const threads = [{ id: 1, name: 'MC9S12DG256', state: 'running' }];
  expect(await call('thread.list')).toEqual({ threads });
  expect(await call('stack.trace', { thread: 1 })).toEqual(await call('stack.trace'));
});
