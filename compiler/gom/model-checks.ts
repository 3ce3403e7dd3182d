// What is wrong with the model stages whatever the data holds.
import type { GomSpec, ModelStage, Named } from '../../specs/gom/spec.js';
import type { Diagnostics } from '../../specs/shared/diagnostics.js';
import { mentions } from './model-queries.js';

/** Each set's columns must be among a model's `outputs`. */
export function checkColumns(sets: (Named & { columns: number[] })[], outputs: number, diagnostics: Diagnostics): void {
  for (const { columns, source } of sets) {
    const beyond = columns.find((column) => column >= outputs);
    if (beyond === undefined) continue;
    const has = outputs === 1 ? 'only column 0' : `columns 0 to ${outputs - 1}`;
    const suggestion = "columns count the target's sorted levels from 0; they are not its values";
    diagnostics.error(
      'bad-column',
      `there is no output column ${beyond}: the model has ${has}`,
      source,
      outputs === 1 ? undefined : suggestion,
    );
  }
}

function checkLayers({ layers }: ModelStage, targetType: 'cat' | 'cts', diagnostics: Diagnostics): void {
  const last = layers[layers.length - 1];
  const isSoftmax = last.type === 'fc' && last.activation === 'softmax';
  if (targetType === 'cat' && !isSoftmax) {
    const message = 'a categorical target needs a softmax as the last layer';
    diagnostics.error('output-size', message, last.source, 'end with FC(size:<number of levels>, activation:softmax)');
  } else if (targetType === 'cts' && (last.type !== 'fc' || last.size !== 1 || isSoftmax)) {
    diagnostics.error(
      'output-size',
      'a continuous target needs a last layer of size 1, and no softmax',
      last.source,
      'end with FC(size:1)',
    );
  }
  for (const layer of layers) {
    if (
      layer.type === 'fc' &&
      layer.activation === 'softmax' &&
      layer.size < 2 &&
      (layer !== last || targetType === 'cat')
    ) {
      diagnostics.error(
        'output-size',
        'a softmax needs a size of at least 2',
        layer.source,
        'it has one output for each level',
      );
    }
  }
}

function checkInputModels({ inputModels, cat, emb }: ModelStage, diagnostics: Diagnostics): void {
  const produced = new Set<string>();
  for (const { name, source } of inputModels.flatMap(({ targets }) => targets)) {
    if (produced.has(name)) diagnostics.error('duplicate-name', `another input model already gives ${name}`, source);
    produced.add(name);
  }
  for (const { name, source } of [...cat, ...emb].filter((field) => produced.has(field.name))) {
    diagnostics.error(
      'bad-value',
      `${name} comes from an input model, so it is continuous`,
      source,
      'list it under cts',
    );
  }
}

/** A run that adds to `outDir` swaps the folders that it writes, so none of them may hold the model. */
function checkModelIsKept({ modelDir, graphsDir, assessModel, biasCorrect }: GomSpec, diagnostics: Diagnostics): void {
  for (const written of [assessModel && graphsDir, biasCorrect?.biasDir]) {
    if (!written || !modelDir.name.startsWith(`${written.name}/`)) continue;
    const message = `writing ${written.name} would replace the model in ${modelDir.name}`;
    diagnostics.error('output-is-input', message, written.source, 'choose another folder');
  }
}

export function checkModelStages(spec: GomSpec, diagnostics: Diagnostics): void {
  const { buildModel, biasCorrect, assessModel, targetType } = spec;
  if (buildModel) checkInputModels(buildModel, diagnostics);
  else checkModelIsKept(spec, diagnostics);
  if (biasCorrect && targetType?.value === 'cts') {
    diagnostics.error('not-correctable', 'biasCorrect needs a categorical target', biasCorrect.source);
  }
  if (buildModel && !buildModel.startFrom && targetType) {
    checkLayers(buildModel, targetType.value, diagnostics);
    const last = buildModel.layers[buildModel.layers.length - 1];
    if (last.type === 'fc' && !diagnostics.hasErrors) {
      if (biasCorrect && !last.bias)
        diagnostics.error('not-correctable', 'biasCorrect needs a bias in the last layer', last.source);
      const { assessments = [], curves = [], saveTableTargets = [] } = assessModel ?? {};
      checkColumns([...assessments, ...curves, ...saveTableTargets], last.size, diagnostics);
    }
  }
  const saveTable = assessModel?.saveTable;
  const queries = [buildModel?.modelQuery, buildModel?.validateQuery, biasCorrect?.biasQuery, assessModel?.assessQuery];
  if (
    saveTable &&
    spec.engine === 'clickhouse' &&
    queries.some((query) => query && mentions({ ...query, engine: spec.engine }, saveTable.name))
  ) {
    const message = `saveTable would replace ${saveTable.name}, which a query reads`;
    diagnostics.error('output-is-input', message, saveTable.source, 'give the output another name');
  }
}
