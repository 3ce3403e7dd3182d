import { element } from '../../../specs/openmodeller/xml.js';
import type { Algorithm, Training, Values } from '../algorithm.js';
import { chiSquareTail, columnsOf, covarianceOf, deviationOf, eigenOf, meanOf, rowsOf } from '../statistics.js';
import { cannotFit, spreadOf } from '../training.js';

/** Keeps rounding from deciding a tie, as with a single layer. */
const LEAST_MARGIN = 1e-9;

/** The eigenvalues that chance alone gives: one row for each shuffle of the layers against each other. */
async function shuffledEigenvalues(scores: Values[], times: number, { random, host }: Training): Promise<Values[]> {
  const layers = columnsOf(scores);
  const rows: Values[] = [];
  while (rows.length < times) {
    for (const layer of layers) random.shuffle(layer);
    rows.push(Float64Array.from(eigenOf(covarianceOf(columnsOf(layers))).values));
    await host.pause();
  }
  return rows;
}

export const algorithm: Algorithm = {
  fewestPresences: 2,

  async fit(training, { Randomisations, StandardDeviations, MinComponents }) {
    const { presences } = training;
    const [mean, deviation] = [meanOf(presences), spreadOf(training, presences, 'presence')];
    const scores = presences.map((point) => point.map((value, at) => (value - mean[at]) / deviation[at]));
    const { values, vectors } = eigenOf(covarianceOf(scores));
    const shuffled = await shuffledEigenvalues(scores, Randomisations, training);
    const [chance, spread] = [meanOf(shuffled), deviationOf(shuffled)];
    const failing = values.findIndex(
      (value, at) => value < Math.max(0, chance[at] + StandardDeviations * spread[at]) + LEAST_MARGIN,
    );
    const kept = failing < 0 ? values.length : failing;
    if (kept < MinComponents) {
      const reason = `${kept} components stand out from chance, and MinComponents is ${MinComponents}`;
      throw cannotFit(training, reason, 'lower StandardDeviations or MinComponents');
    }
    return {
      model: element('Csm', {
        AvgVector: mean,
        StddevVector: deviation,
        EigenvalueVector: values.slice(0, kept),
        EigenvectorMatrix: vectors.to2DArray().flatMap((row) => row.slice(0, kept)),
      }),
    };
  },

  load({ model, layers }) {
    const xml = model.child('Csm');
    const [mean, deviation] = [xml.numbers('AvgVector', layers), xml.numbers('StddevVector', layers)];
    const variances = xml.numbers('EigenvalueVector');
    if (variances.length === 0) throw xml.fault('keeps no component');
    const axes = columnsOf(rowsOf(xml.numbers('EigenvectorMatrix', layers * variances.length), variances.length));
    return {
      predict(values) {
        let total = 0;
        for (let axis = 0; axis < axes.length; axis++) {
          let score = 0;
          for (let at = 0; at < layers; at++) score += ((values[at] - mean[at]) / deviation[at]) * axes[axis][at];
          total += (score * score) / variances[axis];
        }
        return chiSquareTail(total, axes.length);
      },
      facts: { 'Components kept': axes.length },
      byLayer: Object.fromEntries(axes.map((axis, index) => [`Component ${index + 1}`, axis])),
    };
  },
};
