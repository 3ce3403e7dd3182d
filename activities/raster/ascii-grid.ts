// ESRI ASCII grids, read as a stream.
import { createReadStream } from 'node:fs';
import { displayPath, type SourceSpan, UserError } from '../../specs/shared/diagnostics.js';
import { enforceLimit } from '../../specs/shared/limits.js';
import { didYouMean } from '../../specs/shared/suggest.js';
import { detectEncoding, iconv, normaliseLineEnds, plainSpaces } from '../../specs/shared/text.js';
import { type CellType, FLOAT32_MAX, storedNodata } from './cells.js';
import { WGS84 } from './crs.js';
import { writeGeoTiff } from './geotiff/writer.js';
import type { Grid } from './grid.js';
import { parseCellValue } from './metadata.js';

const KEYS = [
  'ncols',
  'nrows',
  'xllcorner',
  'xllcenter',
  'yllcorner',
  'yllcenter',
  'cellsize',
  'dx',
  'dy',
  'nodata_value',
];

export function startsLikeAsciiGrid(text: string): boolean {
  return KEYS.includes(/^\s*(\w+)\s/.exec(text)?.[1].toLowerCase() ?? '');
}

/** A line, or some whole words of a very long one. */
interface Piece {
  text: string;
  line: number;
  /** Of the piece's first character, from 1. */
  column: number;
}

const CHUNK_BYTES = 2 ** 18;

async function* decodedChunks(path: string): AsyncGenerator<string> {
  let decoder: ReturnType<ReturnType<typeof iconv>['getDecoder']> | undefined;
  let rest = '';
  for await (const bytes of createReadStream(path, { highWaterMark: CHUNK_BYTES }) as AsyncIterable<Buffer>) {
    decoder ??= iconv().getDecoder(detectEncoding(bytes));
    const text = rest + decoder.write(bytes);
    // Holds back a word or a line end that the next chunk may complete.
    let end = text.length;
    while (end > 0 && !' \t\n'.includes(text[end - 1])) end--;
    if (end === 0) end = text.lastIndexOf('\r', text.length - 3) + 1;
    if (text.length - end > CHUNK_BYTES) end = text.length;
    rest = text.slice(end);
    yield text.slice(0, end);
  }
  yield rest + (decoder?.end() ?? '');
}

async function* piecesOf(path: string): AsyncGenerator<Piece> {
  let [line, column] = [1, 1];
  for await (const chunk of decodedChunks(path)) {
    for (const [index, text] of plainSpaces(normaliseLineEnds(chunk)).split('\n').entries()) {
      if (index > 0) [line, column] = [line + 1, 1];
      if (/\S/.test(text)) yield { text, line, column };
      column += text.length;
    }
  }
}

function spanOf(path: string, { text, line, column }: Piece, word = 0): SourceSpan {
  const found = [...text.matchAll(/\S+/g)].at(word);
  const shown = column === 1 ? text.slice(0, (found?.index ?? 0) + 200) : '';
  return { file: path, line, column: column + (found?.index ?? 0), length: found?.[0].length ?? 1, text: shown };
}

const wordsOf = ({ text }: Piece): string[] => text.trim().split(/\s+/);

const isHeading = (piece: Piece): boolean =>
  /^\s*[a-z]/i.test(piece.text) && parseCellValue(wordsOf(piece)[0]) === undefined;

interface Heading {
  grid: Grid;
  nodata: number | undefined;
  lastLine: number;
}

