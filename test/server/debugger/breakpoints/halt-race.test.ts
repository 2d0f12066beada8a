// PC just after a flash patch on a one-byte instruction: was the patch hit as the halt was on its way?
import { expect, it } from 'vitest';
import { debugging } from '../../../support/debugger.js';
import { describeWith } from '../../../support/needs.js';

const BKP0H = 0x2b;
const ROUTE = 0x2000;

/** Each way to `after` is in the program. `ROUTE` holds the address of the one to take. */
const SOURCE = `
_start: lds #0x3000
        ldx #0x1234
spin:   ldy ${ROUTE}
        beq spin
        jmp 0,y
falls:  sec
        bcc after
patched: inx
after:  nop
        bra .
branch: clc
        bcc after
calls:  jsr after
far:    call after, 0x30
throughY: ldy #after
        jsr 0,y
interrupt: swi
returns: ldd #after
        pshd
        pshy
        pshx
        psha
        pshb
        pshc
        rti
        .section .vectors, "a"
        .word after, 0, 0, 0, _start`;
const instead = (code) => SOURCE.replace(/sec\s+bcc after/, code);
const LOOP = SOURCE.replace(/clc\s+bcc after/, 'ldx #2\n dbne x, after');
/** The patch is in a handler that changes nothing but the flags. */
const HANDLER = instead('traps: clc\n .byte 0x18, 0x30\nhandler: sec')
  .replace('patched: inx', 'patched: nop')
  .replace('after, 0, 0', 'after, handler, 0');

describeWith('binutils')('a halt that finds PC just after a flash patch', () => {
  async function race(route, source = SOURCE) {
    const rig = await debugging('js16', source, { flashBreakpoints: true });
    const { debug, adapter, at } = rig;
    for (const address of [0xd000, 0xd002, at.patched]) await debug.breakpoints.set({ address });
    await debug.writeMemory(ROUTE, Uint8Array.of(0, 0));
    await debug.resume();
    const send = adapter.send.bind(adapter);
    adapter.send = async (request) => {
      if (request.command === 'BACKGROUND') {
        // A comparator stops the CPU where a request might have caught it.
        await adapter.writeBlock(BKP0H, Uint8Array.of(at.after >> 8, at.after));
        await adapter.writeBlock(ROUTE, Uint8Array.of(at[route] >> 8, at[route]));
      }
      return send(request);
    };
    await debug.halt();
    return { at, stop: rig.stops.at(-1) };
  }

  it.each([
    ['a branch that is not taken', 'falls', SOURCE],
    ['a loop that has not ended', 'falls', instead('sec\n ldx #2\n dbeq x, after')],
    ['the operand of LDD, read as a branch,', 'falls', instead('sec\n ldd #0x2001')],
    ['a vector', 'traps', HANDLER],
  ])('reports the hit, though %s leads there too', async (_, route, source) => {
    const { at, stop } = await race(route, source);
    expect(stop).toMatchObject({ reason: 'breakpoint', pc: at.patched });
  });

  it.each([
    ['a branch', 'branch', SOURCE],
    ['the last turn but one of a loop', 'branch', LOOP],
    ['JSR', 'calls', SOURCE],
    ['CALL', 'far', SOURCE],
    ['an indexed JSR', 'throughY', SOURCE],
    ['an interrupt', 'interrupt', SOURCE],
    ['RTI', 'returns', SOURCE],
  ])('leaves it there if the program came by %s', async (_, route, source) => {
    const { at, stop } = await race(route, source);
    expect(stop).toMatchObject({ reason: 'halt', pc: at.after });
  });
});
