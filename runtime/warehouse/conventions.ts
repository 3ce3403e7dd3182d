// How a file writes its numbers and dates. A column that could be read two ways is settled by the others, or refused.
import type { DateOrder } from '../../specs/shared/dates.js';
import { UserError } from '../../specs/shared/diagnostics.js';
import type { TableRow } from '../../specs/shared/table.js';
import type { DecimalMark } from './cell-values.js';
import type { ColumnProfile, Readings } from './column-profile.js';
import { spanOfCell } from './delimited-file.js';
import type { FileColumn, Survey } from './survey.js';

/** The ways that some column of that sort can only be read. */
function provenWays<Way extends string>(
  { columns }: Survey,
  sort: ColumnProfile['sort'],
  readingsOf: (profile: ColumnProfile) => Readings<Way>,
): Way[] {
  const ofSort = columns.filter(({ profile }) => profile.sort === sort);
  return [...new Set(ofSort.flatMap(({ profile }) => readingsOf(profile).better ?? []))];
}

export function decimalMarkOf(survey: Survey, { profile, index }: FileColumn, given?: DecimalMark): DecimalMark {
  const { better, disputed } = profile.marks;
  if (given || better || !disputed) return given ?? better ?? '.';
  const cell = disputed.cells[index];
  const proven = provenWays(survey, 'number', ({ marks }) => marks);
  // Semicolons are what a spreadsheet writes where the comma marks decimals.
  const [point, comma] = [proven.includes('.'), proven.includes(',') || survey.file.delimiter === ';'];
  if (cell.includes('.') && !proven.includes(',')) return '.';
  if (cell.includes(',') && point !== comma) return point ? '.' : ',';
  const message = `the ${cell.includes(',') ? 'comma' : 'point'} in ${cell} could mark decimals or thousands`;
  throw ambiguity('ambiguous-number', message, survey, disputed, index, 'give --decimal . or --decimal ,');
}

export function dateOrderOf(survey: Survey, { profile, index }: FileColumn, given?: DateOrder): DateOrder {
  const { better, disputed } = profile.orders;
  if (given || better || !disputed) return given ?? better ?? 'day-first';
  const proven = provenWays(survey, 'date', ({ orders }) => orders);
  if (proven.length === 1) return proven[0];
  const message = `${disputed.cells[index]} could have its day or its month first`;
  throw ambiguity('ambiguous-date', message, survey, disputed, index, 'give --date-order day-first or month-first');
}

function ambiguity(
  code: string,
  message: string,
  survey: Survey,
  row: TableRow,
  index: number,
  fix: string,
): UserError {
  return new UserError(code, message, spanOfCell(survey.file, row, index), fix);
}
