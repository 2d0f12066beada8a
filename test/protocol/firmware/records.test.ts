import { expect, it } from 'vitest';
import { recordLines } from '../../../protocol/firmware/formats/records.js';
import { failure, hexRecord, load, sRecord } from './files.js';

it('refuses a record that is longer than it says, though its sum is right', () => {
  expect(failure(() => load(`${sRecord(1, 0x2000, [1, 2])}00`))).toMatch(/14 hex digits.*for 12/);
  expect(failure(() => load(`${hexRecord(0, 0x2000, [1, 2])}00`))).toMatch(/16 hex digits.*for 14/);
});

it.each([1, 2, 3, 4, 5])('refuses an Intel HEX record of type %i with three bytes', (type) => {
  const text = `${hexRecord(type, 0, [0, 0, 0])}\n${hexRecord(0, 0x2000, [1])}`;
  expect(failure(() => load(text))).toMatch(/Line 1 has the wrong length/);
});

it('refuses a line that no record could be, and over 16 MiB of data', () => {
  const line = `${sRecord(1, 0x2000, [1])}\nS1${'00'.repeat(2048)}`;
  expect(failure(() => load(line))).toMatch(/Line 2 is too long to be a record/);
  expect(failure(() => load(new Uint8Array(2 ** 24 + 1), { base: 0 }))).toMatch(
    /^limit-exceeded.*16 MiB of data/,
  );
  expect(failure(() => load(new Uint8Array(2 ** 24), { base: 0 }))).not.toMatch(/16 MiB of data/);
  expect(failure(() => load(line.slice(0, -2)))).not.toMatch(/too long/);
});

it('counts records, and refuses more than 2^20', () => {
  const lines = recordLines('S\n'.repeat(2 ** 20 + 1));
  for (let count = 0; count < 2 ** 20; count++) lines.next();
  expect(() => lines.next()).toThrow(/more than 1048576 records/);
});

it.each([
  ['the first type that Intel HEX lacks', hexRecord(6, 0), /unknown type \$06/],
  ['a stray first digit', `${sRecord(1, 0x2000, [1])}\nS1G42000AA31`, /Line 2.*column 3/],
  ['an address with no checksum after it', 'S10220DD', /too short/],
])('refuses %s', (_, text, message) => {
  expect(failure(() => load(text))).toMatch(message);
});
