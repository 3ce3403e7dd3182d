import type { Query, Training } from '../../../../compiler/gom/model-kinds.js';
import { needsSelected } from '../../../../compiler/gom/model-queries.js';
import type { Named } from '../../../../specs/gom/spec.js';
import type { Examples } from '../../../neural/examples.js';
import { arrange } from '../../../neural/fit.js';
import { digestValue } from '../../../state/digest.js';
import { encodeRows, type Warn } from '../encode.js';
import type { QueryAccess } from '../query/engine.js';
import { type Wanted, withRows } from '../query/pull.js';
import type { Rows } from '../query/rows.js';
import { inputNames, type InputModel, type Model, producedNames, spareNames } from '../saved/model.js';
import { produceFeatures, type ScoringAccess } from '../score.js';
import {
  continuedModel,
  freshModel,
  listedFeatures,
  readInputModels,
  readStartFrom,
  withAddlCat,
} from './starting-model.js';

export interface Prepared {
  model: Model;
  training: Examples;
  validation?: Examples;
  /** Of the encoded rows, in any order. */
  dataDigest: string;
}

function fieldsToPull(training: Training, inputModels: InputModel[], query: Query, others: Named[]): Wanted[] {
  const produced = producedNames(inputModels);
  const citing = (name: string): Named['source'] =>
    training.inputModels.find((each) => each.name === name)?.location.source ??
    training.startFrom?.source ??
    query.source;
  const spare = spareNames(inputModels).filter((name) => needsSelected(query, name));
  return [
    ...[...listedFeatures(training), training.target, ...others].filter(({ name }) => !produced.includes(name)),
    ...inputModels.flatMap(({ name, model }) =>
      inputNames(model).map((input) => ({ name: input, source: citing(name) })),
    ),
    ...spare.map((name) => ({ name, source: query.source, optional: true })),
  ];
}

async function examplesOf(access: ScoringAccess, model: Model, rows: Rows): Promise<Examples> {
  const produced = await produceFeatures(access, model.inputModels, rows);
  return encodeRows(rows, [...model.features, { field: model.target }], produced, access.warn);
}

/** Pulls and encodes the samples, and settles the model to start from. */
export async function prepareFit(
  access: QueryAccess & ScoringAccess & { warn: Warn },
  spec: Training,
  addlCat: Named[],
): Promise<Prepared> {
  const { modelQuery, validateQuery } = spec;
  const saved = readStartFrom(spec, access.warn);
  const given = readInputModels(spec);
  const inputModels = given.length > 0 ? given : (saved?.inputModels ?? []);
  const { model, training } = await withRows(
    access,
    modelQuery,
    fieldsToPull(spec, inputModels, modelQuery, addlCat),
    async (rows) => {
      const start = await (saved ? continuedModel(saved, inputModels, rows) : freshModel(spec, inputModels, rows));
      return { model: await withAddlCat(start, addlCat, rows), training: await examplesOf(access, start, rows) };
    },
  );
  const validation =
    validateQuery &&
    (await withRows(access, validateQuery, fieldsToPull(spec, inputModels, validateQuery, []), (rows) =>
      examplesOf(access, model, rows),
    ));
  const digests = [training, validation].map((examples) => examples && arrange(examples, spec.plan.seed));
  return {
    model,
    training,
    validation,
    dataDigest: digestValue([model.features, model.target, digests]),
  };
}