async function readHeading(path: string): Promise<Heading> {
  const entries = new Map<string, { value: number; span: SourceSpan }>();
  let last: Piece = { text: '', line: 1, column: 1 };
  for await (const piece of piecesOf(path)) {
    if (!isHeading(piece)) break;
    last = piece;
    const [word, ...values] = wordsOf(piece);
    const [key, value] = [word.toLowerCase(), parseCellValue(values.join(' '))];
    const refuse = (message: string, at: number, suggestion?: string): UserError =>
      new UserError('bad-raster', message, spanOf(path, piece, at), suggestion);
    if (!KEYS.includes(key))
      throw refuse(`"${word.slice(0, 40)}" is not a key of an ASCII grid`, 0, didYouMean(key, KEYS));
    if (entries.has(key)) throw refuse(`${word} is given twice`, 0);
    if (value === undefined || (key !== 'nodata_value' && !Number.isFinite(value)))
      throw refuse(`${word} needs one number`, -1);
    if (/^n(col|row)s$/.test(key) && !(Number.isInteger(value) && value > 0))
      throw refuse(`${word} must be a whole number above 0`, 1);
    if (/^(cellsize|dx|dy)$/.test(key) && value <= 0) throw refuse(`${word} must be above 0`, 1);
    entries.set(key, { value, span: spanOf(path, piece, 1) });
  }
  const need = (...keys: string[]): number => {
    const value = keys.map((key) => entries.get(key)?.value).find((each) => each !== undefined);
    if (value === undefined) throw new UserError('bad-raster', `the ASCII grid has no ${keys[0]}`, spanOf(path, last));
    return value;
  };
  const [columns, rows, cellWidth, cellHeight] = [
    need('ncols'),
    need('nrows'),
    need('cellsize', 'dx'),
    need('cellsize', 'dy'),
  ];
  enforceLimit('rasterCells', columns * rows, `cells in ${displayPath(path)}`, entries.get('nrows')?.span);
  const west = need('xllcorner', 'xllcenter') - (entries.has('xllcorner') ? 0 : cellWidth / 2);
  const south = need('yllcorner', 'yllcenter') - (entries.has('yllcorner') ? 0 : cellHeight / 2);
  const grid = { columns, rows, west, north: south + rows * cellHeight, cellWidth, cellHeight };
  return { grid, nodata: entries.get('nodata_value')?.value, lastLine: last.line };
}

/** As in GDAL: single precision as soon as one value has decimals, else integers. Also checks the number of values. */
async function surveyCells(path: string, { grid, nodata, lastLine }: Heading): Promise<CellType> {
  const expected = grid.columns * grid.rows;
  let hasDecimals = nodata !== undefined && nodata !== (nodata | 0);
  let hasLongIntegers = false;
  let count = 0;
  let end: Piece = { text: '', line: lastLine, column: 1 };
  for await (const piece of piecesOf(path)) {
    if (piece.line <= lastLine) continue;
    hasDecimals ||= /[.,a-z]/i.test(piece.text);
    hasLongIntegers ||= !hasDecimals && /\d{10}/.test(piece.text);
    const words = wordsOf(piece).length;
    if (count + words > expected) {
      const message = `the grid has more values than its ${grid.columns} columns and ${grid.rows} rows hold`;
      throw new UserError('bad-raster', message, spanOf(path, piece, expected - count));
    }
    [count, end] = [count + words, piece];
  }
  if (count < expected) {
    throw new UserError('bad-raster', `the grid ends after ${count} of its ${expected} values`, spanOf(path, end, -1));
  }
  if (Math.abs(nodata ?? 0) > FLOAT32_MAX * 1.001 && Number.isFinite(nodata)) return 'float64';
  return hasDecimals ? 'float32' : hasLongIntegers ? 'float64' : 'int32';
}

async function* valuesOf(
  path: string,
  { nodata, lastLine }: Heading,
  cellType: CellType,
): AsyncGenerator<Float64Array> {
  for await (const piece of piecesOf(path)) {
    if (piece.line <= lastLine) continue;
    const words = wordsOf(piece);
    const values = new Float64Array(words.length);
    const isPlain = !/[^\s\d.e+-]/i.test(piece.text);
    for (let at = 0; at < words.length; at++) {
      const quick = isPlain ? Number(words[at]) : NaN;
      const value = Number.isFinite(quick) ? quick : parseCellValue(words[at]);
      if (value === undefined) {
        throw new UserError('bad-raster', `"${words[at].slice(0, 40)}" is not a number`, spanOf(path, piece, at));
      }
      values[at] = value === nodata ? storedNodata(cellType, value) : value;
    }
    yield values;
  }
}

/** The copy's coordinate system is a placeholder: the grid's own is in its `.prj` file. */
export async function convertAsciiGrid(path: string, geoTiffPath: string): Promise<void> {
  const heading = await readHeading(path);
  const cellType = await surveyCells(path, heading);
  const layout = { grid: heading.grid, nodata: heading.nodata, crs: WGS84, cellType, compression: 'deflate' } as const;
  await writeGeoTiff(geoTiffPath, layout, valuesOf(path, heading, cellType));
}
