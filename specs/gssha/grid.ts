// GRASS ASCII grids.
import { type SourceSpan, UserError } from '../shared/diagnostics.js';
import { parseNumber } from '../shared/numbers.js';
import { plainSpaces, type SourceFile } from '../shared/text.js';

const HEADER_KEYS = ['north', 'south', 'east', 'west', 'rows', 'cols'] as const;
export type HeaderKey = (typeof HEADER_KEYS)[number];
export type GridHeader = Record<HeaderKey, number>;

export interface Grid {
  file: SourceFile;
  header: GridHeader;
  headerLines: GridHeader;
  /** Rows from the north. GRASS's null, `*`, is NaN. */
  values: Float64Array;
  /** For each line of values, the index of its first value. */
  lineStarts: { line: number; index: number }[];
}

const HEADER_LINE = /^\s*([a-z]+)\s*:\s*(\S*)/i;
const PLAIN_NUMBERS = /^[\d\s.+-]*$/;

function parseHeader(file: SourceFile): Pick<Grid, 'header' | 'headerLines'> & { nextLine: number; nullText: string } {
  const [header, headerLines] = [{} as GridHeader, {} as GridHeader];
  let nullText = '*';
  let line = 1;
  for (; line <= file.lines.length; line++) {
    const text = plainSpaces(file.lines[line - 1]);
    if (text.trim() === '') continue;
    const match = HEADER_LINE.exec(text);
    if (!match) break;
    const name = match[1].toLowerCase();
    const key = HEADER_KEYS.find((each) => each === name);
    if (name === 'null') nullText = match[2];
    else if (!key && name !== 'type') {
      throw new UserError('bad-grid', `a GSSHA grid has no header line "${match[1]}"`, file.span(line));
    }
    if (!key) continue;
    const value = parseNumber(match[2]);
    const isCount = key === 'rows' || key === 'cols';
    if (value === undefined || (isCount && (!Number.isInteger(value) || value < 1))) {
      const message = `${key} must be a ${isCount ? 'whole number above 0' : 'number'}, not "${match[2]}"`;
      throw new UserError('bad-grid', message, file.span(line));
    }
    [header[key], headerLines[key]] = [value, line];
  }
  const missing = HEADER_KEYS.find((key) => !(key in header));
  if (!missing) return { header, headerLines, nextLine: line, nullText };
  const suggestion = /^\s*ncols/i.test(file.text) ? 'this is an ESRI grid; GSSHA reads GRASS ASCII' : undefined;
  const source = file.span(Math.min(line, file.lines.length));
  throw new UserError('bad-grid', `the grid's header lacks "${missing}:"`, source, suggestion);
}

export function parseGrid(file: SourceFile): Grid {
  const { header, headerLines, nextLine, nullText } = parseHeader(file);
  const size = header.rows * header.cols;
  // The text bounds the count, so that a wrong header cannot exhaust memory.
  const values = new Float64Array(Math.min(size, file.text.length));
  const lineStarts: Grid['lineStarts'] = [];
  let count = 0;
  for (let line = nextLine; line <= file.lines.length; line++) {
    const text = plainSpaces(file.lines[line - 1]).trim();
    if (text === '') continue;
    lineStarts.push({ line, index: count });
    const plain = PLAIN_NUMBERS.test(text);
    for (const word of text.split(/\s+/)) {
      const isNull = word === nullText;
      const value = isNull ? NaN : plain ? Number(word) : (parseNumber(word) ?? NaN);
      if (Number.isNaN(value) && !isNull) {
        throw new UserError('bad-number', `a grid value must be a number, not "${word}"`, file.spanOf(line, word));
      }
      if (count < size) values[count] = value;
      count++;
    }
  }
  if (count === size) return { file, header, headerLines, values, lineStarts };
  const uneven = lineStarts.find(({ index }, at) => (lineStarts[at + 1]?.index ?? count) - index !== header.cols);
  const message = `the grid has ${count} values, but ${header.rows} rows of ${header.cols} make ${size}`;
  throw new UserError('bad-grid', message, file.span(uneven?.line ?? file.lines.length));
}

/** Where the value with this index is written. */
export function spanOfValue({ file, lineStarts }: Grid, index: number): SourceSpan {
  const start = lineStarts.findLast((each) => each.index <= index) ?? lineStarts[0];
  const word = [...plainSpaces(file.lines[start.line - 1]).matchAll(/\S+/g)][index - start.index];
  return file.span(start.line, word.index + 1, word[0].length);
}
