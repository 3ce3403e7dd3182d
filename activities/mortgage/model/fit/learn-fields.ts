// Scaling and levels from the model data. Neither depends on the order of the rows.
import { z } from 'zod';
import { UserError } from '../../../../specs/shared/diagnostics.js';
import { assertContinuous } from '../encode.js';
import { columnOf, levelSql, type Rows } from '../query/rows.js';
import type { CategoricalField, ContinuousField } from '../saved/model.js';

const LEAST_DEVIATION = 1e-8;
/** Sums are taken in fixed point with this many steps to the unit, as integer sums are exact in any order. */
const FIXED_POINT = '4611686018427387904::DOUBLE';

export async function learnScaling(rows: Rows, name: string): Promise<ContinuousField> {
  const column = columnOf(rows, name);
  assertContinuous(column);
  const value = `${column.sql}::DOUBLE`;
  const aggregate = async (sql: string): Promise<number[]> =>
    (
      await rows.duck.rows(
        `SELECT [${sql}] AS numbers FROM ${rows.relation}`,
        z.object({ numbers: z.array(z.number()) }),
      )
    )[0].numbers;
  const [low, high] = await aggregate(`min(${value}), max(${value})`);
  const span = high - low || 1;
  const from = (origin: number): string => `((${value} - '${origin}'::DOUBLE) / '${span}'::DOUBLE)`;
  const total = async (term: string): Promise<number> =>
    (await aggregate(`sum((${term} * ${FIXED_POINT})::BIGINT)::DOUBLE / ${FIXED_POINT}`))[0];
  const mean = low + (span * (await total(from(low)))) / rows.count;
  const deviation = span * Math.sqrt((await total(`${from(mean)} * ${from(mean)}`)) / (rows.count - 1));
  if (!(deviation >= LEAST_DEVIATION)) {
    const message = `${name} is ${low} in every row of ${rows.query.key}, so it cannot be scaled`;
    throw new UserError('constant-field', message, column.source, 'leave it out');
  }
  return { role: 'continuous', name, scaling: { mean, deviation } };
}

/** In the order of the values: numbers by size, text by its bytes. */
export function countLevels(rows: Rows, name: string): Promise<{ level: string; count: number }[]> {
  const column = columnOf(rows, name);
  return rows.duck.rows(
    `SELECT ${levelSql(column)} AS level, count(*) AS count FROM ${rows.relation}
     WHERE ${column.sql} IS NOT NULL GROUP BY ${column.sql} ORDER BY ${column.sql}`,
    z.object({ level: z.string(), count: z.number() }),
  );
}

/** The first of the highest. */
export const commonest = (counts: number[]): number =>
  counts.reduce((best, count, code) => (count > counts[best] ? code : best), 0);

export async function learnLevels(rows: Rows, name: string): Promise<CategoricalField> {
  const { type, source } = columnOf(rows, name);
  if (type === 'float') {
    const suggestion = 'make it continuous, or convert it to an integer or to text in the query';
    throw new UserError(
      'wrong-type',
      `${name} holds floating-point numbers, so it cannot be categorical`,
      source,
      suggestion,
    );
  }
  const counted = await countLevels(rows, name);
  return {
    role: 'categorical',
    name,
    kind: type === 'boolean' ? 'string' : type,
    levels: counted.map(({ level }) => level),
    defaultCode: commonest(counted.map(({ count }) => count)),
  };
}
