// fit → assess → biasCorrect → promote → assess, or those of them that the spec turns on.
import { join, relative } from 'node:path';
import type { AssessStage, BiasStage, GomSpec, ModelStage, Sql } from '../../specs/gom/spec.js';
import { isInside } from '../../specs/shared/paths.js';
import { folder, optional, type Resource, table } from '../graph.js';
import { draftStep, type StepDraft } from '../kind.js';
import type { LoweringContext } from '../lowering.js';
import { checkModelStages } from './model-checks.js';
import {
  assessKind,
  biasCorrectKind,
  fitKind,
  type Graphs,
  type ModelSource,
  promoteKind,
  type Query,
} from './model-kinds.js';
import { lowerQuery } from './model-queries.js';

const [FIT, ASSESS_BEFORE, BIAS_CORRECT, ASSESS] = ['fit', 'assessBefore', 'biasCorrect', 'assess'];
export const PROMOTE = 'promote';

type QueryOf = (key: string, sql: Sql) => { query: Query; reads: Resource[] };

const graphsOf = ({ graphsDir, title, plotWidth, plotHeight }: GomSpec): Graphs => ({
  folder: graphsDir.name,
  title,
  width: plotWidth,
  height: plotHeight,
});

function edgesTo(model: ModelSource): { uses: string[]; reads: Resource[] } {
  return 'step' in model ? { uses: [model.step], reads: [] } : { uses: [], reads: [folder(model.path, model.source)] };
}

function fitStep(spec: GomSpec, stage: ModelStage, queryOf: QueryOf): StepDraft {
  const { target, targetType, outDir, modelDir, seed } = spec;
  if (!target || !targetType) throw new Error('a spec that builds a model has a target');
  const { cts, cat, emb, layers, epochs, batchSize, learningRate, startFrom, inputModels } = stage;
  const model = queryOf('modelQuery', stage.modelQuery);
  const validation = stage.validateQuery && queryOf('validateQuery', stage.validateQuery);
  const savedModels = [startFrom ?? [], inputModels.map(({ location }) => location)].flat();
  const carriedOver = savedModels
    .filter(({ path }) => isInside(path, outDir.path) && !isInside(path, join(outDir.path, modelDir.name)))
    .filter(({ path }) => path !== outDir.path)
    .map(({ path }) => ({ path, folder: relative(outDir.path, path) }));
  const features = cts.length + cat.length + emb.length;
  return draftStep(fitKind, {
    id: FIT,
    summary: `fit ${target.name} on ${features} feature${features === 1 ? '' : 's'}, up to epoch ${epochs}`,
    params: {
      training: {
        target,
        targetType: targetType.value,
        cts,
        cat,
        emb,
        layers,
        startFrom,
        inputModels,
        plan: { epochs, batchSize, learningRate, l2: stage.l2Reg, patience: stage.earlyStopping, seed },
        modelQuery: model.query,
        validateQuery: validation?.query,
      },
      addlCat: spec.addlCat,
      modelFolder: modelDir.name,
      graphs: graphsOf(spec),
      carriedOver,
    },
    reads: [
      ...model.reads,
      ...(validation?.reads ?? []),
      ...savedModels.map(({ path, source }) => folder(path, source)),
    ],
    source: stage.source,
  });
}

function biasStep(spec: GomSpec, stage: BiasStage, model: ModelSource, queryOf: QueryOf): StepDraft {
  const { query, reads } = queryOf('biasQuery', stage.biasQuery);
  const edges = edgesTo(model);
  return draftStep(biasCorrectKind, {
    id: BIAS_CORRECT,
    summary: `match mean predictions to the observed shares, into ${stage.biasDir.name}`,
    params: { model, target: { field: spec.target, type: spec.targetType }, query, biasFolder: stage.biasDir.name },
    uses: edges.uses,
    reads: [...edges.reads, ...reads],
    source: stage.source,
  });
}

