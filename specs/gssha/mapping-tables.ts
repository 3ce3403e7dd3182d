// Mapping tables (.cmt, .smt): parameters by the IDs of an index map.
import { type Diagnostics, UserError } from '../shared/diagnostics.js';
import { parseNumber } from '../shared/numbers.js';
import type { SourceFile } from '../shared/text.js';
import { type Line, LineReader } from './lines.js';

/** GSSHA reads a row's numbers from this column on, after an ID of 6 columns and two descriptions of 40. */
export const VALUES_COLUMN = 87;

export interface TableRow {
  line: Line;
  /** Index in `line.words` of the first value. */
  firstValue: number;
}

export interface MappingTable {
  name: string;
  line: Line;
  mapName: string;
  rows: Map<number, TableRow>;
}

export interface MappingTables {
  /** The INDEX_MAP lines by map name. Word 1 is the file. */
  maps: Map<string, Line>;
  /** Only those that have rows. */
  tables: Map<string, MappingTable>;
  /** The words with which sediments and contaminants name their output files. */
  outputs: { line: Line; word: number }[];
}

/** The tables whose values are read here, and how many a full row has. */
const COLUMN_COUNTS: Record<string, number> = {
  ROUGHNESS: 1,
  RETENTION: 1,
  INTERCEPTION: 2,
  GREEN_AMPT_INFILTRATION: 7,
  GREEN_AMPT_INITIAL_SOIL_MOISTURE: 1,
};

const OUTPUT_BLOCKS = ['SEDIMENTS', 'CONTAMINANT_TRANSPORT'];

const isNumber = (text: string): boolean => parseNumber(text) !== undefined;
const isTableHeading = (line: Line): boolean => /^\s*[a-z]\w*\s+"[^"]*"\s*(#.*)?$/i.test(line.text);
const startsRow = (line: Line): boolean => /^\s{0,5}-?\d+(\s|$)/.test(line.text);

/** Descriptions may hold numbers, so only the layout tells where the values begin. */
function firstValueOf(line: Line, columnCount: number): number {
  const { words, text } = line;
  const head = text.slice(0, VALUES_COLUMN - 1);
  if (head.includes('\t')) {
    // With tabs, columns mean nothing: the values follow the last field that holds other text.
    const lastText = words.findLastIndex((word) => !isNumber(word.text));
    const afterTab = words.findIndex(
      ({ column }, index) => index > Math.max(0, lastText) && /\t\s*$/.test(text.slice(0, column - 1)),
    );
    if (afterTab > 0) return Math.max(afterTab, words.length - columnCount);
  }
  // A program that pads by bytes makes a description with accents narrower.
  const raw = line.file.lines[line.number - 1];
  const starts = (column: number): boolean =>
    column >= VALUES_COLUMN || Buffer.byteLength(raw.slice(0, column - 1)) >= VALUES_COLUMN - 1;
  const found = words.findIndex(
    ({ column, text: word }) => column >= VALUES_COLUMN || (starts(column) && isNumber(word)),
  );
  const first = found < 0 ? words.length : found;
  const before = words[first - 1];
  const straddles = before.column + before.text.length > VALUES_COLUMN;
  const early = first > 1 && isNumber(before.text) && words.length - first < columnCount && /\D/.test(before.text);
  if (found > 0 && !straddles && !early) return first;
  const misplaced = first > 1 && (straddles || isNumber(before.text));
  throw new UserError(
    'misplaced-value',
    `GSSHA reads a row's values from column ${VALUES_COLUMN} on, so it would misread this row`,
    line.span(misplaced ? first - 1 : -1),
    `move the first value to column ${VALUES_COLUMN}`,
  );
}

function parseTable(heading: Line, reader: LineReader, diagnostics: Diagnostics): MappingTable {
  const name = heading.keyword;
  const columnCount: number | undefined = Object.hasOwn(COLUMN_COUNTS, name) ? COLUMN_COUNTS[name] : undefined;
  const countLine = columnCount ? reader.expect('NUM_IDS') : reader.accept('NUM_IDS');
  const count = countLine?.count(1, 'NUM_IDS') ?? 0;
  const rows = new Map<number, TableRow>();
  let listed = 0;
  for (let line = reader.peek(); line && !endsTable(line); line = reader.peek()) {
    reader.take('a row');
    if (!startsRow(line) || !countLine) continue;
    const id = Number(line.words[0].text);
    // Tables of layered soils have further lines for each ID.
    if (!columnCount && (rows.has(id) || listed >= count)) continue;
    listed++;
    if (rows.has(id)) diagnostics.error('repeated-id', `the ${name} table has two rows for ID ${id}`, line.span(0));
    const row = line;
    const firstValue = columnCount ? diagnostics.attempt(() => firstValueOf(row, columnCount)) : line.words.length;
    rows.set(id, { line, firstValue: firstValue ?? NaN });
  }
  if (columnCount && listed !== count) {
    diagnostics.error('wrong-count', `NUM_IDS is ${count}, but the ${name} table lists ${listed}`, countLine?.span(1));
  }
  return { name, line: heading, mapName: heading.words[1]?.text ?? '', rows };
}

/** A sediment's line is its name, two numbers and a file; a contaminant's is two quoted names and a file. */
function parseOutputNames(reader: LineReader): MappingTables['outputs'] {
  const outputs: MappingTables['outputs'] = [];
  for (let line = reader.peek(); line && !endsTable(line); line = reader.peek()) {
    reader.take('a row');
    const word = line.words.length - 1;
    const isSediment = word >= 3 && isNumber(line.words[word - 1].text) && !isNumber(line.words[word].text);
    if (isSediment || (word === 2 && line.text.trimStart().startsWith('"'))) outputs.push({ line, word });
  }
  return outputs;
}

function endsTable(line: Line): boolean {
  const { keyword } = line;
  return (
    isTableHeading(line) || Object.hasOwn(COLUMN_COUNTS, keyword) || ['INDEX_MAP', ...OUTPUT_BLOCKS].includes(keyword)
  );
}

/** Undefined when the file has errors. */
export function parseMappingTables(file: SourceFile, diagnostics: Diagnostics): MappingTables | undefined {
  const reader = new LineReader(file);
  const first = reader.take('GSSHA_INDEX_MAP_TABLES');
  if (!/^GSSHA_(STREAM_)?INDEX_MAP_TABLES$/.test(first.keyword)) {
    throw new UserError('unexpected-line', 'a mapping table file must begin with GSSHA_INDEX_MAP_TABLES', first.span());
  }
  const result: MappingTables = { maps: new Map(), tables: new Map(), outputs: [] };
  for (const line of reader.rest()) {
    if (line.keyword === 'INDEX_MAP') {
      line.word(1, "the map's file");
      result.maps.set(line.word(2, "the map's name"), line);
      continue;
    }
    if (OUTPUT_BLOCKS.includes(line.keyword)) {
      result.outputs.push(...parseOutputNames(reader));
      continue;
    }
    const table = parseTable(line, reader, diagnostics);
    if (table.rows.size === 0) continue;
    const earlier = result.tables.get(table.name);
    if (earlier) {
      const message = `the ${table.name} table is given again on line ${line.number}, which wins`;
      diagnostics.warning('repeated-table', message, earlier.line.span());
    }
    result.tables.set(table.name, table);
  }
  return diagnostics.hasErrors ? undefined : result;
}
