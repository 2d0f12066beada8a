// The adapter's answers to an editor that is slow, out of date or mistaken.
import { PassThrough } from 'node:stream';
import { setTimeout } from 'node:timers/promises';
import { OutputEvent } from '@vscode/debugadapter';
import { expect, it, onTestFinished, vi } from 'vitest';
import { Threads } from '../../../../protocol/debuginfo/rtos/threads.js';
import { BkgdError } from '../../../../protocol/errors.js';
import { Editor } from '../../../../server/frontends/dap/editor.js';
import { References } from '../../../../server/frontends/dap/references.js';
import { reach } from '../../../../server/frontends/dap/target.js';
import { openTarget } from '../../../../server/target/open.js';
import { scratchFile } from '../../../support/scratch.js';
import { connected, launched, lineOf, sample } from './editor.js';

it('drops output for an editor that does not read, and says so once', () => {
  const output = new PassThrough();
  const editor = new Editor(output);
  const congested = vi.spyOn(editor, 'congested', 'get').mockReturnValue(true);
  for (const text of ['one', 'two']) editor.stream(new OutputEvent(text));
  congested.mockReturnValue(false);
  editor.stream(new OutputEvent('three'));
  expect(String(output.read()).match(/one|two|three|was dropped/g)).toEqual([
    'was dropped',
    'three',
  ]);
  editor.dialect = { ...editor.dialect, pathFormat: 'uri' };
  expect(editor.pathFrom('untitled:main.c')).toBe('untitled:main.c');
});

it('forgets the oldest reference when it has too many', () => {
  const references = new References();
  const ids = Array.from({ length: 100_001 }, (_, frame) =>
    references.of({ kind: 'locals', frame }),
  );
  expect(() => references.get(ids[0])).toThrow(/no variable/);
  expect(references.get(ids[1])).toEqual({ kind: 'locals', frame: 1 });
});

it('lets go of a target that it cannot describe', async () => {
  const debug = await openTarget({});
  const close = vi.spyOn(debug, 'close');
  const broken = Object.defineProperty(debug, 'description', { get: () => JSON.parse('{') });
  await expect(reach({ mode: 'attach' }, async () => broken, vi.fn())).rejects.toThrow(SyntaxError);
  expect(close).toHaveBeenCalled();
});

it('lets go of a target whose ports cannot be exposed', async () => {
  const debug = await openTarget({});
  const close = vi.spyOn(debug, 'close');
  const options = { mode: 'attach', expose: { sci9: 0 } };
  await expect(reach(options, async () => debug, vi.fn())).rejects.toThrow(/sci9/);
  expect(close).toHaveBeenCalled();
});

it('carries out no request that was cancelled while it waited for its turn', async () => {
  const editor = await launched('emulator');
  const before = await editor.ask('evaluate', { expression: 'gain' });
  let go;
  const list = vi.spyOn(Threads.prototype, 'list');
  onTestFinished(() => list.mockRestore());
  list.mockReturnValueOnce(
    new Promise((resolve) => (go = () => resolve({ threads: [], notes: [] }))),
  );
  const first = editor.ask('threads');
  const second = expect(editor.ask('evaluate', { expression: 'gain = 7' })).rejects.toThrow(
    /cancelled/,
  );
  await editor.ask('cancel', { requestId: editor.sequence - 1 });
  go();
  await Promise.all([first, second]);
  expect(await editor.ask('evaluate', { expression: 'gain' })).toEqual(before);
});

it('refuses what is mistaken, and answers with nothing where there is nothing', async () => {
  const editor = await launched('emulator');
  const typed = (expression) => editor.ask('evaluate', { expression, context: 'repl' });
  await expect(typed('/send hello')).rejects.toThrow(/Give a port and text/);
  await expect(editor.ask('gotoTargets', { source: {}, line: 1 })).rejects.toThrow(
    /no path or name/,
  );
  await expect(editor.ask('exceptionInfo', { threadId: 1 })).rejects.toThrow(/no fault/);
  await expect(editor.ask('bkgd/workbench')).rejects.toThrow(/has no workbench/);
  const foreign = { source: { path: scratchFile('other.c', '') }, line: 1 };
  expect(await editor.ask('breakpointLocations', foreign)).toEqual({ breakpoints: [] });
  await expect(editor.ask('gotoTargets', foreign)).rejects.toThrow(/no lines from "other.c"/);
  const completions = async (text) =>
    (await editor.ask('completions', { text, column: text.length + 1 })).targets;
  expect([(await completions('mot')).length, await completions('>mot')]).toEqual([1, []]);
});

it('reports a stop after a jump to where the CPU is', async () => {
  const editor = await launched('emulator');
  await editor.runTo('gain = 1.5');
  const source = { path: sample.sourcePath('main.c') };
  const { targets } = await editor.ask('gotoTargets', { source, line: lineOf('gain = 1.5') });
  expect(await editor.go('goto', { targetId: targets[0].id })).toMatchObject({
    line: lineOf('gain = 1.5'),
  });
});

it('shows no serial output if told so, and a live watch only when it changes', async () => {
  const editor = await launched('emulator', { serial: 'none' });
  await editor.ask('evaluate', { expression: '/watch motor.speed', context: 'repl' });
  await editor.ask('continue', { threadId: 1 });
  await expect.poll(() => editor.output(), { timeout: 20_000 }).toContain('motor.speed = 100');
  await setTimeout(600);
  expect([editor.output().match(/motor.speed = 100/g).length, editor.output('stdout')]).toEqual([
    1,
    '',
  ]);
});

it('tells an editor that attaches why the target has stopped', async () => {
  const program = scratchFile('wild.asm', ' org $c000\nstart jmp $d000\n org $fffe\n fdb start\n');
  const debug = await openTarget({ program });
  await debug.resume();
  await debug.waitForStop();
  const editor = await connected({ openTarget: async () => debug }).open('attach', {
    target: 'sim-usbdm',
  });
  expect(editor.output()).toMatch(/erased memory/);
});

it('has a thread to pause, even while the tasks cannot be listed', async () => {
  const editor = await launched('emulator');
  const list = vi.spyOn(Threads.prototype, 'list');
  onTestFinished(() => list.mockRestore());
  list.mockRejectedValue(new BkgdError('no-response', 'The chip does not answer.'));
  expect((await editor.ask('threads')).threads).toEqual([{ id: 1, name: 'MC9S12DG256' }]);
});
