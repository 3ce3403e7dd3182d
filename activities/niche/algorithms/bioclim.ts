import { element } from '../../../specs/openmodeller/xml.js';
import type { Algorithm } from '../algorithm.js';
import { deviationOf, maximumOf, meanOf, minimumOf } from '../statistics.js';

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
      envelope: { lowest, highest },
      byLayer: { Lowest: lowest, Mean: mean, Highest: highest, 'Half-width of the core': halfWidth },
    };
  },
};
