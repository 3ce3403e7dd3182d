// GSSHA's observed file: a count, then a peak and a volume, each with a weight, for every record.
import { z } from 'zod';
import { type Diagnostics, SourceSpan, UserError } from '../shared/diagnostics.js';
import { parseNumber } from '../shared/numbers.js';
import { type Delimiter, Table, type TableRow } from '../shared/table.js';
import { plainSpaces, SourceFile } from '../shared/text.js';

const Weighted = z.object({ value: z.number(), weight: z.number() });
export type Weighted = z.infer<typeof Weighted>;

export const Observed = z.object({
  /** For each event: the outlet, then each gauge of the IN_HYD_LOCATION file. */
  records: z.array(z.object({ peak: Weighted, volume: Weighted })),
  source: SourceSpan,
});
export type Observed = z.infer<typeof Observed>;

const COLUMNS = ['the peak', 'the weight of the peak', 'the volume', 'the weight of the volume'];

function delimiterOf(lines: string[]): Delimiter {
  const text = lines.filter((line) => /^[\s"]*[\d.]/.test(line)).join('\n');
  const marked = ([';', '|'] as const).find((mark) => text.includes(mark));
  // Decimal commas stand between digits in cells that blanks divide.
  return marked ?? (!text.includes(',') || (/\d"?\s+"?\d/.test(text.split('\n')[0]) && !/,\s/.test(text)) ? ' ' : ',');
}

export function parseObserved(original: SourceFile, diagnostics: Diagnostics): Observed {
  const lines = original.lines.map((line) => plainSpaces(line).replace(/#.*/, ''));
  const file = new SourceFile(original.path, lines.join('\n'));
  const countIndex = lines.findIndex(
    (line) =>
      parseNumber(
        line
          .trim()
          .split(/[\s,;|]/)[0]
          .replaceAll('"', ''),
      ) !== undefined,
  );
  const source = original.span(Math.max(1, countIndex + 1));
  const count = /^[\s"]*(\d+)(?:\.0*)?[\s",;|]*$/.exec(lines[countIndex] ?? '')?.[1];
  if (count === undefined)
    throw new UserError('missing-value', 'the file must begin with the number of records', source);

  const layout = { delimiter: delimiterOf(lines.slice(countIndex + 1)), titleLines: countIndex + 1 };
  const table = Table.read(file, { layout });
  const isHeading = (row: TableRow, index: number): boolean =>
    index === 0 && table.rows.length > Number(count) && row.cells.every((cell) => parseNumber(cell, ',') === undefined);
  const rows = table.rows.filter((row, index) => !isHeading(row, index));
  if (rows.length !== Number(count))
    diagnostics.error('wrong-count', `the number of records is ${count}, but the file lists ${rows.length}`, source);
  const records = rows.flatMap((row) => diagnostics.attempt(() => recordOf(table, row)) ?? []);
  if (records.length === rows.length && !records.some(({ peak, volume }) => peak.weight > 0 || volume.weight > 0))
    diagnostics.error('no-weight', 'no peak or volume has a weight, so every run would cost 0', source);
  return { records, source };
}

function recordOf(table: Table, row: TableRow): Observed['records'][number] {
  const width = row.cells.findLastIndex(Boolean) + 1;
  if (width !== COLUMNS.length) {
    const message = `expected 4 values (peak, weight, volume, weight), but found ${width}`;
    throw new UserError('wrong-count', message, table.source.span(row.line));
  }
  const [peak, peakWeight, volume, volumeWeight] = COLUMNS.map((what, column) => {
    const value = table.number(row, column);
    const isWeight = column % 2 === 1;
    // A value without weight is never used, so it may be a mark for "not measured".
    if (value !== undefined && (value >= 0 || (!isWeight && table.number(row, column + 1) === 0))) return value;
    throw new UserError(
      'bad-number',
      `${what} must be a number from 0 up, not "${row.cells[column]}"`,
      table.span(row, column),
    );
  });
  return { peak: { value: peak, weight: peakWeight }, volume: { value: volume, weight: volumeWeight } };
}
