// A delimited file of any size, row by row.
import { pipeline } from 'node:stream';
import { CsvError, parse } from 'csv-parse';
import { type SourceSpan, UserError } from '../../specs/shared/diagnostics.js';
import {
  type Delimiter,
  lineBreaksIn,
  sniffLayout,
  type TableLayout,
  type TableRow,
} from '../../specs/shared/table.js';
import { streamText } from '../../specs/shared/text-stream.js';

const HEAD_CHARACTERS = 2 ** 20;
/** Without a bound, one unclosed quotation mark would pull the rest of the file into memory. */
const LONGEST_ROW_BYTES = 64 * 2 ** 20;

export interface DelimitedFile extends TableLayout {
  path: string;
  /** What stands above the table, less empty lines. */
  titles: string[];
}

export async function openDelimited(
  path: string,
  given: { delimiter?: Delimiter; skip?: number },
): Promise<DelimitedFile> {
  let head = '';
  for await (const text of streamText(path)) {
    head += text;
    if (head.length > HEAD_CHARACTERS) break;
  }
  const lines = head.split('\n');
  const skipped = given.skip ?? 0;
  const { delimiter, titleLines } = sniffLayout(lines.slice(skipped), { delimiter: given.delimiter });
  const titles = given.skip === undefined ? lines.slice(0, titleLines).filter((line) => /[^\s,;|]/.test(line)) : [];
  return { path, delimiter, titleLines: given.skip ?? titleLines, titles };
}

/** The row is put together again from its cells, since the file's own line has long gone by. */
export function spanOfCell(file: DelimitedFile, { line, cells }: TableRow, column: number): SourceSpan {
  const start = cells.slice(0, column).reduce((sum, cell) => sum + cell.length + 1, 1);
  const text = cells.join(file.delimiter).slice(0, start + 200);
  return { file: file.path, line, column: start, length: cells.at(column)?.length || 1, text };
}

async function* belowTitles({ path, titleLines }: DelimitedFile): AsyncGenerator<string> {
  let left = titleLines;
  for await (const text of streamText(path)) {
    let from = 0;
    for (let end = text.indexOf('\n'); left > 0 && end >= 0; end = text.indexOf('\n', from)) {
      from = end + 1;
      left--;
    }
    if (left === 0) yield text.slice(from);
  }
}

/** Batches of the rows that are not empty. Cells are trimmed, except inside quotation marks. */
export async function* rowsOf(file: DelimitedFile): AsyncGenerator<TableRow[]> {
  // The parser takes a tab for white space.
  const trim = file.delimiter !== '\t';
  const parser = parse({
    delimiter: file.delimiter,
    record_delimiter: '\n',
    relax_column_count: true,
    relax_quotes: true,
    trim,
    max_record_size: LONGEST_ROW_BYTES,
  });
  pipeline(belowTitles(file), parser, () => undefined);
  let line = file.titleLines + 1;
  try {
    for await (const first of parser) {
      const batch: TableRow[] = [];
      for (let record = first as string[] | null; record; record = parser.read() as string[] | null) {
        const cells = trim ? record : record.map((cell) => cell.trim());
        if (cells.some(Boolean)) batch.push({ line, cells });
        line += 1 + lineBreaksIn(record);
      }
      yield batch;
    }
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    const unclosed = error.code === 'CSV_QUOTE_NOT_CLOSED' || error.code === 'CSV_MAX_RECORD_SIZE';
    const at = { line: unclosed ? line : file.titleLines + parser.info.lines, cells: [] };
    const message = unclosed ? 'a quotation mark is never closed' : 'text follows a closing quotation mark';
    throw new UserError('bad-table', message, spanOfCell(file, at, 0), 'inside quotation marks, write one as ""');
  }
}
