import type { PipelineStep } from '../../specs/pipeline/parse.js';
import type { BodyOf } from '../../specs/pipeline/schema.js';
import { filesIn, isIndefinite, statementsOf, tablesIn, type Token } from '../../specs/shared/sql.js';
import { isInside } from '../../specs/shared/paths.js';
import { file, optional, type Resource, table } from '../graph.js';
import { draftStep, type StepDraft } from '../kind.js';
import { sqlKind } from './kinds.js';
import { awaitedInputs, NO_OUTPUTS, type Site } from './site.js';

type SqlStep = PipelineStep<BodyOf<'sql'>>;

function checkTables({ body }: SqlStep, { context, reads, writes }: Site, statements: Token[][]): void {
  const created = statements.flatMap(tablesIn).filter(({ role }) => role === 'write');
  for (const { type, name, source } of body.engine === 'duckdb' ? [...reads, ...writes] : writes) {
    if (type !== 'table') continue;
    if (body.engine === 'duckdb') {
      context.diagnostics.error('bad-value', 'DuckDB keeps no tables between steps', source, 'use a Parquet file');
    } else if (!created.some(({ value }) => value === name)) {
      const message = `an output table is built afresh, but this step has no CREATE TABLE ${name}`;
      context.diagnostics.error('bad-value', message, source, 'to add rows to a table, leave it out of outputs');
    }
  }
}

/** The files and tables that the SQL reads are inputs whether declared or not. */
export function lowerSql(step: SqlStep, site: Site): StepDraft {
  const { sql, engine } = step.body;
  const { context, places, writes } = site;
  const source = step.spanOf('sql');
  const statements = statementsOf(sql, engine);
  if (statements.length === 0) context.diagnostics.error('bad-value', 'sql holds no statement', source);
  checkTables(step, site, statements);

  const mentions = statements.flatMap((tokens) => filesIn(tokens, engine));
  const definite = mentions.filter(({ value }) => !isIndefinite(value) && !value.startsWith(':'));
  const written = new Set(definite.filter(({ role }) => role === 'write').map(({ value }) => value));
  const files = new Map(
    definite.map(({ value }) => [
      value,
      written.has(value) ? context.paths.output(value) : places.input(value, source).name,
    ]),
  );
  const named: Resource[] = [
    ...[...files].filter(([text]) => !written.has(text)).map(([, path]) => file(path, source)),
    ...(engine === 'clickhouse' ? statements.flatMap(tablesIn) : [])
      .map(({ value }) => table(value, source))
      .filter((read) => places.writersOf(read).length > 0),
  ];
  // Declared inputs are taken to cover whatever a pattern or a URL stands for.
  const fingerprinted = site.reads.length > 0 || !mentions.some(({ value }) => isIndefinite(value));
  const whyAlways = writes.length === 0 ? NO_OUTPUTS : fingerprinted ? undefined : 'it reads a file pattern or a URL';
  return draftStep(sqlKind, {
    id: step.id,
    summary: sql,
    params: { sql, engine, cwd: context.paths.specFolder, files: [...files], source, awaited: awaitedInputs(site) },
    reads: named.filter((read) => !writes.some(({ name }) => isInside(read.name, name))).map(optional),
    reusable: whyAlways === undefined,
    whyAlways,
    source: step.at,
  });
}
