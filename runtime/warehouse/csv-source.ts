import { createWriteStream } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { countOf } from '../../activities/report/figures.js';
import type { DateOrder } from '../../specs/shared/dates.js';
import { type Diagnostics, type SourceSpan, UserError } from '../../specs/shared/diagnostics.js';
import { didYouMean } from '../../specs/shared/suggest.js';
import type { Delimiter, TableRow } from '../../specs/shared/table.js';
import type { DecimalMark } from './cell-values.js';
import { cellWriter, type Conventions } from './cell-writers.js';
import { dateOrderOf, decimalMarkOf } from './conventions.js';
import { openDelimited, spanOfCell } from './delimited-file.js';
import type { Column, LoadSource } from './load-source.js';
import { type FileColumn, type Survey, surveyFile } from './survey.js';

export interface CsvOptions {
  /** Default, as for each of these: judged from the file. */
  delimiter?: Delimiter;
  /** Lines above the heading. */
  skip?: number;
  decimal?: DecimalMark;
  dateOrder?: DateOrder;
  /** Columns of a new table to keep as text, whatever they look like. */
  text?: string[];
}

const SHORT_YEAR = /^\d\d?([-/.])(\d\d?|[a-z]{3})\1\d\d$/i;

class CsvSource implements LoadSource {
  readonly rowCount: number;
  readonly names: LoadSource['names'];

  constructor(
    private readonly survey: Survey,
    private readonly options: CsvOptions,
    private readonly scratchFolder: string,
    private readonly diagnostics: Diagnostics,
  ) {
    const { file, heading, columns, rowCount } = survey;
    this.rowCount = rowCount;
    this.names = columns.map(({ name, index }) => ({ name, source: spanOfCell(file, heading, index) }));
  }

  private conventionsOf(column: FileColumn): Conventions {
    return {
      decimalMark: () => decimalMarkOf(this.survey, column, this.options.decimal),
      dateOrder: () => dateOrderOf(this.survey, column, this.options.dateOrder),
    };
  }

  private typeOf(column: FileColumn): string {
    const { name, index, profile } = column;
    const { counts, first, sort } = profile;
    if (this.options.text?.includes(name)) return 'String';
    const at = (row: TableRow): SourceSpan => spanOfCell(this.survey.file, row, index);
    const stray = first.text ?? (counts.number > counts.date ? first.date : first.number);
    if (sort === 'text' && stray && !profile.hasCodes && counts.number + counts.date > 2 * counts.text) {
      this.diagnostics.notice('kept-as-text', `${name} is kept as text because of this cell`, at(stray));
    }
    if (first.text && SHORT_YEAR.test(first.text.cells[index])) {
      this.diagnostics.notice(
        'kept-as-text',
        `${name} is kept as text, as its years lack their century`,
        at(first.text),
      );
    }
    if (sort === 'text') return 'String';
    const type = sort === 'date' ? profile.dateType() : profile.numberType(this.conventionsOf(column).decimalMark());
    if (type === undefined) return 'String';
    if (first.marker) {
      this.diagnostics.notice('missing-marker', `in ${name}, ${first.marker.cells[index]} is NULL`, at(first.marker));
    }
    return counts.missing > 0 ? `Nullable(${type})` : type;
  }

  async inferColumns(): Promise<Column[]> {
    return this.survey.columns.map((column) => ({ name: column.name, type: this.typeOf(column) }));
  }

  insert: LoadSource['insert'] = async (clickhouse, table, targets) => {
    const { survey } = this;
    const writers = survey.columns.map((column, position) => {
      const { name, type } = targets[position];
      const write = cellWriter(type, this.conventionsOf(column));
      return (row: TableRow): string => {
        const cell = row.cells[column.index] ?? '';
        const value = write(cell);
        if (value !== undefined) return value;
        const message = `column ${name} is ${type}, which cannot hold ${cell === '' ? 'an empty cell' : `"${cell.slice(0, 60)}"`}`;
        throw new UserError('bad-cell', message, spanOfCell(survey.file, row, column.index));
      };
    });
    const path = join(this.scratchFolder, 'rows.tsv');
    await pipeline(async function* () {
      for await (const rows of survey.rows()) {
        yield rows.map((row) => `${writers.map((write) => write(row)).join('\t')}\n`).join('');
      }
    }, createWriteStream(path));
    const settings = {
      date_time_input_format: 'best_effort',
      input_format_tsv_detect_header: 0,
      precise_float_parsing: 1,
    } as const;
    const columns = targets.map(({ name }) => name);
    await clickhouse.insertFile(table, { path, format: 'TabSeparated', columns }, { settings });
  };
}

export async function openCsv(
  path: string,
  options: CsvOptions,
  scratchFolder: string,
  diagnostics: Diagnostics,
): Promise<LoadSource> {
  const file = await openDelimited(path, options);
  const survey = await surveyFile(file, join(scratchFolder, 'rows.jsonl'), diagnostics);
  if (file.titles.length > 0) {
    const message = `this is taken as the heading, leaving out ${countOf(file.titles.length, 'line')} above it`;
    diagnostics.notice('title-skipped', message, spanOfCell(file, survey.heading, 0), 'if that is wrong, give --skip');
  }
  const names = survey.columns.map(({ name }) => name);
  for (const name of options.text ?? []) {
    if (names.includes(name)) continue;
    const heading = spanOfCell(file, survey.heading, 0);
    throw new UserError('column-missing', `--text names ${name}, which is no column`, heading, didYouMean(name, names));
  }
  return new CsvSource(survey, options, scratchFolder, diagnostics);
}
