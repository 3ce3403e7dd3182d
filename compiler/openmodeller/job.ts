// The graph of a job. Its tasks share nothing but a species' sample, so one that fails leaves the others alone.
import { basename, join } from 'node:path';
import { type AlgorithmChoice, chooseAlgorithm } from '../../specs/openmodeller/algorithm-choice.js';
import {
  type JobDocument,
  type JobTask,
  modelFileOf,
  type ModelTask,
  occurrencesFileOf,
  parseJobDocument,
  type ProjectionTask,
  type Rasters,
  resultsFolderOf,
} from '../../specs/openmodeller/job.js';
import {
  DEFAULT_SEED,
  type Environment,
  MAP_EXTENSIONS,
  type NamedFile,
  type Sampling,
} from '../../specs/openmodeller/request.js';
import type { SourceSpan } from '../../specs/shared/diagnostics.js';
import type { StepDraft } from '../kind.js';
import type { Lowered, LoweringContext } from '../lowering.js';
import { modelSteps, type Naming, projectionSteps, samplingSteps } from './steps.js';

/** A step's id is its owner, a slash and its kind. The owner is a task, or for sampling a species. */
const namingOf = (owner: string): Naming => ({ prefix: `${owner}/`, label: owner });
export const ownerOfStep = (stepId: string): string => stepId.slice(0, stepId.indexOf('/'));
export const ownersOfTask = (task: JobTask): string[] =>
  task.type === 'model' ? [task.speciesId, task.id] : [task.id];

/** A model keeps only the file names of its layers, which is how a reprojection finds them in another dataset. */
const named = (path: string, source: SourceSpan): NamedFile => ({ path, name: basename(path), source });

function environmentOf({ layers, mask }: Rasters, source: SourceSpan): Environment {
  return {
    layers: layers.map(({ path, categorical }) => ({ ...named(path, source), categorical })),
    mask: named(mask, source),
  };
}

class JobLowering {
  private readonly spans = new Map<string, SourceSpan>();

  constructor(
    private readonly document: JobDocument,
    private readonly context: LoweringContext,
  ) {
    const { source } = context;
    for (const { 1: id, index } of source.text.matchAll(/"id": *"([^"]*)"/g)) this.spans.set(id, source.spanAt(index));
  }

  steps(): StepDraft[] {
    const { tasks } = this.document;
    const models = tasks.filter((task) => task.type === 'model');
    const speciesIds = [...new Set(models.map(({ speciesId }) => speciesId))];
    return [
      ...speciesIds.flatMap((id) => this.speciesSteps(models.filter(({ speciesId }) => speciesId === id))),
      ...tasks.flatMap((task) => (task.type === 'projection' ? this.mapSteps(task) : [])),
    ];
  }

  private spanOf({ id }: JobTask): SourceSpan {
    return this.spans.get(id) ?? this.context.source.span(1);
  }

  private fileOf(task: JobTask, ...below: string[]): NamedFile {
    return named(join(this.context.paths.specFolder, ...below), this.spanOf(task));
  }

  private algorithmOf(task: ModelTask): AlgorithmChoice {
    const source = this.spanOf(task);
    const given = Object.entries(task.parameters).map(([id, value]) => ({ id, value, source }));
    return chooseAlgorithm(task.algorithmId, given, source, this.context.diagnostics);
  }

  /** `models` are the tasks of one species. */
  private speciesSteps(models: ModelTask[]): StepDraft[] {
    const [first] = models;
    const { speciesId, speciesName, rasters } = first;
    const source = this.spanOf(first);
    const sampling: Sampling = {
      ...(this.document.sampling ?? { spatiallyUnique: false, environmentallyUnique: false, seed: DEFAULT_SEED }),
      occurrences: { file: this.fileOf(first, occurrencesFileOf(speciesId)), group: { value: speciesName, source } },
      environment: environmentOf(rasters, source),
    };
    const algorithms = models.map((task) => this.algorithmOf(task));
    if (this.context.diagnostics.hasErrors) return [];
    const statistics = { confusionMatrix: true, auc: true };
    return [
      ...samplingSteps(sampling, algorithms, namingOf(speciesId)),
      ...models.flatMap((task, index) => {
        const outputModel = this.fileOf(task, resultsFolderOf(task.id), 'model.xml');
        return modelSteps(
          { ...sampling, algorithm: algorithms[index], statistics, outputModel },
          `${speciesId}/sample`,
          namingOf(task.id),
        );
      }),
    ];
  }

  private mapSteps(task: ProjectionTask): StepDraft[] {
    const { kind, outputType: type } = this.document;
    const file = this.fileOf(task, resultsFolderOf(task.id), `map${MAP_EXTENSIONS[type]}`);
    const projection = { environment: environmentOf(task.rasters, this.spanOf(task)), file, type };
    return kind === 'creation'
      ? projectionSteps(projection, { fitStep: `${task.modelId}/fit` }, `${task.speciesId}/sample`, namingOf(task.id))
      : projectionSteps(
          projection,
          { file: this.fileOf(task, modelFileOf(task.modelId)) },
          undefined,
          namingOf(task.id),
        );
  }
}

export function lowerJob(context: LoweringContext): Lowered | undefined {
  const { source, options, diagnostics } = context;
  if (Object.keys(options.set).length > 0)
    diagnostics.error('bad-option', 'a frozen job takes no --set', source.span(1));
  const document = parseJobDocument(source);
  const steps = new JobLowering(document, context).steps();
  const count = document.tasks.length;
  return diagnostics.hasErrors
    ? undefined
    : { title: `${document.kind} job of ${count} task${count === 1 ? '' : 's'}`, steps };
}
