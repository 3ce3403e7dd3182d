import { element } from '../../../specs/openmodeller/xml.js';
import type { Algorithm, Training, Values } from '../algorithm.js';
import { Normalisation } from '../normalisation.js';
import { chiSquareTail, covarianceOf, dot, inverseRootOf, meanOf, squaredDistance, sum } from '../statistics.js';
import { cannotFit, singularCovariance } from '../training.js';

const [EUCLIDEAN, MAHALANOBIS, MANHATTAN, CHEBYSHEV] = [1, 2, 3, 4];
/** The longest Mahalanobis distance is sought among 2^layers corners. */
const MOST_MAHALANOBIS_LAYERS = 28;

type Metric = (a: Values, b: Values) => number;

const euclidean: Metric = (a, b) => Math.sqrt(squaredDistance(a, b));

const METRICS: Record<number, Metric | undefined> = {
  [EUCLIDEAN]: euclidean,
  // Between whitened points.
  [MAHALANOBIS]: euclidean,
  [MANHATTAN](a, b) {
    let total = 0;
    for (let at = 0; at < a.length; at++) total += Math.abs(a[at] - b[at]);
    return total / a.length;
  },
  [CHEBYSHEV](a, b) {
    let longest = 0;
    for (let at = 0; at < a.length; at++) longest = Math.max(longest, Math.abs(a[at] - b[at]));
    return longest;
  },
};

/** The rows of a symmetric matrix that turns Mahalanobis distance into Euclidean. */
function whiteningOf(points: Values[]): Float64Array[] | undefined {
  return inverseRootOf(covarianceOf(points, points.length))
    ?.to2DArray()
    .map((row) => Float64Array.from(row));
}

/** The longest diagonal of the unit cube. A Gray code reaches each from the last by turning one sign. */
async function longestDiagonal(whitening: Float64Array[], training: Training): Promise<number> {
  const layers = whitening.length;
  const signs = new Float64Array(layers).fill(1);
  const diagonal = Float64Array.from(whitening, sum);
  let longest = dot(diagonal, diagonal);
  for (let corner = 1; corner < 2 ** (layers - 1); corner++) {
    const turned = 31 - Math.clz32(corner & -corner);
    signs[turned] *= -1;
    for (let at = 0; at < layers; at++) diagonal[at] += 2 * signs[turned] * whitening[turned][at];
    longest = Math.max(longest, dot(diagonal, diagonal));
    if (corner % 2 ** 18 === 0) await training.host.pause();
  }
  return Math.sqrt(longest);
}

async function longestDistance(training: Training, type: number, presences: Values[]): Promise<number> {
  const layers = training.layers.length;
  if (type !== MAHALANOBIS) return type === EUCLIDEAN ? Math.sqrt(layers) : 1;
  if (layers > MOST_MAHALANOBIS_LAYERS) {
    throw cannotFit(training, `Mahalanobis distance takes at most ${MOST_MAHALANOBIS_LAYERS} layers`);
  }
  const whitening = whiteningOf(presences);
  if (!whitening) throw singularCovariance(training);
  return longestDiagonal(whitening, training);
}

/** The distance to the mean of the `count` nearest references. */
function distanceFrom(references: Values[], count: number, metric: Metric): (values: Values) => number {
  const centre = meanOf(references);
  if (!(count >= 1 && count < references.length)) return (values) => metric(values, centre);
  const distances = new Float64Array(count);
  const nearest = new Int32Array(count);
  return (values) => {
    distances.fill(Infinity);
    for (let index = 0; index < references.length; index++) {
      const distance = metric(values, references[index]);
      let rank = count - 1;
      if (distance >= distances[rank]) continue;
      for (; rank > 0 && distance < distances[rank - 1]; rank--) {
        distances[rank] = distances[rank - 1];
        nearest[rank] = nearest[rank - 1];
      }
      distances[rank] = distance;
      nearest[rank] = index;
    }
    if (count === 1) return distances[0];
    for (let layer = 0; layer < centre.length; layer++) {
      let total = 0;
      for (let rank = 0; rank < count; rank++) total += references[nearest[rank]][layer];
      centre[layer] = total / count;
    }
    return metric(values, centre);
  };
}

export const algorithm: Algorithm = {
  fewestPresences: 1,

  async fit(training, { DistanceType, MaxDistance }) {
    const normalisation = Normalisation.toRange(training, 0, 1);
    const presences = normalisation.applyToAll(training.presences);
    const reach = Math.min(1, MaxDistance) * (await longestDistance(training, DistanceType, presences));
    const references = presences.map((Value) => element('Reference', { Value }));
    const model = element('EnvironmentalDistance', { MaxDistance: reach, Average: meanOf(presences) }, [
      element('EnvironmentalReferences', {}, references),
    ]);
    return { model, normalisation };
  },

  load({ model, layers, parameters }) {
    const xml = model.child('EnvironmentalDistance');
    const reach = xml.number('MaxDistance');
    const listed = xml.child('EnvironmentalReferences');
    const references = listed.all('Reference').map((each) => each.numbers('Value', layers));
    if (references.length === 0) throw listed.fault('holds no <Reference>');
    const [type, count] = [Number(parameters.DistanceType), Math.trunc(Number(parameters.NearestPoints))];
    const metric = METRICS[type];
    if (!metric) throw xml.fault(`is of the unknown DistanceType ${parameters.DistanceType}`);
    const falling = (distance: number): number => (distance === 0 ? 1 : Math.max(0, 1 - distance / reach));
    const facts = { 'Distance at which the value is 0': reach };
    if (type !== MAHALANOBIS) {
      const distanceOf = distanceFrom(references, count, metric);
      return { predict: (values) => falling(distanceOf(values)), facts };
    }

    const whitening = whiteningOf(references);
    if (!whitening) throw listed.fault('has a singular covariance');
    const whiten = (values: Values, into: Values): Values => {
      for (let at = 0; at < layers; at++) into[at] = dot(whitening[at], values);
      return into;
    };
    const whitened = new Float64Array(layers);
    const distanceOf = distanceFrom(
      references.map((each) => whiten(each, each.slice())),
      count,
      metric,
    );
    if (Number(parameters.MaxDistance) < 1)
      return { predict: (values) => falling(distanceOf(whiten(values, whitened))), facts };
    // openModeller takes one degree of freedom fewer than there are layers.
    const degrees = Math.max(1, layers - 1);
    return { predict: (values) => chiSquareTail(distanceOf(whiten(values, whitened)) ** 2, degrees) };
  },
};
