// A statement's rows as a table, CSV or JSON. Both engines' results look the same.
import { stringify } from 'csv-stringify/sync';

export type ResultFormat = 'table' | 'csv' | 'json';

export interface TextBatch {
  columns: { name: string; numeric: boolean }[];
  rows: (string | null)[][];
}

/** Each yields at least once for a statement that has a result, even an empty one, and never for any other. */
export interface Answer {
  cells(): AsyncGenerator<TextBatch>;
  /** One JSON object a row. */
  objects(): AsyncGenerator<string[]>;
}

const ALIGNED_ROWS = 1_000;

async function* asCsv(answer: Answer): AsyncGenerator<string> {
  let first = true;
  for await (const { columns, rows } of answer.cells()) {
    if (first) yield stringify([columns.map(({ name }) => name)]);
    first = false;
    yield stringify(rows);
  }
}

async function* asJson(answer: Answer): AsyncGenerator<string> {
  let [answered, opened] = [false, false];
  for await (const objects of answer.objects()) {
    answered = true;
    if (objects.length === 0) continue;
    yield `${opened ? ',' : '['}\n${objects.join(',\n')}`;
    opened = true;
  }
  if (answered) yield opened ? '\n]\n' : '[]\n';
}

/** The first rows set the widths, so that a long result need not be held. */
async function* asTable(answer: Answer): AsyncGenerator<string> {
  let columns: TextBatch['columns'] = [];
  let held: string[][] = [];
  let widths: number[] | undefined;
  const line = (cells: string[], to: number[]): string => {
    const padded = cells.map((cell, at) => (columns[at].numeric ? cell.padStart(to[at]) : cell.padEnd(to[at])));
    return `${padded.join('  ').trimEnd()}\n`;
  };
  function release(): string {
    const names = columns.map(({ name }) => name);
    const to =
      widths ?? names.map((name, at) => held.reduce((most, row) => Math.max(most, row[at].length), name.length));
    const lines = widths ? held : [names, to.map((width) => '-'.repeat(width)), ...held];
    [widths, held] = [to, []];
    return lines.map((cells) => line(cells, to)).join('');
  }
  const shown = (cell: string | null): string =>
    cell?.replace(/\p{Cc}/gu, (control) => JSON.stringify(control).slice(1, -1)) ?? 'NULL';
  for await (const batch of answer.cells()) {
    columns = batch.columns;
    held = held.concat(batch.rows.map((row) => row.map(shown)));
    if (held.length >= ALIGNED_ROWS) yield release();
  }
  if (columns.length > 0) yield release();
}

export const RESULT_WRITERS: Record<ResultFormat, (answer: Answer) => AsyncGenerator<string>> = {
  table: asTable,
  csv: asCsv,
  json: asJson,
};
