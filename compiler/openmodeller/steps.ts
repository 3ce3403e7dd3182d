// Typed requests to steps. One graph may hold many models and maps, each under its own prefix.
import { basename, dirname, extname } from 'node:path';
import { type AlgorithmChoice, layerNeedsOf } from '../../specs/openmodeller/algorithm-choice.js';
import {
  type Creation,
  type Environment,
  MAP_EXTENSIONS,
  maskOf,
  type NamedFile,
  type Projection,
  type Sampling,
  type Statistics,
} from '../../specs/openmodeller/request.js';
import { sidecarsOf } from '../../specs/shared/sidecars.js';
import { file, folder, optional, type Resource } from '../graph.js';
import { draftStep, type StepDraft } from '../kind.js';
import { assessKind, fitKind, type ModelSource, occurrencesKind, projectKind, sampleKind, writeKind } from './kinds.js';

export interface Naming {
  /** A step's id is this, then its kind. */
  prefix: string;
  /** Added to the steps' figures and report sections. */
  label?: string;
}

const UNPREFIXED: Naming = { prefix: '' };

function rasterReads({ path, source }: NamedFile): Resource[] {
  // An ESRI grid is a folder, and may be named by any file in it.
  if (extname(path).toLowerCase() === '.adf') return [folder(dirname(path), source)];
  return [file(path, source), ...sidecarsOf(path, 'RASTER').map((sidecar) => optional(file(sidecar.path, source)))];
}

function readsOf(environment: Environment | undefined, template?: NamedFile): Resource[] {
  const rasters = [...(environment?.layers ?? []), environment?.mask, template].filter((each) => each !== undefined);
  return [...new Map(rasters.flatMap(rasterReads).map((read) => [read.name, read])).values()];
}

function modelInputs(model: ModelSource): { uses: string[]; reads: Resource[] } {
  return 'file' in model
    ? { uses: [], reads: [file(model.file.path, model.file.source)] }
    : { uses: [model.fitStep], reads: [] };
}

const layerCount = ({ layers }: Environment): string => `${layers.length} layer${layers.length === 1 ? '' : 's'}`;

/** `occurrences` and `sample`, drawing enough random points for each of `algorithms`. */
export function samplingSteps(
  sampling: Omit<Sampling, 'environment'> & { environment?: Environment },
  algorithms: AlgorithmChoice[],
  { prefix, label }: Naming = UNPREFIXED,
): StepDraft[] {
  const { occurrences, environment, spatiallyUnique, environmentallyUnique, seed } = sampling;
  const { path, source } = occurrences.file;
  const occurrencesStep = `${prefix}occurrences`;
  return [
    draftStep(occurrencesKind, {
      id: occurrencesStep,
      summary: `read ${occurrences.group?.value ?? 'the points'} from ${basename(path)}`,
      params: occurrences,
      reads: [file(path, source)],
      source,
    }),
    draftStep(sampleKind, {
      id: `${prefix}sample`,
      summary: environment
        ? `look the points up in ${layerCount(environment)}`
        : 'take the values stored with the points',
      params: {
        occurrencesStep,
        occurrences: occurrences.file,
        environment,
        spatiallyUnique,
        environmentallyUnique,
        ...layerNeedsOf(algorithms),
        seed,
        label,
      },
      uses: [occurrencesStep],
      reads: readsOf(environment),
      source: environment?.layers[0].source ?? source,
    }),
  ];
}

export function assessStep(
  assessment: { model: ModelSource; sampleStep: string; statistics: Statistics; outputModel?: NamedFile },
  source: StepDraft['source'],
  { prefix, label }: Naming = UNPREFIXED,
): StepDraft {
  const { model, sampleStep, outputModel } = assessment;
  const { uses, reads } = modelInputs(model);
  return draftStep(assessKind, {
    id: `${prefix}assess`,
    summary: `assess the model on its points${outputModel ? `, and write ${basename(outputModel.path)}` : ''}`,
    params: { ...assessment, label },
    uses: [sampleStep, ...uses],
    reads,
    writes: outputModel ? [file(outputModel.path, outputModel.source)] : [],
    source,
  });
}

/** `fit`, and `assess`, which also writes the model XML. Several models may share one `sampleStep`. */
export function modelSteps(creation: Creation, sampleStep: string, naming = UNPREFIXED): StepDraft[] {
  const { algorithm, environment, seed, statistics, outputModel } = creation;
  const source = algorithm.source ?? creation.occurrences.file.source;
  const fitStep = `${naming.prefix}fit`;
  return [
    draftStep(fitKind, {
      id: fitStep,
      summary: `fit ${algorithm.id}`,
      params: { sampleStep, environment, algorithm, seed },
      uses: [sampleStep],
      source,
    }),
    assessStep({ model: { fitStep }, sampleStep, statistics, outputModel }, source, naming),
  ];
}

/** `project` and `write`. With `sampleStep`, the report's map shows that step's points. */
export function projectionSteps(
  { environment, template, file: output, type }: Projection,
  model: ModelSource,
  sampleStep: string | undefined,
  { prefix, label }: Naming = UNPREFIXED,
): StepDraft[] {
  const { path, source } = output;
  const { uses, reads } = modelInputs(model);
  const projectStep = `${prefix}project`;
  const stem = path.slice(0, path.length - extname(path).length);
  const sidecars = MAP_EXTENSIONS[type] === '.asc' ? [`${stem}.prj`, `${path}.aux.xml`] : [];
  const extent =
    environment.layers.length > 0
      ? `${layerCount(environment)} within ${basename(maskOf(environment).path)}`
      : 'its own layers';
  return [
    draftStep(projectKind, {
      id: projectStep,
      summary: `project the model on ${extent}`,
      params: { model, environment, template, type },
      uses,
      reads: [...reads, ...readsOf(environment, template)],
      source,
    }),
    draftStep(writeKind, {
      id: `${prefix}write`,
      summary: `write ${basename(path)} as ${type}`,
      params: { projectStep, sampleStep, file: output, label },
      uses: sampleStep === undefined ? [projectStep] : [projectStep, sampleStep],
      writes: [file(path, source), ...sidecars.map((sidecar) => optional(file(sidecar, source)))],
      source,
    }),
  ];
}
