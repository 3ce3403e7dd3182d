// CSV, Parquet and GBIF downloads, through DuckDB: only the rows of one group ever enter memory.
import { createWriteStream } from 'node:fs';
import { basename, extname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { z } from 'zod';
import type { OccurrenceSource } from '../../../specs/openmodeller/request.js';
import { type SourceSpan, UserError } from '../../../specs/shared/diagnostics.js';
import { streamText } from '../../../specs/shared/text-stream.js';
import { Duck, duckName, duckText } from '../../warehouse/duckdb.js';
import { type Columns, columnsNamed, type Heading } from './columns.js';
import { chooseGroup, pointsOf, type Remarks } from './group.js';
import { foldLabel, type Occurrences, type Row } from './points.js';

export interface TableAccess extends Remarks {
  scratchFolder(): string;
  signal?: AbortSignal;
}

/** A view `records` has `line`, `overflow` and a text column for each heading: c0, c1 and so on. */
const cell = (column: number | undefined, fallback = "''"): string =>
  column === undefined ? fallback : `trim(coalesce(c${column}, ''), ' \t\u00a0')`;

const Selected = z.object({
  line: z.number(),
  id: z.string(),
  x: z.string(),
  y: z.string(),
  abundance: z.string(),
  overflow: z.boolean(),
});

const spanIn = (path: string, line: number): SourceSpan => ({ file: path, line, column: 1, length: 1, text: '' });

/** The group, and the condition that selects its rows. */
async function selectGroup(
  duck: Duck,
  columns: Columns,
  source: OccurrenceSource,
  remarks: Remarks,
): Promise<{ label: string; condition: string }> {
  const { file, group } = source;
  if (columns.labels.length === 0) {
    if (group)
      remarks.notice('no-labels', `${file.name} has no column of labels, so all its rows are taken`, group.source);
    return { label: group?.value ?? basename(file.path, extname(file.path)), condition: 'true' };
  }
  const found: { column: number; labels: string[] }[] = [];
  for (const column of columns.labels) {
    const sql = `SELECT ${cell(column)} AS label FROM records WHERE label <> '' GROUP BY label ORDER BY max(line)`;
    const labels = (await duck.rows(sql, z.object({ label: z.string() }), file.source)).map(({ label }) => label);
    const holdsGroup = labels.some((label) => !group || foldLabel(label) === foldLabel(group.value));
    found[holdsGroup ? 'unshift' : 'push']({ column, labels });
    if (holdsGroup) break;
  }
  const [{ column, labels }] = found;
  const label = chooseGroup(labels, source, remarks);
  const spellings = labels.filter((each) => foldLabel(each) === foldLabel(label));
  return { label, condition: `${cell(column)} IN (${spellings.map(duckText).join(', ')})` };
}

async function readRecords(
  duck: Duck,
  columns: Columns,
  source: OccurrenceSource,
  remarks: Remarks,
): Promise<Occurrences> {
  const { id, x, y, abundance, headings, isGbif } = columns;
  const { label, condition } = await selectGroup(duck, columns, source, remarks);
  const list = `${cell(id, 'line::VARCHAR')} AS id, ${cell(x)} AS x, ${cell(y)} AS y, ${cell(abundance)} AS abundance`;
  const sql = `SELECT line, ${list}, overflow FROM records WHERE ${condition} ORDER BY line`;
  const rows = (await duck.rows(sql, Selected, source.file.source)).map(({ overflow, ...row }): Row => ({
    ...row,
    label,
    fault: overflow ? 'it has more cells than there are headings' : undefined,
  }));
  if (abundance === undefined && !isGbif && Math.max(x, y) === 3 && headings[4]) {
    const message = `every row is a presence; name the column "${headings[4]}" abundance if its zeros are absences`;
    remarks.notice('no-abundance', message, source.file.source);
  }
  return pointsOf(rows, label, source, (line) => spanIn(source.file.path, line), remarks);
}

async function* linesOf(path: string): AsyncGenerator<string[]> {
  let held = '';
  for await (const piece of streamText(path)) {
    const lines = (held + piece).split('\n');
    held = lines.pop()!;
    yield lines;
  }
  yield [held];
}

/** Whether a line ends inside a quoted cell. */
function endsInQuotes(text: string, delimiter: string, startsInQuotes: boolean): boolean {
  let inside = startsInQuotes;
  for (let at = text.indexOf('"'); at >= 0; at = text.indexOf('"', at + 1)) {
    if (inside && text[at + 1] === '"') at++;
    else inside = !inside && (at === 0 || text[at - 1] === delimiter);
  }
  return inside;
}

/** The records below the heading as UTF-8, each led by its line number, which DuckDB does not tell. */
async function* numberedRecords(
  path: string,
  shownPath: string,
  { line: headingLine, delimiter }: Heading,
  quoted: boolean,
): AsyncGenerator<string> {
  let [line, openedAt] = [0, 0];
  for await (const lines of linesOf(path)) {
    let piece = '';
    for (const text of lines) {
      if (++line <= headingLine || (openedAt === 0 && /^#|^[\s,;|]*$/.test(text))) continue;
      piece += openedAt === 0 ? `${line}${delimiter}${text}\n` : `${text}\n`;
      openedAt = quoted && endsInQuotes(text, delimiter, openedAt > 0) ? openedAt || line : 0;
    }
    yield piece;
  }
  if (openedAt > 0) throw new UserError('bad-table', 'a quotation mark is never closed', spanIn(shownPath, openedAt));
}

/** `path` is the user's file, or what was unpacked from it. */
export async function readDelimited(
  path: string,
  heading: Heading,
  source: OccurrenceSource,
  access: TableAccess,
): Promise<Occurrences> {
  const copy = join(access.scratchFolder(), 'records.csv');
  // GBIF divides by tabs and quotes nothing, so its quotation marks are text.
  const quoted = !(heading.isGbif && heading.delimiter === '\t');
  await pipeline(numberedRecords(path, source.file.path, heading, quoted), createWriteStream(copy), {
    signal: access.signal,
  });
  const types = ["line: 'BIGINT'", ...heading.headings.map((_, at) => `c${at}: 'VARCHAR'`), "extra: 'VARCHAR'"];
  const quote = duckText(quoted ? '"' : '');
  const options = `delim = ${duckText(heading.delimiter)}, quote = ${quote}, escape = ${quote}, columns = {${types.join(', ')}},
    header = false, auto_detect = false, null_padding = true, strict_mode = false, parallel = false`;
  return Duck.with({ spillFolder: access.scratchFolder(), signal: access.signal }, async (duck) => {
    await duck.run(
      `CREATE VIEW records AS SELECT *, trim(coalesce(extra, '')) <> '' AS overflow FROM read_csv(${duckText(copy)}, ${options})`,
      source.file.source,
    );
    return readRecords(duck, heading, source, access);
  });
}

export function readParquet(source: OccurrenceSource, access: TableAccess): Promise<Occurrences> {
  const { path, name, source: citedAt } = source.file;
  return Duck.with({ spillFolder: access.scratchFolder(), signal: access.signal }, async (duck) => {
    const described = await duck.rows(
      `DESCRIBE FROM read_parquet(${duckText(path)})`,
      z.object({ column_name: z.string() }),
      citedAt,
    );
    const columns = columnsNamed(described.map((each) => each.column_name));
    if (!columns) throw new UserError('no-occurrences', `${name} has no longitude and latitude columns`, citedAt);
    const cells = columns.headings.map((heading, at) => `${duckName(heading)}::VARCHAR AS c${at}`).join(', ');
    await duck.run(
      `CREATE VIEW records AS SELECT file_row_number + 1 AS line, false AS overflow, ${cells}
       FROM read_parquet(${duckText(path)}, file_row_number = true)`,
      citedAt,
    );
    return readRecords(duck, columns, source, access);
  });
}
