import { complete, type KeyReader, type Need } from './key-reader.js';
import { parseLayer } from './layer.js';
import type { Phrase } from './phrase.js';
import type { InputModel, Layer, Located, ModelStage, Named } from './spec.js';
import { parseQuery } from './sql.js';
import { parseColumnSums, parseDecimal, parseEmbeddings, parseFields, parseWhole } from './values.js';

/** What goMortgage falls back on. */
const DEFAULT_LEARNING_RATE = 0.001;

type Locate = (value: Phrase) => Located;

function readLayers(keys: KeyReader, need: Need): Layer[] {
  const numbers = keys.startingWith('layer').map(({ key }) => Number(key.slice('layer'.length)));
  if (numbers.length === 0 && !keys.entry('startFrom')) keys.missing('layer1', need);
  return numbers
    .sort((a, b) => a - b)
    .flatMap((number, index) => {
      const expected = index === 0 ? 1 : numbers[index - 1] + 1;
      const source = keys.entry(`layer${number}`)?.keySource ?? need.source;
      if (number === 0) keys.diagnostics.error('bad-value', 'layers are numbered from 1', source);
      else if (number !== expected) keys.missing(`layer${expected}`, { by: `layer${number}`, source });
      return keys.required(`layer${number}`, parseLayer, need) ?? [];
    });
}

function readLearningRate(keys: KeyReader, need: Need): ModelStage['learningRate'] | undefined {
  const [constant, start, end] = ['', 'Start', 'End'].map((ending) => keys.entry(`learningRate${ending}`));
  const first = constant ?? start ?? end;
  if (!first) {
    keys.missing('learningRate', need);
    return undefined;
  }
  for (const overruled of constant ? [start, end] : []) {
    if (overruled)
      keys.diagnostics.warning('unused-key', `learningRate overrides ${overruled.key}`, overruled.keySource);
  }
  const rateAt = (ending: string): number | undefined =>
    keys.required(`learningRate${constant ? '' : ending}`, (value) => parseDecimal(value, 0), {
      by: first.key,
      source: first.keySource,
    });
  const rate = complete({ start: rateAt('Start'), end: rateAt('End') });
  if (rate?.start !== 0) return rate;
  const message = `a learning rate of 0 stands for a constant ${DEFAULT_LEARNING_RATE}`;
  keys.diagnostics.warning('default-rate', message, first.value.source);
  return { start: DEFAULT_LEARNING_RATE, end: DEFAULT_LEARNING_RATE };
}

function readInputModels(keys: KeyReader, locate: Locate): InputModel[] {
  const declared = keys.startingWith('inputModel').flatMap(({ value }) => value.split(','));
  const names = new Set<string>();
  const models = declared.flatMap(({ text, source }) => {
    const name = text.replace(/\s/g, '');
    if (names.has(name)) keys.diagnostics.error('duplicate-name', `there is already an input model ${name}`, source);
    names.add(name);
    const need = { by: `inputModel ${name}`, source };
    const location = keys.required(`location${name}`, locate, need);
    return complete({ name, source, location, targets: keys.required(`targets${name}`, parseColumnSums, need) }) ?? [];
  });
  for (const family of ['location', 'targets']) {
    for (const { key, keySource } of keys.startingWith(family)) {
      const name = key.slice(family.length);
      if (!names.has(name)) keys.diagnostics.warning('unused-key', `no inputModel is called "${name}"`, keySource);
    }
  }
  return models;
}

function checkFeatures(keys: KeyReader, features: Named[], need: Need): void {
  if (!['cts', 'cat', 'emb'].some((key) => keys.entry(key)?.value.split(',;').length)) {
    keys.missing('at least one feature in cts, cat or emb', need);
  }
  const target = keys.entry('target')?.value.text;
  for (const { name, source } of features) {
    if (name === target) keys.diagnostics.error('bad-value', `the target ${name} cannot also be a feature`, source);
  }
}

function readEarlyStopping(keys: KeyReader): number {
  const patience = keys.optional('earlyStopping', (value) => parseWhole(value, 0)) ?? 0;
  if (patience === 0 || keys.entry('validateQuery')) return patience;
  const at = keys.entry('earlyStopping')?.keySource;
  keys.diagnostics.warning('unused-key', 'earlyStopping has no effect without validateQuery', at);
  return 0;
}

export function readModelStage(keys: KeyReader, need: Need, locate: Locate): ModelStage | undefined {
  const cts = keys.optional('cts', parseFields) ?? [];
  const cat = keys.optional('cat', parseFields) ?? [];
  const emb = keys.optional('emb', parseEmbeddings) ?? [];
  checkFeatures(keys, [...cts, ...cat, ...emb], need);
  const continuous = new Set(cts.map(({ name }) => name));
  for (const { name, source } of [...cat, ...emb].filter((field) => continuous.has(field.name))) {
    keys.diagnostics.error(
      'duplicate-name',
      `${name} is in cts too; it cannot be both continuous and categorical`,
      source,
    );
  }
  const validateQuery = keys.optional('validateQuery', parseQuery);
  const startFrom = keys.optional('startFrom', locate);
  const stage = complete({
    layers: readLayers(keys, need),
    epochs: keys.required('epochs', (value) => parseWhole(value, 1), need),
    batchSize: keys.required('batchSize', (value) => parseWhole(value, 1), need),
    learningRate: readLearningRate(keys, need),
    l2Reg: keys.optional('l2Reg', (value) => parseDecimal(value, 0)) ?? 0,
    earlyStopping: readEarlyStopping(keys),
    modelQuery: keys.required('modelQuery', parseQuery, need),
    inputModels: readInputModels(keys, locate),
  });
  return stage && { ...stage, cts, cat, emb, validateQuery, startFrom, source: need.source };
}
