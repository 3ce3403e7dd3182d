import { element } from '../../../specs/openmodeller/xml.js';
import type { Algorithm, Values } from '../algorithm.js';
import { deviationOf, maximumOf, meanOf, minimumOf } from '../statistics.js';

type Envelope = Record<'mean' | 'halfWidth' | 'lowest' | 'highest', Values>;

/** Every test fails for a bound that is NaN, which leaves its span open. */
function constantsWithin({ mean, halfWidth, lowest, highest }: Envelope, bounds: Float32Array[]): Float64Array {
  const constants = new Float64Array(bounds[0].length / 2);
  for (let span = 0; span < constants.length; span++) {
    let [inEnvelope, inCore, pastCore] = [true, true, false];
    let layer = 0;
    for (; layer < bounds.length; layer++) {
      const low = bounds[layer][2 * span];
      const high = bounds[layer][2 * span + 1];
      if (high < lowest[layer] || low > highest[layer]) break;
      inEnvelope &&= low >= lowest[layer] && high <= highest[layer];
      inCore &&= mean[layer] - low <= halfWidth[layer] && high - mean[layer] <= halfWidth[layer];
      pastCore ||= mean[layer] - high > halfWidth[layer] || low - mean[layer] > halfWidth[layer];
    }
    if (layer < bounds.length) constants[span] = 0;
    else constants[span] = inEnvelope && pastCore ? 0.5 : inEnvelope && inCore ? 1 : NaN;
  }
  return constants;
}

export const algorithm: Algorithm = {
  fewestPresences: 2,

  fit: ({ presences }, { StandardDeviationCutoff }) => ({
    model: element('Bioclim', {
      Mean: meanOf(presences),
      // Despite its name, openModeller stores the half-width of the core here.
      StdDev: deviationOf(presences).map((deviation) => deviation * StandardDeviationCutoff),
      Minimum: minimumOf(presences),
      Maximum: maximumOf(presences),
    }),
  }),

  load({ model, layers }) {
    const [mean, halfWidth, lowest, highest] = ['Mean', 'StdDev', 'Minimum', 'Maximum'].map((name) =>
      model.child('Bioclim').numbers(name, layers),
    );
    return {
      predict(values) {
        let suitability = 1;
        for (let layer = 0; layer < layers; layer++) {
          const value = values[layer];
          if (value < lowest[layer] || value > highest[layer]) return 0;
          if (Math.abs(value - mean[layer]) > halfWidth[layer]) suitability = 0.5;
        }
        return suitability;
      },
      constantsWithin: (bounds) => constantsWithin({ mean, halfWidth, lowest, highest }, bounds),
      byLayer: { Lowest: lowest, Mean: mean, Highest: highest, 'Half-width of the core': halfWidth },
    };
  },
};
