// The files that a project reads and writes.
import { statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { parseNumber } from '../shared/numbers.js';
import type { SourceFile } from '../shared/text.js';
import { type Line, LineReader } from './lines.js';
import { parseMappingTables } from './mapping-tables.js';
import { parseAquaticEnvironment } from './nutrients.js';
import type { Card } from './project.js';
import { fileNameOf, type ProjectReading } from './reading.js';

export interface InputFile {
  path: string;
  /** The line that names it, and which word. */
  line: Line;
  word: number;
  /** An index map that no table uses. */
  optional?: boolean;
  /** What the line leaves off the file's name, when one name stands for several files. */
  suffix?: string;
}

export interface OutputFile {
  card: Card;
  /** As the project writes it. */
  name: string;
  /** Without a run's prefix. */
  path: string;
}

export const CHANNEL_HOT_START_SUFFIXES = ['.dht', '.qht'];
const HOURLY_GRID_SUFFIXES = ['Clod', 'Drad', 'Grad', 'Pres', 'RlHm', 'Temp', 'WndS'].map((name) => `_${name}.asc`);
/** Inputs of no fixed layout that may name further files in quotes. */
const NESTING_CARDS = ['SOURCEFILE', 'ANALYZERS'];

const isFile = (path: string | undefined): path is string =>
  path !== undefined && statSync(path, { throwIfNoEntry: false })?.isFile() === true;
const allLines = (file: SourceFile): Line[] => [...new LineReader(file).rest()];

/** Whether a `grid` card names a file here, and not a uniform value or the mapping table. */
export function namesGrid({ name, line, definition }: Card): boolean {
  const argument = line.words.at(1)?.text;
  if (definition?.argument !== 'grid') return false;
  const flexible = definition.builtIn !== 'honoured' || name.startsWith('RETEN');
  if (argument === undefined || argument.startsWith('#')) return !flexible && name !== 'ROUGHNESS';
  return !flexible || parseNumber(argument) === undefined;
}

/** READ_CHAN_HOTSTART may name either file of the pair, or what they share. */
export function channelHotStartPath({ locator }: ProjectReading, line: Line, suffix: string): string {
  return locator.input(fileNameOf(line).replace(/\.[dq]ht$/i, '') + suffix);
}

function namedByCard(reading: ProjectReading, card: Card): InputFile[] {
  const { name, line, definition } = card;
  const at = { line, word: 1 };
  if (name === 'READ_CHAN_HOTSTART') {
    return CHANNEL_HOT_START_SUFFIXES.map((suffix) => ({
      ...at,
      path: channelHotStartPath(reading, line, suffix),
      optional: suffix === '.qht',
      suffix: /\.[dq]ht$/i.test(fileNameOf(line)) && fileNameOf(line).toLowerCase().endsWith(suffix) ? '' : suffix,
    }));
  }
  if (definition?.argument === 'input' || namesGrid(card))
    return [{ ...at, path: reading.locator.input(fileNameOf(line)) }];
  // What follows a card that no manual describes is an input if there is such a file.
  const undescribed = !definition || (definition.argument === 'setting' && definition.builtIn === 'refused');
  const path =
    undescribed && name !== 'OPTIMIZE_SED' && line.words[1]?.text
      ? reading.locator.find(line.words[1].text)
      : undefined;
  return isFile(path) ? [{ ...at, path }] : [];
}

function namedInside(reading: ProjectReading, { name, line }: Card): InputFile[] {
  const { locator } = reading;
  const mapFile = (map: Line): InputFile => ({ path: locator.input(fileNameOf(map)), line: map, word: 1 });
  if (name === 'MAPPING_TABLE' || name === 'ST_MAPPING_TABLE') {
    const { maps = [], tables = [] } = reading.parse(parseMappingTables, line) ?? {};
    const used = new Set([...tables].map(([, table]) => table.mapName));
    return [...maps].map(([mapName, map]) => ({ ...mapFile(map), optional: !used.has(mapName) }));
  }
  if (name === 'AQ_ENV') {
    const { overlandMap, streamMap } = reading.parse(parseAquaticEnvironment, line) ?? {};
    return [overlandMap, streamMap].flatMap((map) => (map?.words[1].text ? [mapFile(map)] : []));
  }
  const existing = (each: Line, word: number, suffix = ''): InputFile[] => {
    const path = locator.find(each.words[word].text + suffix);
    return isFile(path) ? [{ path, line: each, word, suffix }] : [];
  };
  if (name === 'HMET_ASCII') {
    const hours = reading.parse(allLines, line) ?? [];
    return hours.flatMap((hour) => HOURLY_GRID_SUFFIXES.flatMap((suffix) => existing(hour, 0, suffix)));
  }
  if (!NESTING_CARDS.includes(name)) return [];
  return (reading.parse(allLines, line) ?? []).flatMap((each) =>
    each.words.flatMap(({ text }, word) =>
      /\.[a-z]/i.test(text) && parseNumber(text) === undefined ? existing(each, word) : [],
    ),
  );
}

/** Everything but the project file itself, and the parameters and values files. */
export function listInputs(reading: ProjectReading): InputFile[] {
  return reading.project.cards.flatMap(
    (card) => reading.attempt(() => [...namedByCard(reading, card), ...namedInside(reading, card)]) ?? [],
  );
}

export function listOutputs(reading: ProjectReading): OutputFile[] {
  return reading.project.cards.flatMap((card) => {
    const argument = card.definition?.argument;
    if (argument !== 'output' && argument !== 'maps') return [];
    // Some of these cards only switch an output on.
    if (card.definition?.builtIn !== 'honoured' && card.line.words.length < 2) return [];
    const name = reading.attempt(() => fileNameOf(card.line));
    if (name === undefined) return [];
    const path = reading.locator.output(name);
    const isFolder = /[\\/]$/.test(name) || statSync(path, { throwIfNoEntry: false })?.isDirectory();
    return [{ card, name, path: argument === 'maps' && isFolder ? join(path, card.name.toLowerCase()) : path }];
  });
}

/** Batch and calibration runs put their number before the name of each output. */
export function prefixed(path: string, prefix: string): string {
  return join(dirname(path), prefix + basename(path));
}

/** Under MAP_TYPE 0 each frame is a file. */
export function frameSuffix(frame: number): string {
  return `.${String(frame).padStart(3, '0')}`;
}
