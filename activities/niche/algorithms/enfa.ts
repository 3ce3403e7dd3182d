import { Matrix } from 'ml-matrix';
import { element } from '../../../specs/openmodeller/xml.js';
import type { Algorithm, Training, Values } from '../algorithm.js';
import {
  columnsOf,
  covarianceOf,
  deviationOf,
  dot,
  eigenOf,
  flatten,
  inverseRootOf,
  meanOf,
  rowsOf,
  sum,
} from '../statistics.js';
import { absencesOrRandom, cannotFit, singularCovariance, spreadOf } from '../training.js';

/** Below this, a squared distance is that of a presence to itself, blurred by rounding. */
const SAME_PLACE = 1e-22;
/** A presence's own cell ties with it, and must do so whoever did the rounding. */
const TIE = 1 + 1e-12;

/** Marginality first, then the factors of specialisation. The axes are columns of length 1. */
function factorsOf(
  training: Training,
  presences: Values[],
  background: Values[],
): { eigenvalues: number[]; eigenvectors: Matrix; axes: Matrix } {
  const layers = training.layers.length;
  const root = inverseRootOf(covarianceOf(presences));
  if (!root) throw singularCovariance(training);
  const marginality = Matrix.columnVector([...meanOf(presences)]);
  if (marginality.norm() === 0) throw cannotFit(training, 'the presences have the same mean as the background');
  const ratio = root.mmul(covarianceOf(background)).mmul(root);
  const direction = root.mmul(marginality);
  direction.div(direction.norm());
  const across = Matrix.eye(layers).sub(direction.mmul(direction.transpose()));
  const specialisation = across.mmul(ratio).mmul(across);
  const { values, vectors } = eigenOf(specialisation);
  const axes = root.mmul(vectors);
  axes.addColumn(0, marginality).removeColumn(layers);
  for (let axis = 0; axis < layers; axis++) axes.mulColumn(axis, 1 / axes.getColumnVector(axis).norm());
  return { eigenvalues: [ratio.trace() - specialisation.trace(), ...values.slice(0, -1)], eigenvectors: vectors, axes };
}

function factorsToKeep(
  shares: number[],
  { DiscardMethod, RetainComponents, RetainVariation }: Record<string, number>,
): number {
  const count = shares.length;
  if (DiscardMethod === 0) return Math.min(count, RetainComponents);
  if (DiscardMethod === 1)
    return shares.findIndex((_, at) => sum(shares.slice(0, at + 1)) >= RetainVariation) + 1 || count;
  const brokenStick = (rank: number): number =>
    sum(shares.map((_, piece) => (piece >= rank ? 1 / piece : 0))) / (count - 1);
  const first = shares.findIndex((share, rank) => rank >= 1 && share / (1 - shares[0]) <= brokenStick(rank));
  return first > 1 ? first : count;
}

/** Of the weighted distances from `place` to the presences, whose scores lie row by row in `scores`. */
function geometricMean(place: Values, scores: Float64Array, weights: Float64Array): number {
  const width = place.length;
  let [logarithm, product] = [0, 1];
  for (let row = 0; row < scores.length; row += width) {
    let square = 0;
    for (let at = 0; at < weights.length; at++) {
      const gap = place[at] - scores[row + at];
      square += weights[at] * gap * gap;
    }
    if (square > SAME_PLACE) product *= square;
    // One logarithm serves many distances.
    if (product < 1e-200 || product > 1e200) [logarithm, product] = [logarithm + Math.log(product), 1];
  }
  // The 1 is openModeller's. It scales every mean alike, but the stored means have it.
  return Math.exp((1 + (logarithm + Math.log(product)) / 2) / (scores.length / width));
}

export const algorithm: Algorithm = {
  fewestPresences: 2,

  async fit(training, parameters) {
    const raw = absencesOrRandom(training, parameters.NumberOfBackgroundPoints);
    const [mean, deviation] = [meanOf(raw), spreadOf(training, raw, 'background point')];
    const [presences, background] = [training.presences, raw].map((points) =>
      points.map((point) => point.map((value, at) => (value - mean[at]) / deviation[at])),
    );
    const { eigenvalues, eigenvectors, axes } = factorsOf(training, presences, background);
    const sizes = eigenvalues.map(Math.abs);
    const kept = factorsToKeep(
      sizes.map((size) => size / sum(sizes)),
      parameters,
    );
    const weights = Float64Array.from(sizes, (size, at) => (at < kept ? size / sum(sizes.slice(0, kept)) : 0));
    const scores = flatten(new Matrix(presences).mmul(axes).to2DArray());
    const means: number[] = [];
    for (const place of rowsOf(scores, mean.length)) {
      means.push(geometricMean(place, scores, weights.subarray(0, kept)));
      await training.host.pause();
    }
    return {
      model: element('Enfa', {
        Marginality: Math.hypot(...meanOf(presences)) / 1.96,
        Specialisation: Math.sqrt(sum(sizes) / sizes.length),
        RetainedComponents: kept,
        AvgBackgroundVector: mean,
        StddevBackgroundVector: deviation,
        AvgVector: meanOf(presences),
        StddevVector: deviationOf(presences),
        EigenvalueVector: eigenvalues,
        FactorWeights: weights,
        EigenvectorMatrix: eigenvectors.to1DArray(),
        ScoreMatrix: axes.to1DArray(),
        EnvironmentFactorMatrix: scores,
        LocalityGeomeans: means.sort((a, b) => a - b),
      }),
    };
  },

  load({ model, layers }) {
    const xml = model.child('Enfa');
    const [mean, deviation] = [
      xml.numbers('AvgBackgroundVector', layers),
      xml.numbers('StddevBackgroundVector', layers),
    ];
    const kept = xml.integer('RetainedComponents', 1, layers);
    const weights = xml.numbers('FactorWeights', layers).subarray(0, kept);
    const axes = columnsOf(rowsOf(xml.numbers('ScoreMatrix', layers * layers), layers)).slice(0, kept);
    const means = xml.numbers('LocalityGeomeans').sort();
    const scores = xml.numbers('EnvironmentFactorMatrix', means.length * layers);
    if (means.length === 0) throw xml.fault('holds no presence');
    const [standard, place] = [new Float64Array(layers), new Float64Array(layers)];
    return {
      predict(values) {
        for (let at = 0; at < layers; at++) standard[at] = (values[at] - mean[at]) / deviation[at];
        for (let at = 0; at < kept; at++) place[at] = dot(standard, axes[at]);
        const own = geometricMean(place, scores, weights) * TIE;
        let further = 0;
        while (further < means.length && means[means.length - 1 - further] > own) further++;
        return further / means.length;
      },
      facts: {
        Marginality: xml.number('Marginality'),
        Specialisation: xml.number('Specialisation'),
        'Factors kept': kept,
      },
      byLayer: Object.fromEntries(axes.map((axis, at) => [at === 0 ? 'Marginality' : `Specialisation ${at}`, axis])),
    };
  },
};
