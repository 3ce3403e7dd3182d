// What can be told from a query's text before it runs.
import type { GomSpec, Named, Sql } from '../../specs/gom/spec.js';
import type { PathResolver } from '../../specs/shared/paths.js';
import { file, type Resource } from '../graph.js';
import type { Query } from './model-kinds.js';

const STRING = String.raw`'(?:[^']|'')*'`;
/** The file names after FROM or JOIN, or in the first argument of one of DuckDB's readers. */
const FILE_ARGUMENTS = new RegExp(
  String.raw`(?<=(?<!\bDISTINCT\s+)\bFROM\s+|\bJOIN\s+)'[^']*\.\w+'|(?<=\b(?:read_\w+|parquet_scan)\s*\(\s*)(?:${STRING}|\[[^\]]*\])`,
  'gi',
);
/** With these, which rows come back depends on which columns are selected. */
const COMPARES_WHOLE_ROWS = /\b(DISTINCT|EXCEPT|INTERSECT|BY\s+ALL|UNION(?!\s+ALL))\b/i;

/** Whether a field or table is written in the query, outside its strings. */
export function mentions(query: string, name: string): boolean {
  const words =
    query
      .replace(new RegExp(STRING, 'g'), ' ')
      .replace(/[`"]/g, '')
      .match(/[\p{L}\p{N}_.]+/gu) ?? [];
  return words.some((word) => word === name || (!name.includes('.') && word.endsWith(`.${name}`)));
}

/** An outer SELECT can use only what an inner one gives. */
export function needsSelected(query: string, field: string): boolean {
  const isNested = (query.match(/\b(SELECT|FROM)\b/gi) ?? []).length > 2;
  return COMPARES_WHOLE_ROWS.test(query) || (isNested && mentions(query, field));
}

/** File names follow the same rules as every other path in a spec. */
function withResolvedFiles({ text, source }: Sql, paths: PathResolver): { text: string; reads: Resource[] } {
  const reads: Resource[] = [];
  const resolve = (literal: string): string => {
    const written = literal.slice(1, -1).replaceAll("''", "'").replaceAll('%%', '%');
    if (/^\w{2,}:\/\//.test(written)) return literal;
    const path = paths.input(written);
    if (!/[*?[]/.test(written)) reads.push(file(path, source));
    return `'${path.replaceAll("'", "''").replaceAll('%', '%%')}'`;
  };
  return { text: text.replace(FILE_ARGUMENTS, (names) => names.replace(new RegExp(STRING, 'g'), resolve)), reads };
}

/**
 * goMortgage selects the assessment's fields in every query. Here a query gets only those that it cannot do without,
 * so that a change to an assessment leaves the other steps as they are.
 */
export function lowerQuery(
  key: string,
  sql: Sql,
  spec: GomSpec,
  paths: PathResolver,
): { query: Query; reads: Resource[] } {
  const sets = [...(spec.assessModel?.assessments ?? []), ...(spec.assessModel?.curves ?? [])];
  const others: Named[] = [...sets.map(({ slicer }) => slicer), ...spec.assessAddl, ...spec.addlCat, ...spec.addlKeep];
  const alsoSelect = others.filter(({ name }) => needsSelected(sql.text, name));
  const query: Query = { ...sql, key, engine: spec.engine, alsoSelect };
  if (spec.engine === 'clickhouse') return { query, reads: [] };
  const { text, reads } = withResolvedFiles(sql, paths);
  return { query: { ...query, text, searchFolder: paths.specFolder }, reads };
}
