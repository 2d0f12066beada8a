import type { Command } from 'commander';
import {
  type Window,
  EEPROM_SPACE,
  PAGE_ZERO,
  PROGRAM_WINDOW,
  pageOf,
} from '../../../../protocol/address.js';
import { DEVICES, findDevice } from '../../../../protocol/devices/catalog.js';
import type { Device } from '../../../../protocol/devices/device.js';
import { locate, memoryOf, realPage, regions } from '../../../../protocol/devices/memory-map.js';
import type { Module } from '../../../../protocol/devices/modules.js';
import { isProgrammable } from '../../../../protocol/devices/nvm.js';
import { groupBy } from '../../../../protocol/firmware/collections.js';
import { hex16, hex8 } from '../../../../protocol/hex.js';
import { table } from '../../../../protocol/text.js';
import { print } from '../output.js';

export function define(command: Command): void {
  command
    .argument('[name]', "show one chip's memory map, modules and vectors")
    .option('--json', 'print the same as JSON')
    .action((name: string | undefined, { json }: { json?: boolean }) => {
      const device = name === undefined ? undefined : findDevice(name);
      if (json) print(JSON.stringify(device ? toJson(device) : DEVICES.map(toJson)));
      else print(device ? details(device) : overview());
    });
}

const isModelled = ({ kind }: Module): boolean => kind !== 'unmodelled';

function moduleNames(device: Device, modelled: boolean): string[] {
  return device.modules
    .filter((module) => isModelled(module) === modelled)
    .map(({ name }) => name)
    .sort();
}

function toJson(device: Device): object {
  return {
    name: device.name,
    core: device.core,
    family: device.family,
    partId: device.partId ?? null,
    flash: device.flash?.size ?? 0,
    ram: device.ramSize,
    eeprom: device.eeprom?.size ?? 0,
    programmable: isProgrammable(device.flash),
    sync: device.sync,
    breakpointModule: device.breakpointModule,
    ports: device.ports.map(({ name }) => name),
    modelled: moduleNames(device, true),
    notModelled: moduleNames(device, false),
    regions: regions(device),
  };
}

function size(bytes: number | undefined): string {
  return !bytes ? '-' : bytes % 1024 ? String(bytes) : `${bytes / 1024}K`;
}

function summary(devices: readonly Device[]): string {
  return table([
    ['Device', 'Core', 'Flash', 'RAM', 'EEPROM', 'PARTID', 'SYNC', 'Breakpoints', 'Family'],
    ...devices.map((device) => [
      device.name,
      device.core.toUpperCase(),
      device.externalSize ? 'external' : size(device.flash?.size),
      size(device.ramSize),
      size(device.eeprom?.size),
      device.partId === undefined ? '-' : hex16(device.partId),
      device.sync ? 'yes' : 'no',
      device.breakpointModule,
      device.family,
    ]),
  ]);
}

const portNames = ({ ports }: Device): string => ports.map(({ name }) => name).join(' ');

/** Chips with the same modules and ports share their lines. */
function overview(): string {
  const lines = (device: Device): string[][] => [
    ['  modelled:', moduleNames(device, true).join(', ')],
    ['  ports:', portNames(device)],
    ['  not modelled:', moduleNames(device, false).join(', ')],
  ];
  const models = [...groupBy(DEVICES, (device) => table(lines(device)))].map(
    ([text, alike]) => `${alike.map(({ name }) => name).join(', ')}\n${text}`,
  );
  const hint = 'For a memory map and vectors: bkgd devices NAME';
  return [summary(DEVICES), models.join('\n'), hint].join('\n\n');
}

/** `$E0-$E7, $F8-$FF`. */
function runsOf(pages: readonly number[]): string {
  const sorted = pages.map((page) => page % PAGE_ZERO).sort((a, b) => a - b);
  const firsts = sorted.filter((page) => !sorted.includes(page - 1));
  const lasts = sorted.filter((page) => !sorted.includes(page + 1));
  return firsts
    .map((first, i) => (first === lasts[i] ? hex8(first) : `${hex8(first)}-${hex8(lasts[i])}`))
    .join(', ');
}

function pagesIn(device: Device, window: Window): string[][] {
  const pages = Array.from({ length: PAGE_ZERO }, (_, page) => page || PAGE_ZERO)
    .filter((page) => window !== PROGRAM_WINDOW || realPage(device, page) === page)
    .map((page) => ({ page, kind: locate(device, (page << 16) | window.start).kind }))
    // A page that shows nothing of its own, or that the EEPROM's array has the name of.
    .filter(
      ({ kind, page }) =>
        kind !== 'unmapped' &&
        kind !== 'registers' &&
        (page !== pageOf(EEPROM_SPACE) || kind !== 'eeprom'),
    );
  return [...groupBy(pages, ({ kind }) => kind)].map(([kind, ofKind]) => [
    `pages ${runsOf(ofKind.map(({ page }) => page))}`,
    `${window === PROGRAM_WINDOW ? '' : `${kind} `}through the window at ${hex16(window.start)}`,
  ]);
}

function memoryMap(device: Device): string {
  const rows = regions(device)
    .filter(({ start }) => pageOf(start) === 0)
    .map(({ kind, start, length }) => [`${hex16(start)}-${hex16(start + length - 1)}`, kind]);
  const windows = [...(device.ppage ? [PROGRAM_WINDOW] : []), ...memoryOf(device).dataWindows];
  const pages = windows.flatMap((window) => pagesIn(device, window));
  return table([['After reset', 'Memory'], ...rows, ...pages]);
}

function details(device: Device): string {
  const modules = device.modules
    .toSorted((a, b) => a.base - b.base)
    .map((module) => [
      module.name,
      hex16(module.base),
      isModelled(module) ? 'yes' : 'no',
      Object.values(module.vectors).filter(Boolean).map(hex16).join(' '),
    ]);
  const moduleTable = table([['Module', 'Address', 'Modelled', 'Vectors'], ...modules]);
  return [summary([device]), memoryMap(device), moduleTable, `Ports: ${portNames(device)}`].join(
    '\n\n',
  );
}
