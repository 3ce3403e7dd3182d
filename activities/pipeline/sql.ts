import { sqlKind } from '../../compiler/pipeline/kinds.js';
import { tableOf } from '../report/html.js';
import { sectionOf } from '../report/sections.js';
import { defineHandler } from '../step.js';
import { assertArrived } from './awaited.js';

export const handler = defineHandler(sqlKind, {
  async hiddenInputs(params, surroundings) {
    if (params.engine === 'duckdb' || !surroundings.step.reusable) return {};
    return (await import('./sql-clickhouse.js')).digestTablesBehind(params, surroundings);
  },

  async run(params, context) {
    assertArrived(params.awaited);
    const preview =
      params.engine === 'duckdb'
        ? await (await import('./sql-duckdb.js')).runOnDuckDb(params, context)
        : await (await import('./sql-clickhouse.js')).runOnClickHouse(params, context);
    if (!preview) return {};
    const { columns, rows } = preview;
    const cells = rows.map((row) => row.map((value) => (typeof value === 'number' ? value : String(value ?? ''))));
    context.log.info([columns, ...cells].map((row) => row.join('\t')).join('\n'));
    return {
      result: { columns, rows },
      figures:
        cells.length === 1
          ? cells[0].map((value, index) => ({ label: `${context.step.id}: ${columns[index]}`, value }))
          : [],
      sections: [sectionOf(context.step.id, tableOf(columns, cells))],
    };
  },
});
