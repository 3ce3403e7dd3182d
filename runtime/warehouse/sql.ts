import { once } from 'node:events';
import { dirname } from 'node:path';
import { PassThrough } from 'node:stream';
import { z } from 'zod';
import { ClickHouse } from '../../activities/warehouse/clickhouse.js';
import type { Engine } from '../../specs/shared/sql.js';
import { UserError } from '../../specs/shared/diagnostics.js';
import { PathResolver } from '../../specs/shared/paths.js';
import { normaliseLineEnds, SourceFile } from '../../specs/shared/text.js';
import { type EnvOption, readSettings } from '../settings.js';
import { choosesItsOutput, clickHouseAnswer } from './clickhouse-answer.js';
import { withAbsolutePaths, withFilesSent } from './local-files.js';
import { type Answer, RESULT_WRITERS, type ResultFormat } from './result-text.js';
import { Statement } from './statements.js';

/** One or more statements, or a file of them. */
export type Script = string | { file: string };

export interface SqlOptions extends EnvOption {
  /** Default: clickhouse. DuckDB starts empty each time, and reads files. */
  engine?: Engine;
  /** Where relative file names are looked for, after a script file's own folder. Default: the working directory. */
  cwd?: string;
}

/** `raw` is given for a ClickHouse statement that has its own FORMAT. */
type Taker = (answer: Answer, raw?: (into: NodeJS.WritableStream) => Promise<void>) => Promise<void>;

async function runScript(script: Script, options: SqlOptions, take: Taker): Promise<void> {
  const { engine = 'clickhouse', cwd = process.cwd() } = options;
  const here = new PathResolver(cwd, cwd);
  const source =
    typeof script === 'string'
      ? new SourceFile('sql', normaliseLineEnds(script))
      : SourceFile.read(here.input(script.file));
  const paths = typeof script === 'string' ? here : here.from(dirname(source.path));
  const statements = Statement.allOf(source, engine);
  if (statements.length === 0) throw new UserError('empty-sql', 'there is no statement to run', source.span(1));

  if (engine === 'duckdb') {
    const [{ Duck }, { duckAnswer }] = await Promise.all([
      import('../../activities/warehouse/duckdb.js'),
      import('./duckdb-answer.js'),
    ]);
    return Duck.with({ searchFolder: paths.specFolder }, async (duck) => {
      for (const statement of statements) await take(duckAnswer(duck, statement));
    });
  }
  const settings = readSettings(options);
  const runAll = async (clickhouse: ClickHouse): Promise<void> => {
    const run = (statement: Statement): Promise<void> =>
      take(
        clickHouseAnswer(clickhouse, statement),
        choosesItsOutput(statement)
          ? (into) => clickhouse.stream(statement.text, into, { source: statement.source })
          : undefined,
      );
    for (const statement of statements) {
      if (settings.env.CLICKHOUSE_URL) await withFilesSent(statement, { paths, settings }, run);
      else await run(withAbsolutePaths(statement, paths));
    }
  };
  return ClickHouse.with(settings, runAll, { session: statements.length > 1 });
}

/** Runs statements in order, up to the first that fails, and writes each result to `output` as it comes. */
export function printSql(
  script: Script,
  output: NodeJS.WritableStream,
  options: SqlOptions & { format?: ResultFormat } = {},
): Promise<void> {
  return runScript(script, options, async (answer, raw) => {
    if (raw) {
      const relay = new PassThrough();
      relay.pipe(output, { end: false });
      await Promise.all([raw(relay), once(relay, 'end')]);
      return;
    }
    for await (const text of RESULT_WRITERS[options.format ?? 'table'](answer)) {
      if (!output.write(text)) await once(output, 'drain');
    }
  });
}

const Row = z.record(z.string(), z.unknown());

/** Runs statements in order, and returns the rows of the last that has a result. They are held in memory. */
export async function sql(script: Script, options: SqlOptions = {}): Promise<Record<string, unknown>[]> {
  let last: Record<string, unknown>[] = [];
  await runScript(script, options, async (answer, raw) => {
    if (raw) throw new UserError('bad-query', 'sql() returns rows; for FORMAT or INTO OUTFILE use printSql()');
    const batches: string[][] = [];
    for await (const objects of answer.objects()) batches.push(objects);
    if (batches.length > 0) last = batches.flat().map((object) => Row.parse(JSON.parse(object)));
  });
  return last;
}
