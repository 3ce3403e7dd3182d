// The features of a maximum-entropy model: functions of the layers with values from 0 to 1.
import { element, type XmlElement } from '../../../../specs/openmodeller/xml.js';
import type { OnnxGraph, Value } from '../../../onnx/graph.js';
import type { Values } from '../../algorithm.js';
import { clamp } from '../../statistics.js';

export const [LINEAR, QUADRATIC, PRODUCT, HINGE, THRESHOLD] = [0, 1, 2, 3, 4];

export interface Feature {
  type: number;
  layer: number;
  /** The layer that `layer` is multiplied by, or -1. */
  other: number;
  /** -1 for a hinge on the negated layer. */
  sign: number;
  /** The feature rises from 0 here to 1 at `high`. A threshold feature jumps just above `low`. */
  low: number;
  high: number;
  weight: number;
}

export function termOf({ layer, other, sign }: Pick<Feature, 'layer' | 'other' | 'sign'>, values: Values): number {
  return sign * values[layer] * (other < 0 ? 1 : values[other]);
}

export function valueOf(feature: Feature, values: Values): number {
  const { type, low, high } = feature;
  const term = termOf(feature, values);
  if (type === THRESHOLD) return term > low ? 1 : 0;
  return high > low ? clamp((term - low) / (high - low), 0, 1) : 0;
}

export function featureElement({ type: Type, layer, other, sign, low, high, weight: Lambda }: Feature): XmlElement {
  if (Type === THRESHOLD) return element('Feature', { Type, Ref: layer, Threshold: low, Lambda });
  const references = Type === PRODUCT ? { Ref1: layer, Ref2: other } : { Ref: layer };
  const Reverse = Type === HINGE ? Number(sign < 0) : undefined;
  return element('Feature', { Type, Reverse, ...references, Min: low, Max: high, Lambda });
}

export function readFeature(xml: XmlElement, layers: number): Feature {
  const type = xml.integer('Type', LINEAR, THRESHOLD);
  const layer = xml.integer(type === PRODUCT ? 'Ref1' : 'Ref', 0, layers - 1);
  return {
    type,
    layer,
    other: type === PRODUCT ? xml.integer('Ref2', 0, layers - 1) : type === QUADRATIC ? layer : -1,
    sign: type === HINGE && xml.number('Reverse') === 1 ? -1 : 1,
    low: xml.number(type === THRESHOLD ? 'Threshold' : 'Min'),
    high: xml.number(type === THRESHOLD ? 'Threshold' : 'Max'),
    weight: xml.number('Lambda'),
  };
}

/** The weighted sum of the features, as ONNX operators on float64 [layers, places]. */
export function buildScores(graph: OnnxGraph, values: Value, features: Feature[]): Value {
  const rows = (indices: number[]): Value => graph.op('Gather', [values, graph.integers(indices)], { axis: 0 });
  const groupSum = (group: Feature[]): Value => {
    const column = (of: (feature: Feature) => number): Value =>
      graph.constant(Float64Array.from(group, of), [group.length, 1]);
    const weighted = (heights: Value): Value =>
      graph.op('MatMul', [
        graph.constant(
          Float64Array.from(group, ({ weight }) => weight),
          [1, group.length],
        ),
        heights,
      ]);
    let terms = rows(group.map(({ layer }) => layer));
    if (group[0].type === THRESHOLD)
      return weighted(graph.cast(graph.op('Greater', [terms, column(({ low }) => low)]), 'float64'));
    if (group[0].other >= 0) terms = graph.op('Mul', [terms, rows(group.map(({ other }) => other))]);
    const moved = graph.op('Sub', [terms, column(({ sign, low }) => sign * low)]);
    const ramps = graph.op('Mul', [moved, column(({ sign, low, high }) => (high > low ? sign / (high - low) : 0))]);
    return weighted(graph.op('Clip', [ramps, graph.scalar(0, 'float64'), graph.scalar(1, 'float64')]));
  };
  return [[LINEAR, HINGE], [QUADRATIC, PRODUCT], [THRESHOLD]]
    .map((types) => features.filter(({ type }) => types.includes(type)))
    .filter((group) => group.length > 0)
    .map(groupSum)
    .reduce((total, part) => graph.op('Add', [total, part]));
}
