// The model that a fit begins with: drawn at random to suit the data, or taken from `startFrom`.
import type { Training } from '../../../../compiler/gom/model-kinds.js';
import { Random } from '../../../../numerics/random.js';
import type { Named } from '../../../../specs/gom/spec.js';
import { UserError } from '../../../../specs/shared/diagnostics.js';
import { initialParameters, parameterCount } from '../../../neural/network.js';
import { assertComplete, type Warn } from '../encode.js';
import { columnOf, type Rows } from '../query/rows.js';
import { asInputModel, readModel } from '../saved/folder.js';
import { type Feature, type Field, type InputModel, type Model, networkOf, producedNames } from '../saved/model.js';
import { assertTarget } from '../saved/source.js';
import { formatLayer, layerOf } from '../saved/structure.js';
import { commonest, countLevels, learnLevels, learnScaling } from './learn-fields.js';

const SHOWN_LEVELS = 20;
const MOST_PARAMETERS = 20_000_000;

export const listedFeatures = ({ cts, cat, emb }: Training): Named[] => [...cts, ...cat, ...emb];

export function readInputModels({ inputModels }: Training): InputModel[] {
  return inputModels.map(({ name, location, targets }) =>
    asInputModel(name, readModel(location.path, location.source), targets, location.source),
  );
}

/** Its structure stands; whatever the spec says otherwise is pointed out. */
export function readStartFrom(training: Training, warn: Warn): Model | undefined {
  const { startFrom, target, targetType, layers } = training;
  if (!startFrom) return undefined;
  const model = readModel(startFrom.path, startFrom.source);
  assertTarget(model, { field: target, type: { value: targetType, source: target.source } });
  const listed = listedFeatures(training);
  const inputs = model.features.map(({ field }) => field.name);
  const unlisted = inputs.filter((input) => !listed.some(({ name }) => name === input));
  if (unlisted.length > 0) {
    const message = `the model in startFrom needs ${unlisted.join(', ')}, which cts, cat and emb do not list`;
    throw new UserError('feature-missing', message, startFrom.source);
  }
  for (const { name, source } of listed.filter((field) => !inputs.includes(field.name))) {
    warn('unused-feature', `${name} is not used: the model in startFrom has no such input`, source);
  }
  const saved = model.layers.map(formatLayer).join(' ');
  if (layers.length > 0 && layers.map(layerOf).map(formatLayer).join(' ') !== saved) {
    warn(
      'unused-layers',
      `the layers of the model in startFrom are used in place of these: ${saved}`,
      layers[0].source,
    );
  }
  return model;
}

async function withFreshDefault(rows: Rows, field: Field): Promise<Field> {
  if (field.role === 'continuous') return field;
  const counts = new Map((await countLevels(rows, field.name)).map(({ level, count }) => [level, count]));
  return { ...field, defaultCode: commonest(field.levels.map((level) => counts.get(level) ?? 0)) };
}

/** Keeps the levels, scaling and parameters; only the commonest levels follow the new data. */
export async function continuedModel(saved: Model, inputModels: InputModel[], rows: Rows): Promise<Model> {
  const features: Feature[] = [];
  for (const feature of saved.features)
    features.push({ ...feature, field: await withFreshDefault(rows, feature.field) });
  return { ...saved, features, target: await withFreshDefault(rows, saved.target), inputModels };
}

function assertOutputSize({ layers, modelQuery }: Training, target: Field): void {
  const last = layers[layers.length - 1];
  if (target.role !== 'categorical' || last.type !== 'fc' || last.size === target.levels.length) return;
  const { name, levels } = target;
  const shown = levels.slice(0, SHOWN_LEVELS).join(', ') + (levels.length > SHOWN_LEVELS ? ', …' : '');
  const has = `${levels.length} level${levels.length === 1 ? '' : 's'} in ${modelQuery.key} (${shown})`;
  const suggestion = levels.length > 1 ? `write size:${levels.length}` : 'a fit needs rows of at least two levels';
  throw new UserError(
    'output-size',
    `the last layer has size ${last.size}, but ${name} has ${has}`,
    last.source,
    suggestion,
  );
}

export async function freshModel(training: Training, inputModels: InputModel[], rows: Rows): Promise<Model> {
  const produced = producedNames(inputModels);
  const names = [...listedFeatures(training), training.target].map(({ name }) => name);
  await assertComplete(
    rows,
    names.filter((name) => !produced.includes(name)),
  );
  const target = await (training.targetType === 'cat' ? learnLevels : learnScaling)(rows, training.target.name);
  assertOutputSize(training, target);

  const features: Feature[] = [];
  for (const { name } of training.cts) {
    features.push({ field: produced.includes(name) ? { role: 'continuous', name } : await learnScaling(rows, name) });
  }
  for (const { name } of training.cat) features.push({ field: await learnLevels(rows, name) });
  for (const { name, dimensions } of training.emb)
    features.push({ field: await learnLevels(rows, name), embeddingSize: dimensions });
  const layers = training.layers.map(layerOf);
  const network = networkOf({ features, layers });
  if (parameterCount(network) > MOST_PARAMETERS) {
    const [count, limit] = [parameterCount(network), MOST_PARAMETERS].map((each) => each.toLocaleString('en-US'));
    throw new UserError('over-limit', `${count} parameters is over the limit of ${limit}`, training.layers[0].source);
  }
  const parameters = Float64Array.from(initialParameters(network, Random.seeded(training.plan.seed, 'initial')));
  return { features, layers, target, otherFields: [], parameters, inputModels };
}

/** Saves the levels of `addlCat` fields with the model, where a later assessment finds them. */
export async function withAddlCat(model: Model, addlCat: Named[], rows: Rows): Promise<Model> {
  const known = [model.target, ...model.features.map(({ field }) => field), ...model.otherFields].map(
    ({ name }) => name,
  );
  const otherFields = [...model.otherFields];
  for (const { name } of addlCat.filter((field) => !known.includes(field.name) && rows.columns.has(field.name))) {
    // The file format has no floating-point levels, and none for a column that is all NULL.
    const field = columnOf(rows, name).type === 'float' ? undefined : await learnLevels(rows, name);
    if (field?.levels.length) otherFields.push(field);
  }
  return { ...model, otherFields };
}
