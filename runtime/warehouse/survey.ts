// The one pass through a delimited file: checks its shape, profiles its columns and spools its rows for conversion.
import { createReadStream, createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { countOf } from '../../activities/report/figures.js';
import { type Diagnostics, UserError } from '../../specs/shared/diagnostics.js';
import { parseNumber } from '../../specs/shared/numbers.js';
import type { TableRow } from '../../specs/shared/table.js';
import { plainSpaces } from '../../specs/shared/text.js';
import { bothDateOrders } from './cell-values.js';
import { ColumnProfile } from './column-profile.js';
import { type DelimitedFile, rowsOf, spanOfCell } from './delimited-file.js';
import { linesOf } from './lines.js';

export interface FileColumn {
  name: string;
  /** Position in a row. */
  index: number;
  profile: ColumnProfile;
}

export interface Survey {
  file: DelimitedFile;
  heading: TableRow;
  columns: FileColumn[];
  rowCount: number;
  /** The rows below the heading, again. */
  rows(): AsyncGenerator<TableRow[]>;
}

/** Decoded text holds neither NUL nor CR, so they can stand for the ends of cells and for line breaks inside them. */
const spooled = ({ line, cells }: TableRow): string => `${cells.join('\0').replaceAll('\n', '\r')}\0${line}\n`;

function unspooled(text: string): TableRow {
  const cells = text.replaceAll('\r', '\n').split('\0');
  return { line: Number(cells.pop()), cells };
}

function checkHeading(file: DelimitedFile, heading: TableRow): void {
  const isValue = (cell: string): boolean =>
    cell === '' || parseNumber(cell, ',') !== undefined || Object.values(bothDateOrders(cell)).some(Boolean);
  if (heading.cells.every(isValue)) {
    const suggestion = 'add a row of column names, or say where it is with --skip and --delimiter';
    throw new UserError(
      'no-heading',
      'the first row holds values, not names',
      spanOfCell(file, heading, 0),
      suggestion,
    );
  }
}

/** A blank heading over an empty column is a spreadsheet's padding. */
function columnsOf(
  file: DelimitedFile,
  heading: TableRow,
  profiles: ColumnProfile[],
  notes: Diagnostics,
): FileColumn[] {
  const taken = new Set<string>();
  return profiles.flatMap((profile, index) => {
    const written = plainSpaces(heading.cells[index]).trim().replace(/\s+/g, ' ');
    if (written === '' && Object.keys(profile.first).length === 0) return [];
    const name = written || `column${index + 1}`;
    if (written === '') {
      const suggestion = 'if the names are on a later line, give --skip';
      notes.warning(
        'unnamed-column',
        `a column without a name is called ${name}`,
        spanOfCell(file, heading, index),
        suggestion,
      );
    }
    if (taken.has(name)) {
      throw new UserError('duplicate-name', `two columns are called ${name}`, spanOfCell(file, heading, index));
    }
    taken.add(name);
    return [{ name, index, profile }];
  });
}

export async function surveyFile(file: DelimitedFile, spoolPath: string, diagnostics: Diagnostics): Promise<Survey> {
  let heading: TableRow | undefined;
  let last: TableRow | undefined;
  let profiles: ColumnProfile[] = [];
  let [namedWidth, rowCount] = [0, 0];

  function take(row: TableRow): string {
    const { cells } = row;
    if (!heading) {
      checkHeading(file, row);
      heading = row;
      profiles = cells.map(() => new ColumnProfile());
      namedWidth = cells.findLastIndex(Boolean) + 1;
      return '';
    }
    const names = heading.cells;
    if (cells.length < namedWidth || (cells.length > names.length && cells.slice(names.length).some(Boolean))) {
      const message = `this row has ${countOf(cells.length, 'cell')}, but the heading on line ${heading.line} has ${names.length}`;
      throw new UserError('bad-table', message, spanOfCell(file, row, Math.min(names.length, cells.length - 1)));
    }
    if (namedWidth > 1 && names.every((name, index) => name === cells[index])) {
      diagnostics.notice('repeated-heading', 'the heading is repeated here; left out', spanOfCell(file, row, 0));
      return '';
    }
    for (let index = 0; index < profiles.length; index++) profiles[index].observe(cells[index] ?? '', row);
    rowCount++;
    last = row;
    return spooled(row);
  }

  await pipeline(async function* () {
    for await (const batch of rowsOf(file)) yield batch.map(take).join('');
  }, createWriteStream(spoolPath));
  if (!heading) throw new UserError('bad-table', 'the file has no rows', spanOfCell(file, { line: 1, cells: [] }, 0));
  if (last && /^((grand )?totals?|sum)\b/i.test(last.cells.find(Boolean) ?? '')) {
    diagnostics.warning(
      'total-row',
      'the last row looks like a total, and is loaded as data',
      spanOfCell(file, last, 0),
    );
  }

  async function* rows(): AsyncGenerator<TableRow[]> {
    for await (const lines of linesOf(createReadStream(spoolPath))) {
      yield lines.map(unspooled);
    }
  }
  return { file, heading, columns: columnsOf(file, heading, profiles, diagnostics), rowCount, rows };
}
