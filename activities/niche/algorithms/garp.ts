import type { Algorithm } from '../algorithm.js';
import { Normalisation } from '../normalisation.js';
import { absencesOrRandom } from '../training.js';
import { evolveRules, ruleSetElement } from './garp/evolution.js';
import { predictorOf, readRule } from './garp/rule.js';

export const algorithm: Algorithm = {
  fewestPresences: 1,

  async fit(training, parameters) {
    const normalisation = Normalisation.toRange(training, -1, 1);
    const presences = normalisation.applyToAll(training.presences);
    const absences = normalisation.applyToAll(absencesOrRandom(training, parameters.Resamples));
    const ruleSet = await evolveRules({ presences, absences }, parameters, training.random, training.host);
    if (ruleSet.rules.length === 0) training.host.warn('empty-model', 'no rule is significant, so every place gets 0');
    return { model: ruleSetElement(ruleSet), normalisation };
  },

  load({ model, layers }) {
    const listed = model.child('Garp').child('FittestRules').all('Rule');
    const rules = listed.map((rule) => readRule(rule, layers));
    return { predict: predictorOf(rules), facts: { Rules: rules.length } };
  },
};
