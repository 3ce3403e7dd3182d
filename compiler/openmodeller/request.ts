// The graph of one request file.
import { existsSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { RequestReader } from '../../specs/openmodeller/request-reader.js';
import type {
  Creation,
  Environment,
  NamedFile,
  Request,
  RequestedProjection,
} from '../../specs/openmodeller/request.js';
import type { SavedModel } from '../../specs/openmodeller/saved-model.js';
import { UserError } from '../../specs/shared/diagnostics.js';
import type { PathResolver } from '../../specs/shared/paths.js';
import type { Lowered, LoweringContext } from '../lowering.js';
import { checkLayersMatch, checkOutputsAreApart } from './checks.js';
import { assessStep, modelSteps, projectionSteps, samplingSteps } from './steps.js';

function lowerCreation(
  creation: Creation,
  projection: RequestedProjection | undefined,
  { diagnostics }: LoweringContext,
): Lowered {
  const { algorithm, environment, occurrences } = creation;
  const categorical = environment.layers.find((layer) => layer.categorical);
  if (categorical) {
    const message = `${algorithm.id} takes the classes of a categorical layer as ordinary numbers`;
    diagnostics.warning('categorical-layer', message, categorical.source);
  }
  const steps = [...samplingSteps(creation, [algorithm]), ...modelSteps(creation, 'sample')];
  if (projection) {
    const target = projection.environment ?? environment;
    checkLayersMatch(environment.layers, target.layers, diagnostics);
    steps.push(...projectionSteps({ ...projection, environment: target }, { fitStep: 'fit' }, 'sample'));
  }
  return { title: `${occurrences.group?.value ?? basename(occurrences.file.path)}: ${algorithm.id}`, steps };
}

/** A model names its layers as its own request did, so they are also looked for beside the model. */
function trainingEnvironment(
  { layers, mask }: SavedModel,
  { path, source }: NamedFile,
  paths: PathResolver,
): Environment {
  const besideModel = paths.from(dirname(path));
  const located = (name: string): NamedFile => ({
    path: paths.find(name) ?? besideModel.find(name) ?? paths.input(name),
    name,
    source,
  });
  return {
    layers: layers.map(({ name, categorical }) => ({ ...located(name), categorical })),
    mask: mask === undefined ? undefined : located(mask),
  };
}

const isAtHand = ({ layers, mask }: Environment): boolean =>
  layers.length > 0 && [...layers, mask].every((each) => each === undefined || existsSync(each.path));

async function lowerInputModel(
  { inputModel: file, statistics, seed, projection }: Extract<Request, { inputModel: NamedFile }>,
  { options, paths, diagnostics }: LoweringContext,
): Promise<Lowered> {
  const { readSavedModel } = await import('../../specs/openmodeller/saved-model.js');
  // A plan may be asked for before the model is there.
  const saved = options.checkInputs || existsSync(file.path) ? readSavedModel(file.path, file.source) : undefined;
  const training = saved ? trainingEnvironment(saved, file, paths) : { layers: [] };
  const sampleStep = !saved || saved.hasPresences ? 'sample' : undefined;
  const steps = [];
  if (sampleStep) {
    // The points carry their values. The layers serve only to draw random points in place of absences.
    const environment = statistics.auc && !saved?.hasAbsences && isAtHand(training) ? training : undefined;
    const sampling = { occurrences: { file }, environment, spatiallyUnique: false, environmentallyUnique: false, seed };
    steps.push(...samplingSteps(sampling, []), assessStep({ model: { file }, sampleStep, statistics }, file.source));
  } else if (!projection) {
    throw new UserError(
      'nothing-to-do',
      'the model holds no points to assess it on, and there is no Output file',
      file.source,
    );
  }
  if (projection) {
    const environment = projection.environment ?? training;
    if (training.layers.length > 0) checkLayersMatch(training.layers, environment.layers, diagnostics);
    if (
      saved &&
      !projection.environment &&
      (options.checkInputs ? !isAtHand(training) : training.layers.length === 0)
    ) {
      const message = 'there is no Output map, and the layers that the model was trained on are not at hand';
      throw new UserError('key-missing', message, projection.file.source, 'add an Output map line for each layer');
    }
    steps.push(...projectionSteps({ ...projection, environment }, { file }, sampleStep));
  }
  return { title: `${basename(file.path)}${saved ? `: ${saved.algorithmId}` : ''}`, steps };
}

export async function lowerRequest(context: LoweringContext): Promise<Lowered | undefined> {
  const { source, options, paths, diagnostics } = context;
  const request = new RequestReader(source, options.set, paths, diagnostics).request();
  if (!request) return undefined;
  const lowered =
    'creation' in request
      ? lowerCreation(request.creation, request.projection, context)
      : await lowerInputModel(request, context);
  checkOutputsAreApart(lowered.steps, diagnostics);
  return lowered;
}
