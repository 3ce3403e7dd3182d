// The assessment data beside its scores, as one DuckDB relation.
import { DOUBLE, DuckDBDataChunk } from '@duckdb/node-api';
import type { Named } from '../../../../specs/gom/spec.js';
import { UserError } from '../../../../specs/shared/diagnostics.js';
import type { Duck } from '../../../warehouse/duckdb.js';
import { levelOfField } from '../encode.js';
import { NO_GROUPS } from '../query/pull.js';
import { type Column, columnOf, isNumeric, levelSql, type Rows } from '../query/rows.js';
import type { Scores } from '../score.js';

/** DuckDB's own vector size. */
const CHUNK_ROWS = 2_048;

/** Something to group rows by. */
export interface Grouping {
  name: string;
  /** Its value, which also gives the order of its levels. */
  sql: string;
  /** The text of that value. Absent for a continuous field, which is cut into bins. */
  levelSql?: string;
}

export const EVERYTHING: Required<Grouping> = {
  name: NO_GROUPS,
  sql: `'Overall'::VARCHAR`,
  levelSql: `'Overall'::VARCHAR`,
};

/** SQL for what a set of output columns predicts, and for what happened. */
export interface Outcome {
  fit: string;
  obs: string;
}

export const columnsKey = (columns: number[]): string => columns.toSorted((a, b) => a - b).join('_');

async function storeNumbers(
  duck: Duck,
  table: string,
  columns: Map<string, Float64Array>,
  count: number,
): Promise<void> {
  await duck.run(`CREATE TABLE ${table} (${[...columns.keys()].map((name) => `${name} DOUBLE`).join(', ')})`);
  const appender = await duck.connection.createAppender(table);
  const chunk = DuckDBDataChunk.create([...columns.keys()].map(() => DOUBLE));
  for (let first = 0; first < count; first += CHUNK_ROWS) {
    chunk.reset();
    chunk.rowCount = Math.min(CHUNK_ROWS, count - first);
    chunk.setColumns([...columns.values()].map((values) => Array.from(values.subarray(first, first + CHUNK_ROWS))));
    appender.appendDataChunk(chunk);
  }
  appender.closeSync();
}

export class ScoredTable {
  /** Has the pulled columns, the input models' features, the outcomes, and `position`, a row's index in `scores`. */
  readonly relation = 'scored';

  private constructor(
    readonly rows: Rows,
    readonly scores: Scores,
    readonly columns: Map<string, Column>,
    private readonly addlCat: Named[],
  ) {}

  /** `columnSets` are all those that `outcome` will be asked for. */
  static async create(rows: Rows, scores: Scores, columnSets: number[][], addlCat: Named[]): Promise<ScoredTable> {
    const perRow = (valueAt: (row: number) => number): Float64Array =>
      new Float64Array(rows.count).map((_zero, row) => valueAt(row));
    const numbers = new Map([
      ['position', perRow((row) => row)],
      ['target', perRow((row) => scores.target(row))],
    ]);
    for (const [key, set] of new Map(columnSets.map((each) => [columnsKey(each), each])))
      numbers.set(`fit_${key}`, scores.fitted(set));
    const columns = new Map(rows.columns);
    for (const [name, values] of scores.produced) {
      const sql = `produced_${numbers.size}`;
      numbers.set(sql, values);
      columns.set(name, { name, type: 'float', sql, source: rows.query.source });
    }
    await storeNumbers(rows.duck, 'scores', numbers, rows.count);
    const table = new ScoredTable(rows, scores, columns, addlCat);
    await rows.duck.run(`CREATE VIEW ${table.relation} AS FROM ${rows.relation} POSITIONAL JOIN scores`);
    return table;
  }

  outcome(columns: number[]): Outcome {
    const { target } = this.scores.model;
    const obs = target.role === 'categorical' ? `(target IN (${columns.join(', ')}))` : columnOf(this, target.name).sql;
    return { fit: `fit_${columnsKey(columns)}`, obs: `${obs}::DOUBLE` };
  }

  /** Numbers are continuous, unless the model or `addlCat` says otherwise. */
  grouping(name: string): Grouping {
    if (name === NO_GROUPS && !this.columns.has(name)) return EVERYTHING;
    const column = columnOf(this, name);
    const { features, target, otherFields } = this.scores.model;
    const saved = [...features.map(({ field }) => field), target, ...otherFields].find((field) => field.name === name);
    if (saved?.role === 'categorical') return { name, sql: column.sql, levelSql: levelOfField(column, saved) };
    const isCategorical = !isNumeric(column) || this.addlCat.some((field) => field.name === name);
    return { name, sql: column.sql, levelSql: isCategorical ? levelSql(column) : undefined };
  }

  /** A slicer must have levels; an integer field is taken to. */
  slicer({ name, source }: Named): Required<Grouping> {
    const grouping = this.grouping(name);
    if (grouping.levelSql !== undefined) return { ...grouping, levelSql: grouping.levelSql };
    const column = columnOf(this, name);
    if (column.type !== 'float') return { ...grouping, levelSql: levelSql(column) };
    throw new UserError(
      'wrong-type',
      `the slicer ${name} is continuous`,
      source,
      'list it in addlCat, or use it as a curvesSlicer',
    );
  }
}
