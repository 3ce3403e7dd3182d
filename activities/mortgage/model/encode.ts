// Pulled rows to a network's examples.
import { z } from 'zod';
import { type SourceSpan, UserError } from '../../../specs/shared/diagnostics.js';
import { Examples } from '../../neural/examples.js';
import { countOf } from '../../report/figures.js';
import { duckText } from '../../warehouse/duckdb.js';
import { type Column, columnOf, isNumeric, levelSql, type Rows, scanNumbers } from './query/rows.js';
import { type CategoricalField, type Feature, inputOf, scaled } from './saved/model.js';

/** The features that input models give, by name, one value a row. */
export type Produced = Map<string, Float64Array>;

export type Warn = (code: string, message: string, source?: SourceSpan) => void;

const UNSEEN = -1;
const SHOWN_LEVELS = 5;

/** Refuses columns that hold NULL, NaN or an infinity, all in one message. */
export async function assertComplete(rows: Rows, names: string[]): Promise<void> {
  const columns = [...new Set(names)].map((name) => columnOf(rows, name));
  const counts = columns.map(
    ({ sql, type }) => `[count(*) - count(${sql}), ${type === 'float' ? `count(*) FILTER (NOT isfinite(${sql}))` : 0}]`,
  );
  const [{ gaps }] = await rows.duck.rows(
    `SELECT [${counts.join(', ')}]::DOUBLE[][] AS gaps FROM ${rows.relation}`,
    z.object({ gaps: z.array(z.tuple([z.number(), z.number()])) }),
  );
  const problems = columns.flatMap(({ name, source }, index) => {
    const [nulls, notFinite] = gaps[index];
    if (nulls + notFinite === 0) return [];
    const what = [nulls > 0 && 'NULL', notFinite > 0 && 'NaN or infinite'].filter(Boolean).join(', ');
    const where = `${(nulls + notFinite).toLocaleString('en-US')} of the ${countOf(rows.count, 'row')} of ${rows.query.key} (line ${rows.query.source.line})`;
    const suggestion = 'leave those rows out in the query, or give them a value';
    return [
      {
        severity: 'error' as const,
        code: 'missing-value',
        message: `${name} is ${what} in ${where}`,
        source,
        suggestion,
      },
    ];
  });
  if (problems.length > 0) throw new UserError(problems);
}

export function assertContinuous(column: Column): void {
  if (isNumeric(column) || column.type === 'boolean') return;
  const message = `${column.name} holds ${column.type === 'date' ? 'dates' : 'text'}, so it cannot be continuous`;
  throw new UserError('wrong-type', message, column.source, 'make it categorical, or convert it in the query');
}

/** DuckDB reads a CSV's yes and no, or t and f, as booleans; a model fitted elsewhere knows them as they were written. */
export function levelOfField(column: Column, { levels }: CategoricalField): string {
  if (column.type !== 'boolean') return levelSql(column);
  const spelling = (pattern: RegExp, usual: string): string =>
    duckText(levels.find((level) => pattern.test(level)) ?? usual);
  return `if(${column.sql}, ${spelling(/^(true|t|yes|y|1)$/i, 'true')}, ${spelling(/^(false|f|no|n|0)$/i, 'false')})`;
}

function codeSql(column: Column, field: CategoricalField): string {
  const levels = `ENUM(${field.levels.map(duckText).join(', ')})`;
  return `coalesce(enum_code(TRY_CAST(${levelOfField(column, field)} AS ${levels}))::DOUBLE, ${UNSEEN})`;
}

async function warnOfUnseen(rows: Rows, field: CategoricalField, count: number, warn: Warn): Promise<void> {
  const column = columnOf(rows, field.name);
  const unseen = await rows.duck.rows(
    `SELECT DISTINCT ${levelSql(column)} AS level FROM ${rows.relation} WHERE ${codeSql(column, field)} = ${UNSEEN}
     ORDER BY level LIMIT ${SHOWN_LEVELS + 1}`,
    z.object({ level: z.string() }),
  );
  const shown = unseen.map(({ level }, index) => (index < SHOWN_LEVELS ? level : '…')).join(', ');
  const message = `${field.name} has levels that the model never saw (${shown}) in ${countOf(count, 'row')} of ${rows.query.key}`;
  warn('unseen-level', `${message}; they count as ${field.levels[field.defaultCode]}`, rows.query.source);
}

/** The examples' columns are `features`, in that order. */
export async function encodeRows(rows: Rows, features: Feature[], produced: Produced, warn?: Warn): Promise<Examples> {
  const examples = new Examples(features.map(inputOf), rows.count);
  const pulled = features.flatMap(({ field }, place) => {
    const values = produced.get(field.name);
    if (!values || field.role !== 'continuous')
      return [{ field, place, column: columnOf(rows, field.name), unseen: 0 }];
    examples.setColumn(place, 0, field.scaling ? values.map((value) => scaled(field, value)) : values);
    return [];
  });
  if (pulled.length === 0) return examples;
  for (const { field, column } of pulled) if (field.role === 'continuous') assertContinuous(column);

  let allFinite = true;
  const selection = pulled.map(({ field, column }) =>
    field.role === 'continuous' ? `${column.sql}::DOUBLE` : codeSql(column, field),
  );
  await scanNumbers(rows.duck, `SELECT ${selection.join(', ')} FROM ${rows.relation}`, (index, firstRow, values) => {
    const { field, place } = pulled[index];
    for (let row = 0; row < values.length; row++) {
      if (!Number.isFinite(values[row])) allFinite = false;
      else if (field.role === 'continuous') values[row] = scaled(field, values[row]);
      else if (values[row] === UNSEEN) {
        values[row] = field.defaultCode;
        pulled[index].unseen++;
      }
    }
    examples.setColumn(place, firstRow, values);
  });
  // A NULL level shows as an unseen one.
  const suspects = pulled.filter(({ unseen }) => unseen > 0 || !allFinite).map(({ field }) => field.name);
  if (suspects.length > 0) await assertComplete(rows, suspects);
  for (const { field, unseen } of pulled) {
    if (warn && unseen > 0 && field.role === 'categorical') await warnOfUnseen(rows, field, unseen, warn);
  }
  return examples;
}
