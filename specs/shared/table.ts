// Delimited tables as people save them: any separator, decimal commas, title rows, empty rows.
import { CsvError, parse } from 'csv-parse/sync';
import { parseDateMs } from './dates.js';
import { type SourceSpan, UserError } from './diagnostics.js';
import { parseNumber } from './numbers.js';
import { plainSpaces, type SourceFile } from './text.js';

/** A space stands for any run of spaces and tabs. */
export type Delimiter = ',' | ';' | '\t' | '|' | ' ';

export interface TableLayout {
  delimiter: Delimiter;
  /** Lines above the table: titles, notes and Excel's `sep=` line. */
  titleLines: number;
}

export interface TableRow {
  line: number;
  /** Trimmed. */
  cells: string[];
}

const SNIFFED_LINES = 200;
/** In order of preference: a file that both `;` and `,` divide evenly has decimal commas. */
const DELIMITERS: Delimiter[] = ['\t', ';', '|', ','];
const QUOTED_CELL = /"(?<=(?:^|[,;\t| ])")[^"]*(?:""[^"]*)*"(?=[,;\t| ]|$)/gm;

/** The rows among the first lines, each with the index of its line. A quoted cell, even of several lines, is an x. */
function bareRows(lines: string[]): { index: number; text: string }[] {
  const joined = lines.slice(0, SNIFFED_LINES).join('\n');
  const bare = joined.replace(QUOTED_CELL, (cell) =>
    cell === '""' ? '' : `x${'\0'.repeat(cell.split('\n').length - 1)}`,
  );
  let next = 0;
  return bare.split('\n').map((text) => {
    const index = next;
    next += text.split('\0').length;
    return { index, text };
  });
}

const cellsOf = (line: string, delimiter: Delimiter): string[] =>
  delimiter === ' ' ? line.trim().split(/\s+/) : line.split(delimiter);

const filledCells = (line: string, delimiter: Delimiter): string[] =>
  cellsOf(line, delimiter).filter((cell) => cell.trim());

/** The commonest width of the lines. `evenness` counts the lines that have it, and once more their longest run. */
function commonWidth(lines: string[], delimiter: Delimiter): { width: number; evenness: number } {
  const widths = lines.map((line) => cellsOf(line, delimiter).length);
  const counts = new Map<number, number>();
  for (const width of widths) counts.set(width, (counts.get(width) ?? 0) + 1);
  const [width, count] = [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0] ?? [1, 0];
  let [run, longestRun] = [0, 0];
  for (const each of widths) {
    run = each === width ? run + 1 : 0;
    longestRun = Math.max(longestRun, run);
  }
  return { width, evenness: count + longestRun };
}

function likeliestDelimiter(lines: string[], spaces: boolean): Delimiter {
  const divides = (delimiter: Delimiter): boolean => lines.some((line) => filledCells(line, delimiter).length > 1);
  const candidates = DELIMITERS.map((delimiter) => ({ delimiter, ...commonWidth(lines, delimiter) }));
  // Tabs that only trail a line divide nothing, and are the last choice.
  const rank = (a: (typeof candidates)[number], b: (typeof candidates)[number]): number =>
    Number(divides(b.delimiter)) - Number(divides(a.delimiter)) || b.evenness - a.evenness;
  const best = candidates
    .filter(({ width }) => width > 1)
    .sort(rank)
    .at(0);
  if (!best) return spaces ? ' ' : ',';
  // Columns lined up by hand mix tabs and spaces.
  return spaces && best.delimiter === '\t' && commonWidth(lines, ' ').evenness > best.evenness ? ' ' : best.delimiter;
}

