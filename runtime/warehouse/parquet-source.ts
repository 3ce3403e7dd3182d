// DuckDB looks into the file, because a ClickHouse server cannot see it until it is sent.
import { type DuckDBType, DuckDBTypeId } from '@duckdb/node-api';
import { z } from 'zod';
import { countOf } from '../../activities/report/figures.js';
import { Duck, duckName, duckText } from '../../activities/warehouse/duckdb.js';
import { quoteName } from '../../activities/warehouse/quote.js';
import { displayPath, UserError } from '../../specs/shared/diagnostics.js';
import { bareType, integerRange, TIME_RANGES_MS } from './cell-values.js';
import type { Column, LoadSource } from './load-source.js';

const SCALAR_TYPES: Record<string, string | undefined> = {
  BOOLEAN: 'Bool',
  TINYINT: 'Int8',
  SMALLINT: 'Int16',
  INTEGER: 'Int32',
  BIGINT: 'Int64',
  UTINYINT: 'UInt8',
  USMALLINT: 'UInt16',
  UINTEGER: 'UInt32',
  UBIGINT: 'UInt64',
  FLOAT: 'Float32',
  DOUBLE: 'Float64',
  VARCHAR: 'String',
  BLOB: 'String',
  UUID: 'UUID',
  DATE: 'Date32',
  TIME: 'Time64(6)',
  TIMESTAMP: "DateTime64(6, 'UTC')",
  TIMESTAMP_TZ: "DateTime64(6, 'UTC')",
  TIMESTAMP_NS: "DateTime64(9, 'UTC')",
};

const DAY_MS = 86_400_000;

/** The values at one depth of a column: `from` is a query whose one column, `value`, holds them. */
interface Values {
  column: string;
  type: DuckDBType;
  from: string;
}

const inside = (values: Values, expression: string, type: DuckDBType): Values => ({
  column: values.column,
  type,
  from: `SELECT ${expression} AS value FROM (${values.from})`,
});

async function countWhere(duck: Duck, { from }: Values, condition: string): Promise<number> {
  const query = `SELECT count(*) AS count FROM (${from}) WHERE ${condition}`;
  return (await duck.rows(query, z.object({ count: z.number() })))[0].count;
}

/** Nullable only where a value is NULL, since most writers mark every column optional. */
async function clickHouseType(duck: Duck, values: Values): Promise<string> {
  const { type } = values;
  const typeOf = (expression: string, part: DuckDBType): Promise<string> =>
    clickHouseType(duck, inside(values, expression, part));
  if (type.typeId === DuckDBTypeId.LIST) return `Array(${await typeOf('unnest(value)', type.valueType)})`;
  if (type.typeId === DuckDBTypeId.MAP) {
    const key = await typeOf('unnest(map_keys(value))', type.keyType);
    return `Map(${key}, ${await typeOf('unnest(map_values(value))', type.valueType)})`;
  }
  if (type.typeId === DuckDBTypeId.STRUCT) {
    const parts: string[] = [];
    for (const [index, name] of type.entryNames.entries()) {
      parts.push(`${quoteName(name)} ${await typeOf(`value[${duckText(name)}]`, type.entryTypes[index])}`);
    }
    return `Tuple(${parts.join(', ')})`;
  }
  const scalar =
    type.typeId === DuckDBTypeId.DECIMAL
      ? `Decimal(${type.width}, ${type.scale})`
      : SCALAR_TYPES[DuckDBTypeId[type.typeId]];
  if (scalar === undefined) {
    throw new UserError('unsupported-type', `column ${values.column} is ${type.toString()}, which load cannot take`);
  }
  await assertFits(duck, values, `Nullable(${scalar})`);
  return (await countWhere(duck, values, 'value IS NULL')) > 0 ? `Nullable(${scalar})` : scalar;
}

/** ClickHouse would wrap an integer, cut a fraction, move a date or turn NULL into zero, all without a word. */
async function assertFits(duck: Duck, values: Values, target: string): Promise<void> {
  const element = /^Array\((.*)\)$/.exec(target)?.[1];
  const { type } = values;
  if (type.typeId === DuckDBTypeId.LIST && element !== undefined) {
    return assertFits(duck, inside(values, 'unnest(value)', type.valueType), element);
  }
  const bare = bareType(target);
  const own = DuckDBTypeId[type.typeId];
  const [integers, times] = [integerRange(bare), TIME_RANGES_MS[bare.replace(/\(.*/, '')]];
  const faults = /Nullable|^(Array|Map|Tuple)/.test(target) ? [] : ['value IS NULL'];
  if (integers && /INT|FLOAT|DOUBLE|DECIMAL/.test(own) && SCALAR_TYPES[own] !== bare) {
    faults.push(`value <> trunc(value) OR value < ${integers[0]} OR value > ${integers[1]}`);
  }
  if (times && /^(DATE|TIMESTAMP)/.test(own)) {
    faults.push(`epoch_ms(value) NOT BETWEEN ${times[0]} AND ${times[1]}`);
    if (!bare.startsWith('DateTime')) faults.push(`epoch_ms(value) % ${DAY_MS} <> 0`);
  }
  const condition = faults.join(' OR ');
  const count = faults.length === 0 ? 0 : await countWhere(duck, values, condition);
  if (count === 0) return;
  const query = `SELECT coalesce(value::VARCHAR, 'NULL') AS example FROM (${values.from}) WHERE ${condition} LIMIT 1`;
  const [{ example }] = await duck.rows(query, z.object({ example: z.string() }));
  const message = `column ${values.column} is ${bare}, which cannot hold ${example} (${countOf(count, 'such value')})`;
  throw new UserError('bad-cell', message);
}

export async function openParquet(path: string): Promise<LoadSource> {
  // Brackets keep DuckDB from taking a character of the name for a wildcard.
  const file = `read_parquet(${duckText(path.replace(/[*?[]/g, '[$&]'))}, hive_partitioning = false)`;
  const { columns, rowCount } = await Duck.with({}, async (duck) => {
    const result = await duck.connection.run(`SELECT * FROM ${file} LIMIT 0`).catch(() => {
      throw new UserError('input-unreadable', `${displayPath(path)} is a damaged or unfinished Parquet file`);
    });
    const found = result.columnNames().map((column, index): Values => {
      return { column, type: result.columnType(index), from: `SELECT ${duckName(column)} AS value FROM ${file}` };
    });
    return { columns: found, rowCount: await countWhere(duck, found[0], 'true') };
  });
  return {
    rowCount,
    names: columns.map(({ column }) => ({ name: column })),
    inferColumns: () =>
      Duck.with({}, async (duck) => {
        const inferred: Column[] = [];
        for (const values of columns) inferred.push({ name: values.column, type: await clickHouseType(duck, values) });
        return inferred;
      }),
    async insert(clickhouse, table, targets) {
      await Duck.with({}, async (duck) => {
        for (const [index, values] of columns.entries()) await assertFits(duck, values, targets[index].type);
      });
      const differs = targets.some(({ name }, index) => name !== columns[index].column);
      const settings = { input_format_parquet_case_insensitive_column_matching: differs ? 1 : 0 } as const;
      await clickhouse.insertParquet(table, path, { settings });
    },
  };
}
