import { join } from 'node:path';
import { z } from 'zod';
import { sampleKind, type SampleParams } from '../../../compiler/gom/data-kinds.js';
import { UserError } from '../../../specs/shared/diagnostics.js';
import { countOf } from '../../report/figures.js';
import { sectionOf } from '../../report/sections.js';
import { writeAtomically } from '../../state/files.js';
import { defineHandler, type StepContext, type StepOutput } from '../../step.js';
import { ClickHouse } from '../../warehouse/clickhouse.js';
import { quoteName, quoteTable } from '../../warehouse/quote.js';
import { createDatabaseOf } from '../../warehouse/tables.js';
import { drawSample } from './draw.js';
import { reportStrata } from './strata-report.js';

/** Pass 2 joins on the key, so a file that was loaded twice would quadruple its rows. */
async function warnOfRepeatedLoans(
  clickhouse: ClickHouse,
  { loans }: SampleParams,
  context: StepContext,
): Promise<void> {
  const key = quoteName(loans.definitions.key);
  const [repeated] = await clickhouse.rows(
    `SELECT toString(${key}) AS repeatedKey FROM ${quoteTable(loans.table.name)} GROUP BY ${key} HAVING count() > 1 ORDER BY ${key} LIMIT 1`,
    z.object({ repeatedKey: z.string() }),
    { source: loans.table.source, settings: { optimize_aggregation_in_order: 1 } },
  );
  if (!repeated) return;
  const message = `${loans.table.name} has more than one row for loan ${repeated.repeatedKey}; such loans are counted several times`;
  context.warn('repeated-loan', message, loans.table.source);
}

async function sample(clickhouse: ClickHouse, params: SampleParams, context: StepContext): Promise<StepOutput> {
  const [pass, subject] = params.asOfTable ? [2, 'target months'] : [1, 'as-of months'];
  for (const { name } of [params.stratTable, params.sampleTable]) await createDatabaseOf(clickhouse, name);
  const tables = {
    stratTable: context.stageTable(params.stratTable.name),
    sampleTable: context.stageTable(params.sampleTable.name),
  };
  const drawn = await drawSample(clickhouse, params, {
    ...tables,
    onProgress: (message) => context.progress({ message }),
  });
  if (drawn.rows === 0) {
    const message = `pass ${pass} drew none of its ${countOf(drawn.population, 'candidate')}`;
    throw new UserError('empty-query', message, context.step.source, `raise sampleSize${pass}`);
  }
  if (pass === 1) await warnOfRepeatedLoans(clickhouse, params, context);
  context.log.info(
    `pass ${pass}: ${countOf(drawn.rows, 'row')} of ${drawn.population.toLocaleString('en-US')}, in ${countOf(drawn.strata, 'stratum', 'strata')}`,
  );
  const title = `Pass ${pass}, ${subject}`;
  const { content, page } = await reportStrata(clickhouse, params, tables, { drawn, title });
  writeAtomically(join(context.deliveryFolder(), params.plot.path), page);
  return { result: { ...drawn }, sections: [sectionOf(title, content)] };
}

export const handler = defineHandler(sampleKind, {
  run: (params, context) => ClickHouse.with(context, (clickhouse) => sample(clickhouse, params, context)),
});