/** Judges from the first lines of a table. With `spaces`, columns may also be divided by blanks alone. */
export function sniffLayout(
  lines: string[],
  { spaces = false, delimiter: given }: { spaces?: boolean; delimiter?: Delimiter } = {},
): TableLayout {
  const declared = /^"?sep=([,;\t|])"?\s*$/i.exec(lines[0] ?? '')?.[1] as Delimiter | undefined;
  const rows = bareRows(lines).filter(({ index, text }) => /[^\s,;|]/.test(text) && !(index === 0 && declared));
  const body = rows.map(({ text }) => text).filter((text) => !text.startsWith('#'));
  const delimiter = given ?? declared ?? likeliestDelimiter(body, spaces);
  const { width } = commonWidth(body, delimiter);
  const fullest = Math.max(0, ...body.map((line) => filledCells(line, delimiter).length));
  const isValue = (cell: string): boolean =>
    (parseNumber(cell, ',') ?? parseDateMs(cell, 'day-first') ?? parseDateMs(cell, 'month-first')) !== undefined;
  // A title has one cell, padded or not, or is a short remark with the odd comma in it. A row with gaps is none.
  const isTitle = (line: string): boolean => {
    const [cells, filled] = [cellsOf(line, delimiter), filledCells(line, delimiter)];
    if (line.startsWith('#') && (cells.length !== width || width === 1)) return true;
    if (cells.length === width && filled.every(isValue)) return false;
    return (fullest > 1 && filled.length <= 1 && !line.startsWith(delimiter)) || cells.length * 2 <= width;
  };
  return { delimiter, titleLines: rows.find(({ text }) => !isTitle(text))?.index ?? 0 };
}

/** How many lines a row takes beyond its first. */
export function lineBreaksIn(cells: string[]): number {
  let count = 0;
  for (const cell of cells) if (cell.includes('\n')) count += cell.split('\n').length - 1;
  return count;
}

const COMMA_NUMBER = /^[+\-\u2212]?\d*,\d+([ed][+-]?\d+)?$/i;
/** Could be one thousand two hundred and thirty-four, or one and a bit. */
const MAYBE_THOUSANDS = /^[+\-\u2212]?[1-9]\d{0,2},\d{3}$/;

/** A small table, read whole. The caller says whether the first row is a heading. */
export class Table {
  private commaIsDecimal: boolean | undefined;

  private constructor(
    readonly source: SourceFile,
    readonly layout: TableLayout,
    /** Without titles and empty rows. */
    readonly rows: TableRow[],
  ) {}

  static read(source: SourceFile, options: { spaces?: boolean; layout?: TableLayout } = {}): Table {
    const layout = options.layout ?? sniffLayout(source.lines, options);
    const { delimiter, titleLines } = layout;
    const body = source.lines
      .slice(titleLines)
      .map((text) => (delimiter === ' ' ? plainSpaces(text).trim().replace(/\s+/g, ' ') : text));
    const rows: TableRow[] = [];
    let line = titleLines + 1;
    const collect = (record: string[]): null => {
      const cells = record.map((cell) => plainSpaces(cell).trim());
      if (cells.some(Boolean)) rows.push({ line, cells });
      line += 1 + lineBreaksIn(record);
      return null;
    };
    try {
      parse(body.join('\n'), {
        delimiter,
        record_delimiter: '\n',
        relax_column_count: true,
        relax_quotes: true,
        trim: delimiter !== '\t' && delimiter !== ' ',
        on_record: collect,
      });
    } catch (error) {
      if (!(error instanceof CsvError)) throw error;
      throw new UserError(
        'bad-table',
        error.code === 'CSV_QUOTE_NOT_CLOSED'
          ? 'a quotation mark is never closed'
          : 'text follows a closing quotation mark',
        source.span(line),
      );
    }
    return new Table(source, layout, rows);
  }

  span({ line, cells }: TableRow, column: number): SourceSpan {
    const text = this.source.lines[line - 1] ?? '';
    // Searched from the left, since an earlier cell may hold the same characters.
    const from = cells.slice(0, column).reduce((at, cell) => Math.max(at, text.indexOf(cell, at) + cell.length), 0);
    const at = cells[column] ? text.indexOf(cells[column], from) : -1;
    return at < 0 ? this.source.span(line) : this.source.span(line, at + 1, cells[column].length);
  }

  /** The cell as a number with a decimal point or comma; undefined if it is none. Refuses a comma that could mean thousands. */
  number(row: TableRow, column: number): number | undefined {
    const cell = row.cells[column] ?? '';
    if (!COMMA_NUMBER.test(cell)) return parseNumber(cell);
    this.commaIsDecimal ??=
      this.layout.delimiter === ';' ||
      this.rows.some(({ cells }) => cells.some((other) => COMMA_NUMBER.test(other) && !MAYBE_THOUSANDS.test(other)));
    if (this.commaIsDecimal) return parseNumber(cell, ',');
    const message = `the comma in ${cell} could mark decimals or thousands`;
    throw new UserError(
      'ambiguous-number',
      message,
      this.span(row, column),
      'write it with a decimal point and no separator',
    );
  }
}