function promoteStep(spec: GomSpec, model: ModelSource, queryOf: QueryOf): StepDraft | undefined {
  const { outDir, modelDir, biasCorrect, assessModel, refitting } = spec;
  if (!refitting?.promotion || !assessModel) return undefined;
  const rule = refitting.promotion;
  const { query, reads } = queryOf('assessQuery', assessModel.assessQuery);
  const currentFolders = [biasCorrect?.biasDir ?? [], modelDir].flat().map(({ name }) => join(outDir.path, name));
  return draftStep(promoteKind, {
    id: PROMOTE,
    summary: `publish only if no worse than the current model in ${rule.metric}, within ${rule.margin}`,
    params: { model, rule, query, assessments: assessModel.assessments, outDir: outDir.path, currentFolders },
    uses: edgesTo(model).uses,
    reads: [...reads, optional(folder(outDir.path))],
    source: rule.source,
  });
}

function assessStep(spec: GomSpec, stage: AssessStage, model: ModelSource, queryOf: QueryOf, id: string): StepDraft {
  const { assessAddl, addlCat, addlKeep, seed } = spec;
  const { assessments, curves, saveTable, saveTableTargets } = stage;
  const { query, reads } = queryOf('assessQuery', stage.assessQuery);
  const edges = edgesTo(model);
  const isLast = id === ASSESS;
  const beforeStep = isLast && spec.biasCorrect ? ASSESS_BEFORE : undefined;
  const gate = isLast && saveTable && spec.refitting?.promotion ? PROMOTE : undefined;
  return draftStep(assessKind, {
    id,
    summary: isLast ? `assess the ${beforeStep ? 'corrected ' : ''}model` : 'assess the model before bias correction',
    params: {
      model,
      query,
      assessments,
      curves,
      assessAddl,
      addlCat,
      addlKeep,
      seed,
      saveTableTargets,
      beforeStep,
      promoteStep: gate,
      target: { field: spec.target, type: spec.targetType },
      ...(isLast && { graphs: graphsOf(spec), saveTable }),
    },
    uses: [...edges.uses, beforeStep, gate].filter((used) => used !== undefined),
    reads: [...edges.reads, ...reads],
    writes: isLast && saveTable ? [{ ...table(saveTable.name, saveTable.source), optional: gate !== undefined }] : [],
    source: stage.source,
  });
}

export function lowerModel(
  spec: GomSpec,
  { paths, diagnostics }: LoweringContext,
  dataSteps: StepDraft[],
): StepDraft[] {
  const { buildModel, biasCorrect, assessModel, outDir, modelDir } = spec;
  checkModelStages(spec, diagnostics);
  if (spec.buildData && !buildModel && (biasCorrect ?? assessModel)) {
    const message = 'buildData starts outDir afresh, which leaves no model to assess or correct';
    diagnostics.error(
      'model-missing',
      message,
      spec.buildData.source,
      'set buildModel to yes, or build the data in a run of its own',
    );
  }
  const queryOf: QueryOf = (key, sql) => lowerQuery(key, sql, spec, paths);
  const fitted: ModelSource = buildModel
    ? { step: FIT, folder: modelDir.name }
    : { path: paths.input(join(outDir.path, modelDir.name)), source: modelDir.source };
  const corrected = biasCorrect && { step: BIAS_CORRECT, folder: biasCorrect.biasDir.name };
  const steps = [
    buildModel && fitStep(spec, buildModel, queryOf),
    biasCorrect && assessModel && assessStep(spec, assessModel, fitted, queryOf, ASSESS_BEFORE),
    biasCorrect && biasStep(spec, biasCorrect, fitted, queryOf),
    promoteStep(spec, corrected ?? fitted, queryOf),
    assessModel && assessStep(spec, assessModel, corrected ?? fitted, queryOf, ASSESS),
  ].filter((step) => step !== undefined);
  // A query may reach the new tables through a view, so each step simply waits for the one before it.
  return steps.map((step, index) => {
    const previous = steps[index - 1] ?? dataSteps.at(-1);
    return { ...step, after: previous ? [previous.id] : [] };
  });
}
