import { joinKind, type JoinParams } from '../../../compiler/gom/data-kinds.js';
import { UserError } from '../../../specs/shared/diagnostics.js';
import { countOf } from '../../report/figures.js';
import { markup, tableOf } from '../../report/html.js';
import { sectionOf } from '../../report/sections.js';
import { defineHandler, type ReportSection, type StepContext, type StepOutput } from '../../step.js';
import { ClickHouse } from '../../warehouse/clickhouse.js';
import { createDatabaseOf } from '../../warehouse/tables.js';
import { countObserved, findGaps, type Gap } from './join-losses.js';
import { joinedColumns, joinQuery, reducedEconomy } from './join-queries.js';
import { assertKnown, countRows, createTableAs, describe, existingColumns, REPEATABLE } from './queries.js';

interface Joined {
  sampledRows: number;
  unobservedWindows: number;
  rowsLost: number;
  gaps: Gap[];
  rows: number;
  columns: number;
}

async function buildTable(clickhouse: ClickHouse, params: JoinParams, staged: string): Promise<Joined> {
  const { economy, sampleTable, tableKey, outTable } = params;
  await existingColumns(clickhouse, economy.table);
  await describe(clickhouse, reducedEconomy(params, 'any'), economy.table.source);
  const sampleColumns = await existingColumns(clickhouse, sampleTable);
  const columns = joinedColumns(params, sampleColumns);
  assertKnown(tableKey, columns, outTable.name);
  const sortKey = tableKey.length > 0 ? tableKey.map(({ name }) => name) : columns.slice(0, 1);
  await clickhouse.command(createTableAs(staged, sortKey, joinQuery(params, sampleColumns)), {
    source: economy.source,
    settings: REPEATABLE,
  });
  const [sampledRows, rows] = [await countRows(clickhouse, sampleTable.name), await countRows(clickhouse, staged)];
  const observed = rows === sampledRows ? rows : await countObserved(clickhouse, params);
  const gaps = rows === observed ? [] : await findGaps(clickhouse, params);
  const unobservedWindows = sampledRows - observed;
  return { sampledRows, unobservedWindows, rowsLost: observed - rows, gaps, rows, columns: columns.length };
}

function reportLosses(joined: Joined, { economy, windowedLoans }: JoinParams, context: StepContext): void {
  const { sampledRows, unobservedWindows, rowsLost, gaps, rows } = joined;
  const share = (count: number): string => `${count.toLocaleString('en-US')} of ${countOf(sampledRows, 'row')}`;
  if (windowedLoans && unobservedWindows > 0) {
    const message = `${share(unobservedWindows)} are left out, as their window runs past the data in ${windowedLoans.table.name}`;
    if (unobservedWindows === sampledRows) throw new UserError('empty-query', message, windowedLoans.table.source);
    context.warn('window-unobserved', message, windowedLoans.table.source);
  }
  if (rowsLost === 0) return;
  const causes = gaps.map((gap) => `${gap.rows.toLocaleString('en-US')} at ${gap.date} (such as ${gap.example})`);
  const message = `${share(rowsLost)} are lost, as ${economy.table.name} lacks their ${economy.definitions.place} and month: ${causes.join(', ')}`;
  if (rows === 0) throw new UserError('empty-query', message, economy.table.source);
  context.warn('rows-lost', message, economy.table.source);
}

function sectionFor(joined: Joined, { economy, outTable, windowedLoans }: JoinParams): ReportSection {
  const account = tableOf(
    ['', 'Rows'],
    [
      ['Sampled in pass 2', joined.sampledRows],
      ...(windowedLoans ? [['Left out: the window runs past the loan data', joined.unobservedWindows]] : []),
      [`Lost: no match in ${economy.table.name}`, joined.rowsLost],
      [`Kept in ${outTable.name}, with ${joined.columns} columns`, joined.rows],
    ],
  );
  const gaps = tableOf(
    ['No match at', 'Rows', 'Most often'],
    joined.gaps.map(({ date, rows, example }) => [date, rows, example]),
  );
  return sectionOf(
    'Economic join',
    account,
    joined.gaps.length > 0 && markup`${gaps}<small>A row may lack several dates.</small>`,
  );
}

export const handler = defineHandler(joinKind, {
  run: (params, context) =>
    ClickHouse.with(context, async (clickhouse): Promise<StepOutput> => {
      await createDatabaseOf(clickhouse, params.outTable.name);
      const joined = await buildTable(clickhouse, params, context.stageTable(params.outTable.name));
      reportLosses(joined, params, context);
      context.log.info(`${params.outTable.name}: ${countOf(joined.rows, 'row')}, ${joined.columns} columns`);
      const lost = joined.sampledRows - joined.rows;
      return {
        result: { ...joined },
        figures: [
          { label: 'Rows built', value: joined.rows },
          ...(lost > 0 ? [{ label: 'Rows lost in the join', value: lost }] : []),
        ],
        sections: [sectionFor(joined, params)],
      };
    }),
});
