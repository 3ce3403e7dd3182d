// A goMortgage model in memory.
import type { Block, Layer, Network, NetworkInput } from '../../../neural/network.js';

export const FILES = {
  fields: 'fieldDefs.jsn',
  structure: 'modelS.nn',
  parameters: 'modelP.nn',
  standalone: 'model.onnx',
  inputModels: 'inputModels',
  targets: 'targets.spec',
} as const;

export const LEVEL_KINDS = ['string', 'int32', 'int64', 'date'] as const;

export interface ContinuousField {
  role: 'continuous';
  name: string;
  /** Absent for a field that enters as it is. */
  scaling?: { mean: number; deviation: number };
}

export interface CategoricalField {
  role: 'categorical';
  name: string;
  kind: (typeof LEVEL_KINDS)[number];
  /** By code. Dates are written 2020-01-31. */
  levels: string[];
  /** What a level that the fit never saw is scored as. */
  defaultCode: number;
}

export type Field = ContinuousField | CategoricalField;

export interface Feature {
  field: Field;
  /** Absent for a one-hot or a continuous feature. */
  embeddingSize?: number;
}

export interface InputModel {
  name: string;
  model: Model;
  /** Each gives a feature: the log-odds of the sum of these output columns. */
  targets: { name: string; columns: number[] }[];
}

export interface Model {
  /** In the order of the first layer's inputs, which has the embeddings last. */
  features: Feature[];
  layers: Layer[];
  target: Field;
  /** Saved with the model, but no input of it: the `addlCat` fields and the like. */
  otherFields: Field[];
  /** Laid out by `blocksOf`. */
  parameters: Float64Array;
  inputModels: InputModel[];
}

export type Structure = Pick<Model, 'features' | 'layers'>;

export function inputOf({ field, embeddingSize }: Feature): NetworkInput {
  if (field.role === 'continuous') return { type: 'continuous' };
  const levels = field.levels.length;
  return embeddingSize === undefined ? { type: 'oneHot', levels } : { type: 'embedding', levels, size: embeddingSize };
}

export const networkOf = ({ features, layers }: Structure): Network => ({ inputs: features.map(inputOf), layers });

export const outputCount = (target: Field): number => (target.role === 'categorical' ? target.levels.length : 1);

/** In modelP.nn. A layer goes by its line in modelS.nn, where the inputs are line 0. */
export function parameterName({ role, owner }: Block, features: Feature[]): string {
  if (role === 'embedding') return `${features[owner].field.name}OhEmbed`;
  return `${role === 'weights' ? 'lWeights' : 'lBias'}${owner + 1}`;
}

/** The features that input models give, nested ones included. */
export function producedNames(inputModels: InputModel[]): string[] {
  return inputModels.flatMap(({ model, targets }) => [
    ...producedNames(model.inputModels),
    ...targets.map(({ name }) => name),
  ]);
}

/** The columns that these features, and the input models, read. */
export function rawNames(featureNames: string[], inputModels: InputModel[]): string[] {
  const produced = producedNames(inputModels);
  return [
    ...featureNames.filter((name) => !produced.includes(name)),
    ...inputModels.flatMap(({ model }) => inputNames(model)),
  ];
}

export const inputNames = ({ features, inputModels }: Model): string[] =>
  rawNames(
    features.map(({ field }) => field.name),
    inputModels,
  );

/** Fields that are saved with these models although scoring does not need them. */
export function spareNames(inputModels: InputModel[]): string[] {
  return inputModels.flatMap(({ model }) => [
    ...[model.target, ...model.otherFields].map(({ name }) => name),
    ...spareNames(model.inputModels),
  ]);
}

export function unscaled({ scaling }: ContinuousField, value: number): number {
  return scaling ? value * scaling.deviation + scaling.mean : value;
}

export function scaled({ scaling }: ContinuousField, value: number): number {
  return scaling ? (value - scaling.mean) / scaling.deviation : value;
}
