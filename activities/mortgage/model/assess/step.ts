import { join } from 'node:path';
import { z } from 'zod';
import { checkColumns } from '../../../../compiler/gom/model-checks.js';
import { assessKind, type Graphs } from '../../../../compiler/gom/model-kinds.js';
import type { ParamsOf } from '../../../../compiler/kind.js';
import { Diagnostics } from '../../../../specs/shared/diagnostics.js';
import { Scorer } from '../../../neural/scorer.js';
import { readJson, writeJson } from '../../../state/files.js';
import { defineHandler, type StepContext, type StepOutput } from '../../../step.js';
import { GraphsFolder } from '../graphs-folder.js';
import { fingerprintQueries, type Wanted, withRows } from '../query/pull.js';
import type { Rows } from '../query/rows.js';
import { type Field, type Model, networkOf, outputCount, producedNames } from '../saved/model.js';
import { openModel } from '../saved/source.js';
import { fieldsOf, scoreRows } from '../score.js';
import { slicerOf, summarise, Summary } from './measure.js';
import { type Sliced, writeAssessment, writeCurves } from './pages.js';
import { assessmentSections, headlineFigures } from './report.js';
import { assertDistinctNames, saveTable } from './save-table.js';
import { columnsKey, ScoredTable } from './scored-table.js';

type Params = ParamsOf<typeof assessKind>;

const SUMMARY_NAME = 'assessment.json';

/** Each distinct set of columns that is assessed. With none, a target of one or two columns still gets its figures. */
function outcomesOf({ assessments }: Params, target: Field): { title: string; columns: number[] }[] {
  if (assessments.length === 0)
    return outputCount(target) <= 2 ? [{ title: target.name, columns: [outputCount(target) - 1] }] : [];
  const distinct = assessments.filter(
    ({ columns }, index) => assessments.findIndex((each) => columnsKey(each.columns) === columnsKey(columns)) === index,
  );
  const isAmbiguous = (title: string): boolean => distinct.filter((each) => each.title === title).length > 1;
  return distinct.map(({ name, title, columns }) => ({
    title: isAmbiguous(title) ? `${title} (${name})` : title,
    columns,
  }));
}

function wantedFields({ query, assessments, curves, assessAddl, addlCat, addlKeep }: Params, model: Model): Wanted[] {
  const produced = producedNames(model.inputModels);
  const named = [...[...assessments, ...curves].map(({ slicer }) => slicer), ...assessAddl, ...addlCat, ...addlKeep];
  return [...fieldsOf(model, query.source), ...named.filter(({ name }) => !produced.includes(name))];
}

function resultOf({ rows, loss, outcomes }: Summary, table: ScoredTable): Record<string, unknown> {
  return {
    rows,
    ...(table.scores.model.target.role === 'categorical' ? { logLoss: loss } : { rmse: Math.sqrt(loss) }),
    outcomes: outcomes.map(({ title, columns, overall: { all, separation, rSquared } }) => {
      const { ks, exactKs, auc } = separation ?? {};
      return { title, columns, observed: all.obs, fitted: all.fit, ks, exactKs, auc, rSquared };
    }),
    ...table.scores.provenance,
  };
}

function isPromoted(context: StepContext, { promoteStep }: Params): boolean {
  return (
    promoteStep === undefined || context.upstream(promoteStep, z.object({ promoted: z.boolean() })).result.promoted
  );
}

async function drawAndReport(
  context: StepContext,
  params: Params,
  graphs: Graphs,
  table: ScoredTable,
  summary: Summary,
): Promise<StepOutput> {
  const { assessments, assessAddl, beforeStep, seed } = params;
  const { model } = table.scores;
  const folder = new GraphsFolder(context.deliveryFolder(), graphs);
  const segmentFields = [
    ...new Set([...model.features.map(({ field }) => field), ...assessAddl].map(({ name }) => name)),
  ];
  const sliced: Sliced[] = [];
  writeCurves(folder, summary);
  await Scorer.with(context, networkOf(model), async (scorer) => {
    for (const { columns, overall } of summary.outcomes) {
      for (const assessment of assessments.filter((each) => columnsKey(each.columns) === columnsKey(columns))) {
        sliced.push(
          await writeAssessment({ context, table, scorer, folder, segmentFields, seed }, assessment, overall),
        );
      }
    }
  });
  folder.writeNumbers();
  const before =
    beforeStep === undefined
      ? undefined
      : readJson(join(context.upstream(beforeStep, z.unknown()).productsFolder, SUMMARY_NAME), Summary);
  return {
    figures: headlineFigures(model.target, summary),
    sections: assessmentSections(model.target, summary, before, sliced, graphs.folder),
  };
}

export const handler = defineHandler(assessKind, {
  hiddenInputs: ({ query }, surroundings) => fingerprintQueries(surroundings, [query]),

  async run(params, context) {
    const { query, assessments, curves, saveTableTargets, graphs, seed } = params;
    const { model } = openModel(context, params.model, params.target);
    const diagnostics = new Diagnostics();
    checkColumns([...assessments, ...curves, ...saveTableTargets], outputCount(model.target), diagnostics);
    diagnostics.throwIfErrors();
    const outcomes = outcomesOf(params, model.target);
    const columnSets = [...outcomes, ...curves, ...saveTableTargets].map(({ columns }) => columns);

    context.progress({ message: 'pulling and scoring the data' });
    const assess = async (rows: Rows): Promise<StepOutput> => {
      // The assessment after the correction gives the same warnings.
      const scores = await scoreRows(graphs ? context : { ...context, warn: undefined }, model, rows);
      const table = await ScoredTable.create(rows, scores, columnSets, params.addlCat);
      if (params.saveTable) assertDistinctNames(table, saveTableTargets);
      for (const assessment of assessments) await slicerOf(table, assessment);
      const summary = await summarise(table, outcomes, curves);
      writeJson(join(context.productsFolder(), SUMMARY_NAME), summary);
      const shown = graphs && (await drawAndReport(context, params, graphs, table, summary));
      if (params.saveTable && isPromoted(context, params))
        await saveTable(context, table, params.saveTable, saveTableTargets);
      return { ...shown, result: { ...resultOf(summary, table), seed } };
    };
    return withRows(context, query, wantedFields(params, model), assess, { ordered: true });
  },
});
