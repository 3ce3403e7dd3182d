import { z } from 'zod';
import { digestPath } from '../../../state/digest.js';
import { Duck, duckName, duckText } from '../../../warehouse/duckdb.js';
import type { ColumnType, Engine, ResultColumn } from './engine.js';

const CONVERSIONS: [RegExp, ColumnType, string][] = [
  [/^(U?TINYINT|U?SMALLINT|INTEGER)$/, 'int32', 'INTEGER'],
  [/^(UINTEGER|BIGINT|U?HUGEINT)$/, 'int64', 'BIGINT'],
  [/^UBIGINT$/, 'int64', 'UBIGINT'],
  [/^(FLOAT|DOUBLE|DECIMAL\([\d,]+\))$/, 'float', 'DOUBLE'],
  [/^DATE$/, 'date', 'DATE'],
  [/^BOOLEAN$/, 'boolean', 'BOOLEAN'],
];

const FILE_READERS = /^(read_(csv|parquet|json|ndjson)\w*|parquet_scan)$/i;
const SELF_CONTAINED = /^(range|generate_series|unnest)$/i;
const CLOCKS = /^(current_(date|time|timestamp)|localtime|localtimestamp)$/i;

function resultColumn({ column_name: name, column_type }: { column_name: string; column_type: string }): ResultColumn {
  const [, type, target] = CONVERSIONS.find(([pattern]) => pattern.test(column_type)) ?? [
    undefined,
    'string',
    'VARCHAR',
  ];
  return { name, type, expression: `${duckName(name)}::${target}` };
}

const Constant = z
  .object({ class: z.literal('CONSTANT'), value: z.object({ value: z.string() }) })
  .transform(({ value }) => [value.value]);
const ConstantList = z
  .object({ function_name: z.literal('list_value'), children: z.array(Constant) })
  .transform(({ children }) => children.flat());

/** The parts of a node in DuckDB's syntax tree that tell what a query reads. */
const SyntaxNode = z.object({
  error: z.boolean().optional(),
  type: z.unknown().optional(),
  schema_name: z.string().optional(),
  table_name: z.string().optional(),
  function_name: z.string().optional(),
  column_names: z.array(z.string()).optional(),
  function: z.object({ function_name: z.string(), children: z.array(z.unknown()) }).optional(),
  sample: z.unknown().optional(),
});

interface Sources {
  /** Names after FROM, which are files unless the query defines them, and the arguments of file readers. */
  patterns: string[];
  functions: string[];
  repeatable: boolean;
}

function sourcesIn(syntaxTree: string): Sources {
  const sources: Sources = { patterns: [], functions: [], repeatable: true };
  JSON.parse(syntaxTree, (_key, value: unknown) => {
    const node = SyntaxNode.safeParse(value).data;
    if (node?.type === 'BASE_TABLE')
      sources.patterns.push([node.schema_name, node.table_name].filter(Boolean).join('.'));
    if (node?.function_name) sources.functions.push(node.function_name.toLowerCase());
    if (node?.error || node?.sample || node?.column_names?.some((name) => CLOCKS.test(name)))
      sources.repeatable = false;
    if (node?.function && !SELF_CONTAINED.test(node.function.function_name)) {
      const files = Constant.or(ConstantList).safeParse(node.function.children[0]).data;
      if (files && FILE_READERS.test(node.function.function_name)) sources.patterns.push(...files);
      else sources.repeatable = false;
    }
    return value;
  });
  return sources;
}

export const duckdbEngine: Engine = {
  quote: duckName,

  describe: ({ signal }, { searchFolder, source }, sql) =>
    Duck.with({ searchFolder, signal }, async (duck) => {
      const Described = z.object({ column_name: z.string(), column_type: z.string() });
      return (await duck.rows(`DESCRIBE SELECT * FROM (\n${sql}\n)`, Described, source)).map(resultColumn);
    }),

  toParquet: (access, { searchFolder, source }, sql, path) =>
    Duck.with({ searchFolder, signal: access.signal, spillFolder: access.scratchFolder() }, async (duck) => {
      await duck.run('SET preserve_insertion_order = false; SET enable_external_file_cache = false');
      await duck.run(`COPY (${sql}) TO ${duckText(path)} (FORMAT parquet)`, source);
    }),

  fingerprint: ({ home, signal }, { searchFolder }, sql) =>
    Duck.with({ searchFolder, signal }, async (duck) => {
      const Text = z.object({ text: z.string() });
      const [{ text: syntaxTree }] = await duck.rows(
        `SELECT json_serialize_sql(${duckText(`FROM (\n${sql}\n)`)})::VARCHAR AS text`,
        Text,
      );
      const { patterns, functions, repeatable } = sourcesIn(syntaxTree);
      const volatile = await duck.rows(
        `SELECT function_name AS text FROM duckdb_functions()
         WHERE stability != 'CONSISTENT' AND function_name IN (${['', ...functions].map(duckText).join(', ')})`,
        Text,
      );
      if (!repeatable || volatile.length > 0 || patterns.some((pattern) => pattern.includes('://'))) return undefined;
      const digests: Record<string, string> = {};
      for (const pattern of patterns) {
        for (const { text: path } of await duck.rows(`SELECT file AS text FROM glob(${duckText(pattern)})`, Text)) {
          digests[path] = (await digestPath(home, path)) ?? 'absent';
        }
      }
      return digests;
    }),
};
