import { element } from '../../../specs/openmodeller/xml.js';
import type { Algorithm } from '../algorithm.js';
import { logistic, sum } from '../statistics.js';
import { chosenBackground } from '../training.js';
import { familiesOf } from './maxent/candidates.js';
import { Descent } from './maxent/descent.js';
import {
  buildScores,
  featureElement,
  HINGE,
  LINEAR,
  PRODUCT,
  QUADRATIC,
  readFeature,
  THRESHOLD,
  valueOf,
} from './maxent/feature.js';

const [RAW, LOGISTIC] = [1, 2];

function featureTypes(parameters: Record<string, number>, presences: number): number[] {
  const optional = [
    [QUADRATIC, parameters.QuadraticFeatures, parameters.MinSamplesForQuadratic],
    [PRODUCT, parameters.ProductFeatures, parameters.MinSamplesForProductThreshold],
    [HINGE, parameters.HingeFeatures, parameters.MinSamplesForHinge],
    [THRESHOLD, parameters.ThresholdFeatures, parameters.MinSamplesForProductThreshold],
  ];
  const chosen = optional.filter(([, allowed, fewest]) => allowed && (!parameters.AutoFeatures || presences >= fewest));
  return [LINEAR, ...chosen.map(([type]) => type)];
}

export const algorithm: Algorithm = {
  fewestPresences: 1,

  async fit(training, parameters) {
    const { presences } = training;
    const background = chosenBackground(training, parameters).concat(
      parameters.IncludePresencePointsInBackground ? presences : [],
    );
    const families = familiesOf(featureTypes(parameters, presences.length), presences, background);
    const descent = new Descent(families, background);
    await descent.run(parameters.NumberOfIterations, parameters.TerminateTolerance, training.host);

    const linear = families[0].candidates.filter(({ type }) => type === LINEAR);
    const features = [
      ...linear,
      ...[...descent.used.keys()].filter(({ type, weight }) => type !== LINEAR && weight !== 0),
    ];
    const LN = descent.scores.reduce((a, b) => Math.max(a, b));
    const attributes = {
      Z: sum(descent.scores.map((score) => Math.exp(score - LN))),
      LN,
      Entropy: -sum(descent.density.map((share) => (share > 0 ? share * Math.log(share) : 0))),
      OutputFormat: parameters.OutputFormat,
    };
    const listed = element('Features', { Num: features.length }, features.map(featureElement));
    return { model: element('MaximumEntropy', attributes, [listed]) };
  },

  load({ model, layers }) {
    const xml = model.child('MaximumEntropy');
    xml.child('Features').child('Feature');
    const listed = xml.child('Features').all('Feature');
    // The first stays, so that even a model without a weight has a graph.
    const features = listed
      .map((each) => readFeature(each, layers))
      .filter(({ weight }, at) => weight !== 0 || at === 0);
    const isRaw = xml.integer('OutputFormat', RAW, LOGISTIC) === RAW;
    const offset = (isRaw ? 0 : xml.number('Entropy')) - xml.number('LN') - Math.log(xml.number('Z'));
    return {
      predict(values) {
        let score = offset;
        for (const feature of features) score += feature.weight * valueOf(feature, values);
        // Away from the background, the raw density can pass 1.
        return isRaw ? Math.min(1, Math.exp(score)) : logistic(score);
      },
      dense: {
        bytesPerPlace: 8 * features.length,
        build(graph, values) {
          const scores = graph.op('Add', [buildScores(graph, values, features), graph.scalar(offset, 'float64')]);
          if (!isRaw) return graph.op('Sigmoid', [scores]);
          return graph.op('Min', [graph.op('Exp', [scores]), graph.scalar(1, 'float64')]);
        },
      },
      facts: {
        'Features in use': features.filter(({ weight }) => weight !== 0).length,
        Entropy: xml.number('Entropy'),
      },
    };
  },
};
