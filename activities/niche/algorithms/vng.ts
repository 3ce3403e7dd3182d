import { element } from '../../../specs/openmodeller/xml.js';
import type { Algorithm } from '../algorithm.js';
import { maximumOf, minimumOf } from '../statistics.js';
import { chosenBackground, spreadOf } from '../training.js';

export const algorithm: Algorithm = {
  fewestPresences: 1,

  fit(training, parameters) {
    const background = chosenBackground(training, parameters);
    const widths = spreadOf(training, background, 'background point').map((deviation) =>
      training.random.uniform(parameters.StandardDeviationFactor * deviation, deviation),
    );
    return {
      model: element('VirtualNiche', {
        Minimum: minimumOf(background),
        Maximum: maximumOf(background),
        Mean: training.presences[0],
        Std: widths,
        // What lifts the peak of a normal density to 1.
        Scale: widths.map((width) => width * Math.sqrt(2 * Math.PI)),
        Threshold: parameters.SuitabilityThreshold,
      }),
    };
  },

  load({ model, layers }) {
    const xml = model.child('VirtualNiche');
    const [centre, widths, threshold] = [
      xml.numbers('Mean', layers),
      xml.numbers('Std', layers),
      xml.number('Threshold'),
    ];
    return {
      predict(values) {
        let total = 0;
        for (let at = 0; at < layers; at++) {
          const score = (values[at] - centre[at]) / widths[at];
          total += score * score;
        }
        const suitability = Math.exp(-total / 2);
        return threshold < 1 ? Number(suitability >= threshold) : suitability;
      },
      byLayer: { Centre: centre, Width: widths },
    };
  },
};
