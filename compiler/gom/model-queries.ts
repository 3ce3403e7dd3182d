// What can be told from a query's text before it runs.
import type { GomSpec, Named, Sql } from '../../specs/gom/spec.js';
import type { PathResolver } from '../../specs/shared/paths.js';
import { type Edit, edited, filesIn, isIndefinite, statementsOf, type Token } from '../../specs/shared/sql.js';
import { file, type Resource } from '../graph.js';
import type { Query } from './model-kinds.js';

type QueryText = Pick<Query, 'text' | 'engine'>;

/** With these, which rows come back depends on which columns are selected. */
const COMPARES_WHOLE_ROWS = /\b(DISTINCT|EXCEPT|INTERSECT|BY ALL|UNION(?! ALL))\b/i;

const tokensOf = ({ text, engine }: QueryText): Token[] => statementsOf(text, engine).flat();
const wordsOf = (query: QueryText): string[] =>
  tokensOf(query).flatMap(({ type, value }) => (type === 'name' ? [value] : []));

/** Whether a field or table is written in the query, outside its strings and comments. */
export function mentions(query: QueryText, name: string): boolean {
  return wordsOf(query).some((word) => word === name || (!name.includes('.') && word.endsWith(`.${name}`)));
}

/** An outer SELECT can use only what an inner one gives. */
export function needsSelected(query: QueryText, field: string): boolean {
  const words = wordsOf(query);
  const isNested = words.filter((word) => /^(SELECT|FROM)$/i.test(word)).length > 2;
  return COMPARES_WHOLE_ROWS.test(words.join(' ')) || (isNested && mentions(query, field));
}

/** File names follow the same rules as every other path in a spec. */
function withResolvedFiles(query: Query, paths: PathResolver): { text: string; reads: Resource[] } {
  const tokens = tokensOf(query);
  const reads: Resource[] = [];
  const edits: Edit[] = [];
  for (const { role, value, start, end } of filesIn(tokens, query.engine)) {
    const previous = edits.at(-1);
    const continuesList = previous !== undefined && query.text.slice(previous.end, start).trim() === ',';
    if ((role !== 'read' && !continuesList) || value.includes('://')) continue;
    const path = paths.input(value.replaceAll('%%', '%'));
    if (!isIndefinite(value)) reads.push(file(path, query.source));
    edits.push({ start, end, text: `'${path.replaceAll("'", "''").replaceAll('%', '%%')}'` });
  }
  return { text: edits.length > 0 ? edited(query.text, tokens, edits) : query.text, reads };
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
  const alsoSelect = others.filter(({ name }) => needsSelected({ ...sql, engine: spec.engine }, name));
  const query: Query = { ...sql, key, engine: spec.engine, alsoSelect };
  if (spec.engine === 'clickhouse') return { query, reads: [] };
  const { text, reads } = withResolvedFiles(query, paths);
  return { query: { ...query, text, searchFolder: paths.specFolder }, reads };
}
