// Fits and loads the `<Algorithm>` element of a model, whatever its algorithm.
import { Random } from '../../numerics/random.js';
import { type AlgorithmChoice, algorithmNamed } from '../../specs/openmodeller/algorithm-choice.js';
import { element, type XmlElement } from '../../specs/openmodeller/xml.js';
import { countOf } from '../report/figures.js';
import type { Algorithm, DenseForm, Fitted, LayerCounts, Predictor, Training } from './algorithm.js';
import { Normalisation } from './normalisation.js';
import { cannotFit } from './training.js';

/** `id` must come from the table of algorithms. */
async function implementationOf(id: string): Promise<Algorithm> {
  const name = id.toLowerCase().replaceAll('_', '-');
  return ((await import(/* @vite-ignore */ `./algorithms/${name}.js`)) as { algorithm: Algorithm }).algorithm;
}

export function algorithmElement({ id, parameters }: AlgorithmChoice, { model, normalisation }: Fitted): XmlElement {
  const listed = Object.keys(parameters)
    .sort()
    .map((Id) => element('Parameter', { Id, Value: parameters[Id] }));
  return element('Algorithm', { Id: id, Version: algorithmNamed(id).version }, [
    element('Parameters', {}, listed),
    normalisation?.xml,
    element('Model', {}, [model]),
  ]);
}

export async function fitModel(data: Omit<Training, 'random'>): Promise<XmlElement> {
  const { choice, presences, seed, name } = data;
  const training = { ...data, random: Random.seeded(seed, name) };
  const algorithm = await implementationOf(choice.id);
  if (presences.length < algorithm.fewestPresences) {
    const reason = `it needs ${countOf(algorithm.fewestPresences, 'presence')}, and has ${presences.length}`;
    throw cannotFit(training, reason);
  }
  const numbers = Object.entries(choice.parameters).map(([id, value]) => [id, Number(value)] as const);
  return algorithmElement(choice, await algorithm.fit(training, Object.fromEntries(numbers)));
}

function normalisedForm(dense: DenseForm, { scales, offsets }: Normalisation): DenseForm {
  return {
    ...dense,
    build(graph, values) {
      const scaled = graph.op('Mul', [values, graph.constant(scales, [scales.length, 1])]);
      return dense.build(graph, graph.op('Add', [scaled, graph.constant(offsets, [offsets.length, 1])]));
    },
  };
}

/** The result takes raw layer values. */
export async function loadModel(xml: XmlElement, counts: LayerCounts): Promise<Predictor> {
  const metadata = algorithmNamed(xml.string('Id'), xml.span);
  const parameters = Object.fromEntries([
    ...metadata.parameters.map((each) => [each.id, each.default] as const),
    ...(xml.find('Parameters')?.all('Parameter') ?? []).map(
      (each) => [each.string('Id'), each.string('Value')] as const,
    ),
  ]);
  const member = (nested: XmlElement): Promise<Predictor> => loadModel(nested, counts);
  const algorithm = await implementationOf(metadata.id);
  const predictor = await algorithm.load({ ...counts, model: xml.child('Model'), parameters, member });
  const stored = xml.find('Normalization');
  if (!stored) return predictor;
  const normalisation = Normalisation.read(stored, counts);
  const normalised = new Float64Array(counts.layers);
  return {
    ...predictor,
    constantsWithin: undefined,
    predict: (values) => predictor.predict(normalisation.apply(values, normalised)),
    dense: predictor.dense && normalisedForm(predictor.dense, normalisation),
  };
}
