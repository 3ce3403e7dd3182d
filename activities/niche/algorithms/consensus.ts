import { membersOf, weightsOf } from '../../../specs/openmodeller/algorithm-choice.js';
import { element, type XmlElement } from '../../../specs/openmodeller/xml.js';
import type { Algorithm } from '../algorithm.js';
import { lowestPrediction } from '../assessment.js';
import { fitModel, loadModel } from '../model.js';
import { countsOf } from '../normalisation.js';
import { sum } from '../statistics.js';

export const algorithm: Algorithm = {
  fewestPresences: 1,

  async fit(training) {
    const members: XmlElement[] = [];
    const thresholds: number[] = [];
    for (const choice of membersOf(training.choice)) {
      const member = await fitModel({ ...training, choice, name: `${training.name}-${members.length + 1}` });
      const predictor = await loadModel(member, countsOf(training.layers));
      members.push(member);
      thresholds.push(lowestPrediction(training.presences.map((point) => predictor.predict(point))) ?? 1);
    }
    return { model: element('Consensus', { Thresholds: thresholds }, [element('Algorithms', {}, members)]) };
  },

  async load(stored) {
    const xml = stored.model.child('Consensus');
    const listed = xml.child('Algorithms').all('Algorithm');
    const members = await Promise.all(listed.map((each) => stored.member(each)));
    const thresholds = xml.numbers('Thresholds');
    if (thresholds.length < members.length) throw xml.fault('has fewer Thresholds than members');
    const weights = weightsOf(stored.parameters, members.length, xml.span);
    const [agreement, whole] = [Number(stored.parameters.Agreement), sum(weights)];
    return {
      predict(values) {
        let [votes, weight] = [0, 0];
        for (let at = 0; at < members.length; at++) {
          if (members[at].predict(values) < thresholds[at]) continue;
          votes++;
          weight += weights[at];
        }
        return votes < agreement ? 0 : weight / whole;
      },
      facts: Object.fromEntries(
        listed.map((each, at) => [`Member ${at + 1}, ${each.string('Id')}, votes from`, thresholds[at]]),
      ),
    };
  },
};
