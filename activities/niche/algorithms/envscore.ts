import { element } from '../../../specs/openmodeller/xml.js';
import type { Algorithm } from '../algorithm.js';
import { maximumOf, minimumOf } from '../statistics.js';

export const algorithm: Algorithm = {
  fewestPresences: 1,

  fit: ({ presences }) => ({
    model: element('EnvelopeScore', { Minimum: minimumOf(presences), Maximum: maximumOf(presences) }),
  }),

  load({ model, layers }) {
    const [lowest, highest] = ['Minimum', 'Maximum'].map((name) => model.child('EnvelopeScore').numbers(name, layers));
    return {
      predict(values) {
        let inside = 0;
        for (let layer = 0; layer < layers; layer++) {
          if (values[layer] >= lowest[layer] && values[layer] <= highest[layer]) inside++;
        }
        return inside / layers;
      },
      byLayer: { Lowest: lowest, Highest: highest },
    };
  },
};
