// The language's twelve types, its constants, and what counts as a literal of each type.
import { tmpdir } from 'node:os';
import { parseNumber } from '../shared/numbers.js';
import { plainPunctuation } from '../shared/text.js';

export const VALUE_TYPES = [
  'OBJ',
  'BOOLEAN',
  'INTEGER',
  'FLOAT',
  'STRING',
  'CELLSIZE',
  'EXTENT',
  'DIR',
  'FILE',
  'RASTER',
  'RASTERLIST',
  'VECTOR',
] as const;
export type ValueType = (typeof VALUE_TYPES)[number];

export function valueTypeNamed(word: string): ValueType | undefined {
  return VALUE_TYPES.find((type) => type === word.toUpperCase());
}

const PATH_TYPES: ValueType[] = ['DIR', 'FILE', 'RASTER', 'RASTERLIST', 'VECTOR'];
export const isPathType = (type: ValueType): boolean => PATH_TYPES.includes(type);

/** West, south, east and north, in degrees. */
export type Extent = [number, number, number, number];

export const CELL_SIZES_DEG = new Map([
  ['10deg', 10],
  ['1deg', 1],
  ['30min', 0.5],
  ['5min', 1 / 12],
  ['30sec', 1 / 120],
  ['10sec', 1 / 360],
]);

const EXTENTS = new Map<string, Extent>([
  ['world', [-180, -90, 180, 90]],
  ['wrld', [-180, -90, 180, 90]],
  ['europe', [-25, 33, 45, 72]],
  ['eu', [-25, 33, 45, 72]],
  ['nl', [3, 50, 8, 54]],
]);

export interface Constant {
  type: ValueType;
  /** The value as MSG prints it. */
  text: string;
}

const floatText = (value: number): string => (Number.isInteger(value) ? value.toFixed(1) : String(value));

/** By name, in which letter case counts. */
export const CONSTANTS = new Map<string, Constant>([
  ['True', { type: 'BOOLEAN', text: 'True' }],
  ['False', { type: 'BOOLEAN', text: 'False' }],
  ['UserName', { type: 'STRING', text: process.env.USER ?? process.env.USERNAME ?? 'user' }],
  ['UserTempDir', { type: 'DIR', text: tmpdir() }],
  ...[...CELL_SIZES_DEG].map(([name, size]): [string, Constant] => [name, { type: 'CELLSIZE', text: floatText(size) }]),
  ['ValidCellSizes', { type: 'STRING', text: [...CELL_SIZES_DEG.keys()].join('|') }],
  ...[...EXTENTS].map(([name, edges]): [string, Constant] => [
    name,
    { type: 'EXTENT', text: `[${edges.map(floatText).join(', ')}]` },
  ]),
]);

/** The value of the constant that the whole text names, or else the text. */
export const constantOr = (text: string): string => CONSTANTS.get(text)?.text ?? text;

export const isNone = (text: string): boolean => text.trim().toUpperCase() === 'NONE';

export function parseExtent(text: string): Extent | undefined {
  const named = EXTENTS.get(text.trim());
  if (named) return named;
  const [west, south, east, north, ...more] = text.split(',').map((edge) => parseNumber(edge));
  if (west === undefined || south === undefined || east === undefined || north === undefined) return undefined;
  return more.length === 0 ? [west, south, east, north] : undefined;
}

/** Of an INTEGER, FLOAT or CELLSIZE. */
export const numberOf = (text: string): number | undefined => CELL_SIZES_DEG.get(text.trim()) ?? parseNumber(text);

/** The items of a RASTERLIST. */
export const itemsOf = (text: string): string[] =>
  text
    .split('|')
    .map((item) => item.trim())
    .filter((item) => item !== '');

// A drive letter is accepted on every system, so that --map-path can turn it into a local folder.
const isPath = (text: string): boolean => text !== '' && !/[:*?"<>|]/.test(text.replace(/^[a-z]:/i, ''));

const PATH_RULE = { accepts: isPath, advice: 'write a path without quotes and without : * ? < > |' };
const LITERAL_RULES: Partial<Record<ValueType, { accepts(text: string): boolean; advice: string }>> = {
  BOOLEAN: { accepts: () => false, advice: 'write True or False' },
  INTEGER: { accepts: (text) => /^[+-]?\d{1,15}$/.test(text), advice: 'write a whole number, without a decimal point' },
  FLOAT: { accepts: (text) => parseNumber(text) !== undefined, advice: 'write a number, with a decimal point if any' },
  CELLSIZE: {
    accepts: (text) => parseNumber(text) !== undefined,
    advice: `write degrees, or one of ${[...CELL_SIZES_DEG.keys()].join(', ')}`,
  },
  EXTENT: {
    accepts: (text) => parseExtent(text) !== undefined,
    advice: `write minx,miny,maxx,maxy, or one of ${[...EXTENTS.keys()].join(', ')}`,
  },
  DIR: PATH_RULE,
  FILE: PATH_RULE,
  RASTER: PATH_RULE,
  VECTOR: PATH_RULE,
  RASTERLIST: {
    accepts: (text) => itemsOf(text).length > 0 && itemsOf(text).every(isPath),
    advice: 'write paths with | between them, without quotes and without : * ? < >',
  },
};

export const withArticle = (type: ValueType): string => `${/^[AEIOU]/.test(type) ? 'an' : 'a'} ${type}`;

/** Why a text without references is no value of a type; undefined if it is one. */
export function literalFault(type: ValueType, written: string): { message: string; suggestion?: string } | undefined {
  if (type === 'OBJ') return undefined;
  const text = written.trim();
  const rule = LITERAL_RULES[type];
  const constant = CONSTANTS.get(text);
  if (constant?.type === type) return undefined;
  if (constant) {
    return {
      message: `${text} is ${withArticle(constant.type)} constant, not ${withArticle(type)}`,
      suggestion: rule?.advice ?? `for plain text, change its letter case: ${text.toUpperCase()}`,
    };
  }
  if (!rule || rule.accepts(plainPunctuation(text))) return undefined;
  return {
    message: `"${text}" is not ${withArticle(type)}`,
    suggestion: / #/.test(text) ? 'a comment needs a line of its own' : rule.advice,
  };
}
