import { readEconomySource, readLoanSource } from '../../specs/gom/sources.js';
import type { DataStage, GomSpec, Named } from '../../specs/gom/spec.js';
import type { Diagnostics } from '../../specs/shared/diagnostics.js';
import { type Resource, table } from '../graph.js';
import { draftStep, type StepDraft } from '../kind.js';
import type { LoweringContext } from '../lowering.js';
import { joinKind, sampleKind } from './data-kinds.js';

/** SQL whose result may change although the loan table has not. */
const LOOKS_ELSEWHERE =
  /\bSELECT\b|\bIN\s*\(?\s*[a-z_`"]|\b(dict\w+|joinGet\w*|today|yesterday|now\w*|current_?(date|timestamp)|rand\w*)\s*\(/i;

const tableOf = ({ name, source }: Named): Resource => table(name, source);

function checkTablesDiffer(data: DataStage, saveTable: Named | undefined, diagnostics: Diagnostics): void {
  const [first, second] = data.passes;
  const keys = new Map([
    [data.loanTable.name, 'mtgDb'],
    [data.economyTable.name, 'econDb'],
  ]);
  const outputs = {
    pass1Strat: first.stratTable,
    pass1Sample: first.sampleTable,
    pass2Strat: second.stratTable,
    pass2Sample: second.sampleTable,
    outTable: data.outTable,
    saveTable,
  };
  for (const [key, output] of Object.entries(outputs)) {
    if (!output) continue;
    const rival = keys.get(output.name);
    if (rival === undefined) keys.set(output.name, key);
    else diagnostics.error('two-writers', `${key} would replace the table of ${rival}`, output.source, 'rename it');
  }
}

export function lowerData(spec: GomSpec, { paths, diagnostics }: LoweringContext): StepDraft[] {
  const data = spec.buildData;
  if (!data) return [];
  const { passes, windowMonths, loanTable, economyTable, outTable, tableKey } = data;
  checkTablesDiffer(data, spec.assessModel?.saveTable, diagnostics);
  const loanFields = diagnostics.attempt(() => readLoanSource(data.loanSource, paths, windowMonths !== undefined));
  const economyFields = diagnostics.attempt(() => readEconomySource(data.economySource, paths));
  if (!loanFields || !economyFields) return [];
  const loans = { table: loanTable, definitions: loanFields, source: data.loanSource.source };

  const samples = passes.map(({ source, ...pass }, index) => {
    const earlier = index === 0 ? undefined : { asOfTable: passes[0].sampleTable, windowMonths };
    const strata = pass.strata.map(({ name }) => name).join(', ');
    const path = `${spec.graphsDir.name}/strats/pass${index + 1}.html`;
    const plot = { path, title: spec.title, width: spec.plotWidth, height: spec.plotHeight };
    return draftStep(sampleKind, {
      id: `pass${index + 1}`,
      summary: `Sample ${earlier ? 'target' : 'as-of'} months by ${strata} into ${pass.sampleTable.name}`,
      params: { ...pass, ...earlier, loans, seed: spec.seed, plot },
      reads: [loanTable, ...(earlier ? [earlier.asOfTable] : [])].map(tableOf),
      writes: [pass.stratTable, pass.sampleTable].map(tableOf),
      reusable: !LOOKS_ELSEWHERE.test(pass.where?.text ?? ''),
      source,
    });
  });
  const { sampleTable } = passes[1];
  const windowedLoans = windowMonths === undefined ? undefined : loans;
  const economy = { table: economyTable, definitions: economyFields, source: data.economySource.source };
  const join = draftStep(joinKind, {
    id: 'join',
    summary: `Join ${economyTable.name} into ${outTable.name}`,
    params: { sampleTable, economy, windowedLoans, outTable, tableKey },
    reads: [sampleTable, economyTable, ...(windowedLoans ? [loanTable] : [])].map(tableOf),
    writes: [tableOf(outTable)],
    source: outTable.source,
  });
  return [...samples, join];
}
