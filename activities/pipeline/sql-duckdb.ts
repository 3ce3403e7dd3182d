import { resolve } from 'node:path';
import { ResultReturnType } from '@duckdb/node-api';
import { edited, filesIn, statementsOf } from '../../specs/shared/sql.js';
import type { StepContext } from '../step.js';
import { Duck, duckText } from '../warehouse/duckdb.js';
import { type Preview, PREVIEW_ROWS, type SqlParams, stageFiles } from './sql-targets.js';

async function execute(duck: Duck, statement: string): Promise<Preview | undefined> {
  const result = await duck.connection.stream(statement);
  const rows: Preview['rows'] = [];
  // Read to the end, so that a fault in a late row still fails the step.
  for (let chunk = await result.fetchChunk(); chunk?.rowCount; chunk = await result.fetchChunk()) {
    for (let index = 0; index < chunk.rowCount && rows.length < PREVIEW_ROWS; index++) {
      rows.push(chunk.getRowValues(index).map(plainValue));
    }
  }
  return result.returnType === ResultReturnType.QUERY_RESULT ? { columns: result.columnNames(), rows } : undefined;
}

function plainValue(value: { toString(): string } | null): Preview['rows'][number][number] {
  if (value === null || typeof value === 'boolean') return value;
  const number = typeof value === 'number' || typeof value === 'bigint' ? Number(value) : NaN;
  return Math.abs(number) <= Number.MAX_SAFE_INTEGER ? number : value.toString();
}

export async function runOnDuckDb(params: SqlParams, context: StepContext): Promise<Preview | undefined> {
  const { sql, cwd, source } = params;
  const targets = stageFiles(params, context);
  const statements = statementsOf(sql, 'duckdb').map((tokens) => {
    const edits = filesIn(tokens, 'duckdb').flatMap(({ role, value, start, end }) => {
      const target = targets.get(value);
      // The rest find their file through the working directory.
      if (role === 'perhaps' || target === undefined || target === resolve(cwd, value)) return [];
      return [{ start, end, text: duckText(target) }];
    });
    return edited(sql, tokens, edits);
  });
  // DuckDB writes relative names to the working directory only. A step has its process to itself.
  const before = process.cwd();
  process.chdir(cwd);
  try {
    return await Duck.with({ spillFolder: context.scratchFolder(), signal: context.signal }, async (duck) => {
      let preview: Preview | undefined;
      for (const [index, statement] of statements.entries()) {
        context.progress({
          message: `statement ${index + 1} of ${statements.length}`,
          done: index,
          total: statements.length,
        });
        preview = await duck.translated(() => execute(duck, statement), source);
      }
      return preview;
    });
  } finally {
    process.chdir(before);
  }
}
