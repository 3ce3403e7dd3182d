// Why rows of pass 2 do not reach the final table.
import { z } from 'zod';
import type { JoinParams } from '../../../compiler/gom/data-kinds.js';
import type { ClickHouse } from '../../warehouse/clickhouse.js';
import { isInEconomy, lookupKey, observedRows } from './join-queries.js';

export interface Gap {
  /** The date at which the economy was looked up, as the source writes it. */
  date: string;
  rows: number;
  /** The place and month that cost most rows: `021 in 2023-01`. */
  example: string;
}

export async function countObserved(clickhouse: ClickHouse, params: JoinParams): Promise<number> {
  const query = `SELECT count() AS count FROM (${observedRows(params)})`;
  return (await clickhouse.rows(query, z.object({ count: z.number() })))[0].count;
}

/** A row that lacks the economy at two dates counts under both. */
export async function findGaps(clickhouse: ClickHouse, params: JoinParams): Promise<Gap[]> {
  const gaps: Gap[] = [];
  for (const [, date] of params.economy.definitions.dates) {
    const [place, month] = lookupKey(params, date);
    const [worst] = await clickhouse.rows(
      `SELECT coalesce(${place}, 'NULL') AS place_, coalesce(toString(${month}), 'NULL') AS month_, sum(count()) OVER () AS rows_
       FROM (${observedRows(params)}) WHERE NOT ${isInEconomy(params, date)}
       GROUP BY place_, month_ ORDER BY count() DESC, place_, month_ LIMIT 1`,
      z.object({ place_: z.string(), month_: z.string(), rows_: z.number() }),
    );
    if (!worst) continue;
    const example = `${worst.place_} in ${worst.month_.replace(/\d\d$/, '-$&')}`;
    gaps.push({ date: /'([^']*)'/.exec(date)?.[1] ?? date, rows: worst.rows_, example });
  }
  return gaps;
}
