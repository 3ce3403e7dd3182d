import { z } from 'zod';
import { ClickHouse } from '../../../warehouse/clickhouse.js';
import { quoteName, quoteText } from '../../../warehouse/quote.js';
import { digestTable } from '../../../warehouse/tables.js';
import type { ColumnType, Engine, ResultColumn } from './engine.js';

/** The file is read once and whole: indexes and dictionaries would only make it four times as slow to write. */
const PARQUET_SETTINGS: Record<string, string> = {
  output_format_parquet_row_group_size: '65536',
  output_format_parquet_compression_method: 'lz4',
  output_format_parquet_write_bloom_filter: '0',
  output_format_parquet_max_dictionary_size: '0',
};

const CONVERSIONS: [RegExp, ColumnType, string][] = [
  [/^(Int(8|16|32)|UInt(8|16)|Bool)$/, 'int32', 'toInt32'],
  [/^(Int64|UInt32)$/, 'int64', 'toInt64'],
  [/^UInt64$/, 'int64', 'toUInt64'],
  [/^Float32$/, 'float', 'toFloat32'],
  [/^(Float64|BFloat16|Decimal.*)$/, 'float', 'toFloat64'],
  [/^Date(32)?$/, 'date', 'toDate32'],
];

/** Table functions that read nothing but their arguments. */
const SELF_CONTAINED = /^(numbers|numbers_mt|values|view|generate_?series)$/i;
/** Functions of chance, of the clock, or of data that the query does not name as a table. */
const VOLATILE =
  /^(rand|now|today|yesterday|curdate|current_|localtime|UTC_?timestamp|generate(?!_?series)|array\w*(Shuffle|RandomSample)|fuzzBits|dict|joinGet|file$)/i;
/** Functions that may be written without brackets. */
const BARE_CLOCKS = /^(current_date|current_timestamp|localtime|localtimestamp)$/i;

const Name = z.object({ name: z.string() });
const listOf = (names: string[]): string => ['', ...names].map(quoteText).join(', ');

function resultColumn({ name, type }: { name: string; type: string }): ResultColumn {
  const bare = type.replace(/^LowCardinality\((.*)\)$/, '$1').replace(/^Nullable\((.*)\)$/, '$1');
  const conversion = CONVERSIONS.find(([pattern]) => pattern.test(bare));
  return conversion
    ? { name, type: conversion[1], expression: `${conversion[2]}(${quoteName(name)})` }
    : { name, type: 'string', expression: `toValidUTF8(toString(${quoteName(name)}))` };
}

/** The names in a query's syntax tree, which can be had without knowing its fields. */
async function namesIn(
  clickhouse: ClickHouse,
  sql: string,
): Promise<Record<'identifiers' | 'functions' | 'tableFunctions', string[]>> {
  const lines = await clickhouse.rows(`EXPLAIN AST (\n${sql}\n)`, z.object({ explain: z.string() }));
  const tree = lines
    .map(({ explain }) => explain.trim().replace(/( \(alias .*\))?( \(children \d+\))?$/, ''))
    .join('\n');
  const all = (pattern: RegExp): string[] => [
    ...new Set([...tree.matchAll(pattern)].map((match) => match[1].replace(/ \(alias .*/, ''))),
  ];
  return {
    identifiers: all(/^(?:Table)?Identifier (.*)$/gm),
    functions: all(/^Function (.*)$/gm),
    tableFunctions: all(/^TableExpression\nFunction (.*)$/gm),
  };
}

export const clickhouseEngine: Engine = {
  quote: quoteName,

  describe: (access, { source }, sql) =>
    ClickHouse.with(access, async (clickhouse) => {
      const columns = await clickhouse.rows(`DESCRIBE (\n${sql}\n)`, z.object({ name: z.string(), type: z.string() }), {
        source,
      });
      return columns.map(resultColumn);
    }),

  toParquet: (access, { source }, sql, path) =>
    ClickHouse.with(access, async (clickhouse) => {
      // An older server would refuse a setting that it does not know.
      const known = await clickhouse.rows(
        `SELECT name FROM system.settings WHERE name IN (${listOf(Object.keys(PARQUET_SETTINGS))})`,
        Name,
      );
      const settings = Object.fromEntries(known.map(({ name }) => [name, PARQUET_SETTINGS[name]]));
      await clickhouse.toParquet(sql, path, { source, settings });
    }),

  fingerprint: (access, _query, sql) =>
    ClickHouse.with(access, async (clickhouse) => {
      const { identifiers, functions, tableFunctions } = await namesIn(clickhouse, sql);
      const userDefined = await clickhouse.rows(
        `SELECT name FROM system.functions WHERE origin != 'System' AND name IN (${listOf(functions)})`,
        Name,
      );
      const isSettled =
        userDefined.length === 0 &&
        tableFunctions.every((name) => SELF_CONTAINED.test(name)) &&
        !functions.some((name) => VOLATILE.test(name)) &&
        !identifiers.some((name) => BARE_CLOCKS.test(name));
      if (!isSettled) return undefined;

      const tables = await clickhouse.rows(
        `SELECT concat(database, '.', table) AS name FROM (SELECT database, name AS table FROM system.tables)
         WHERE name IN (${listOf(identifiers)}) OR (database = currentDatabase() AND table IN (${listOf(identifiers)})) ORDER BY name`,
        Name,
      );
      const digests: Record<string, string> = {};
      for (const { name } of tables) digests[`table ${name}`] = (await digestTable(access, name)) ?? 'absent';
      return digests;
    }),
};
