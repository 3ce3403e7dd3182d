// Stratified sampling in ClickHouse. Whether a row is kept depends only on the seed, its identity and its stratum's rate.
import { z } from 'zod';
import type { SampleParams } from '../../../compiler/gom/data-kinds.js';
import { UserError } from '../../../specs/shared/diagnostics.js';
import type { ClickHouse } from '../../warehouse/clickhouse.js';
import { quoteName, quoteTable } from '../../warehouse/quote.js';
import { type Candidates, candidatesOf } from './candidates.js';
import { assertKnown, type Column, countRows, createTableAs, describe, nameList, REPEATABLE } from './queries.js';
import { quotaPerStratum } from './quota.js';

export interface Drawn {
  population: number;
  strata: number;
  /** Strata that gave every row they have. */
  exhausted: number;
  rows: number;
}

export interface DrawTargets {
  stratTable: string;
  sampleTable: string;
  onProgress(message: string): void;
}

const passOf = ({ asOfTable }: SampleParams): number => (asOfTable ? 2 : 1);

/** Judged piece by piece, so that a fault is blamed on the line that holds it. Returns the strata's types. */
async function checkPass(clickhouse: ClickHouse, params: SampleParams, candidates: Candidates): Promise<Column[]> {
  const { strata, where, loans } = params;
  assertKnown(strata, candidates.visible, `pass ${passOf(params)}`);
  const columns = await describe(clickhouse, candidates.select(nameList(candidates.columns), []), loans.source);
  if (where) await describe(clickhouse, candidates.select('1', [where.text]), where.source);
  return strata.map(({ name, source }) => {
    const { type } = columns[candidates.columns.indexOf(name)];
    if (!/Float|Array/.test(type)) return { name, type };
    const message = `${name} is ${type}, which cannot be stratified on`;
    throw new UserError('bad-stratum', message, source, 'use a whole number, a date or text');
  });
}

/** As the strat table holds it. */
function stratumValue({ name, type }: Column): string {
  if (!/FixedString|LowCardinality\(String/.test(type)) return quoteName(name);
  return `CAST(${quoteName(name)} AS ${type.includes('Nullable') ? 'Nullable(String)' : 'String'})`;
}

/** A NULL would make the whole hash NULL. */
function stratumHash(strata: Column[]): string {
  const hashable = (column: Column): string =>
    column.type.includes('Nullable') ? `toString(tuple(${stratumValue(column)}))` : stratumValue(column);
  return `cityHash64(${strata.map(hashable).join(', ')})`;
}

/** Rates are looked up rather than joined: the planner would apply a filter on a joined rate to the strat table too. */
function isDrawn(params: SampleParams, { identity }: Candidates, strata: Column[], stratTable: string): string {
  const [key, ...months] = identity.map(quoteName);
  const parts = [`toString(${key})`, ...months.map((month) => `toYYYYMMDD(${month})`)];
  const uniform = `cityHash64('${params.seed} ${passOf(params)}', ${parts.join(', ')}) / 18446744073709551616`;
  const thinned = `SELECT ${stratumHash(strata)} AS stratumHash, sampleRate FROM ${quoteTable(stratTable)} WHERE sampleRate < 1`;
  const rates = `(SELECT (groupArray(stratumHash), groupArray(sampleRate)) FROM (${thinned}))`;
  return `${uniform} < transform(${stratumHash(strata)}, ${rates}.1, ${rates}.2, 2.)`;
}

/** Creates both tables. */
export async function drawSample(clickhouse: ClickHouse, params: SampleParams, targets: DrawTargets): Promise<Drawn> {
  const { stratTable, sampleTable } = targets;
  const candidates = await candidatesOf(clickhouse, params);
  const strata = await checkPass(clickhouse, params, candidates);
  const names = strata.map(({ name }) => name);
  const conditions = params.where ? [params.where.text] : [];
  const options = { source: params.where?.source ?? params.loans.table.source, settings: REPEATABLE };

  targets.onProgress('counting the strata');
  // The counts wait under the sample's name, so that an interrupted attempt leaves no table that nobody knows of.
  const counts = quoteTable(sampleTable);
  const counting = `${candidates.select(`${nameList(names)}, toInt64(count()) AS stratumRows`, conditions)}\nGROUP BY ${nameList(names)}`;
  await clickhouse.command(createTableAs(sampleTable, [], counting), options);
  const sizes = await clickhouse.rows(
    `SELECT stratumRows AS rows, count() AS strata FROM ${counts} GROUP BY rows`,
    z.object({ rows: z.number(), strata: z.number() }),
  );
  if (sizes.length === 0) {
    const cause = params.where ? `meets where${passOf(params)} and` : 'meets';
    throw new UserError(
      'empty-query',
      `no row of pass ${passOf(params)} ${cause} the source's own conditions`,
      options.source,
    );
  }
  const quota = quotaPerStratum(sizes, params.sampleSize);
  const values = strata.map((column) => `${stratumValue(column)} AS ${quoteName(column.name)}`).join(', ');
  const rated = `SELECT ${values}, stratumRows AS count, least(1., ${quota} / stratumRows) AS sampleRate FROM ${counts}`;
  await clickhouse.command(createTableAs(stratTable, names.slice(0, 1), rated));
  await clickhouse.command(`DROP TABLE ${counts} SYNC`);

  targets.onProgress('drawing the sample');
  const sampling = sizes.some(({ rows }) => rows > quota)
    ? candidates.sample(conditions, isDrawn(params, candidates, strata, stratTable))
    : candidates.select(nameList(candidates.columns), conditions);
  await clickhouse.command(createTableAs(sampleTable, candidates.identity.slice(0, 1), sampling), options);
  const total = (of: typeof sizes, weigh: (rows: number) => number): number =>
    of.reduce((sum, size) => sum + size.strata * weigh(size.rows), 0);
  return {
    population: total(sizes, (rows) => rows),
    strata: total(sizes, () => 1),
    exhausted: total(sizes, (rows) => Number(rows <= quota)),
    rows: await countRows(clickhouse, sampleTable),
  };
}
