// Delimited tables as people save them: any separator, decimal commas, title rows, empty rows.
import { CsvError, parse } from 'csv-parse/sync';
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

function cellsOf(line: string, delimiter: Delimiter): string[] {
  const unquoted = line.replace(/"[^"]*"/g, 'x');
  return delimiter === ' ' ? unquoted.trim().split(/\s+/) : unquoted.split(delimiter);
}

const filledCount = (line: string, delimiter: Delimiter): number =>
  cellsOf(line, delimiter).filter((cell) => cell.trim()).length;

/** The commonest width of the lines, and the share of lines that have it. */
function commonWidth(lines: string[], delimiter: Delimiter): { width: number; share: number } {
  const counts = new Map<number, number>();
  for (const line of lines) {
    const width = cellsOf(delimiter === '\t' ? line : line.trim(), delimiter).length;
    counts.set(width, (counts.get(width) ?? 0) + 1);
  }
  const [width, count] = [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0] ?? [1, 0];
  return { width, share: count / Math.max(1, lines.length) };
}

/** Judges from the first lines of a table. With `spaces`, columns may also be divided by blanks alone. */
export function sniffLayout(
  lines: string[],
  { spaces = false, delimiter: given }: { spaces?: boolean; delimiter?: Delimiter } = {},
): TableLayout {
  const head = lines.slice(0, SNIFFED_LINES);
  const declared = /^"?sep=([,;\t|])"?\s*$/i.exec(head[0] ?? '')?.[1] as Delimiter | undefined;
  const isNote = (line: string, index: number): boolean =>
    /^[\s,;|]*$/.test(line) || (index === 0 && declared !== undefined);
  const body = head.filter((line, index) => !isNote(line, index) && !line.startsWith('#'));
  const [best] = DELIMITERS.map((delimiter) => ({ delimiter, ...commonWidth(body, delimiter) }))
    .filter(({ width }) => width > 1)
    .sort((a, b) => b.share - a.share);
  const delimiter = given ?? declared ?? best?.delimiter ?? (spaces ? ' ' : ',');
  const { width } = commonWidth(body, delimiter);
  const fullest = Math.max(0, ...body.map((line) => filledCount(line, delimiter)));
  // A title has one cell, padded or not, or is a short remark with the odd comma in it.
  const isTitle = (line: string): boolean =>
    (fullest > 1 && filledCount(line, delimiter) <= 1 && !line.startsWith(delimiter)) ||
    cellsOf(line, delimiter).length * 2 <= width ||
    (line.startsWith('#') && (cellsOf(line, delimiter).length !== width || width === 1));
  const first = head.findIndex((line, index) => !isNote(line, index) && !isTitle(line));
  return { delimiter, titleLines: Math.max(0, first) };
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
      .map((line) => (delimiter === ' ' ? plainSpaces(line).trim().replace(/\s+/g, ' ') : line));
    const rows: TableRow[] = [];
    const collect = (record: string[], { lines }: { lines: number }): null => {
      const cells = record.map((cell) => plainSpaces(cell).trim());
      if (cells.some(Boolean)) rows.push({ line: titleLines + lines, cells });
      return null;
    };
    try {
      parse(body.join('\n'), {
        delimiter,
        record_delimiter: '\n',
        relax_column_count: true,
        relax_quotes: true,
        ltrim: delimiter !== '\t' && delimiter !== ' ',
        on_record: collect,
      });
    } catch (error) {
      if (!(error instanceof CsvError)) throw error;
      throw new UserError(
        'bad-table',
        'a quotation mark is never closed',
        source.span((rows.at(-1)?.line ?? titleLines) + 1),
      );
    }
    return new Table(source, layout, rows);
  }

  span({ line, cells }: TableRow, column: number): SourceSpan {
    return this.source.spanOf(line, cells[column] ?? '');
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
