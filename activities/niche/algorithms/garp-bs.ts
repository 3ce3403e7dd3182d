import { z } from 'zod';
import { Random } from '../../../numerics/random.js';
import { algorithmNamed } from '../../../specs/openmodeller/algorithm-choice.js';
import { element } from '../../../specs/openmodeller/xml.js';
import type { Algorithm, Training, Values } from '../algorithm.js';
import { algorithmElement } from '../model.js';
import { Normalisation } from '../normalisation.js';
import { sum } from '../statistics.js';
import { absencesOrRandom, cannotFit } from '../training.js';
import { evolveRules, RuleSet, ruleSetElement } from './garp/evolution.js';
import { predictorOf } from './garp/rule.js';

/** The errors are percentages. */
const Run = RuleSet.extend({ omission: z.number(), commission: z.number() });
type Run = z.infer<typeof Run>;

/** Where nothing is left to test on, the training points serve. */
function split(points: Values[], percent: number, random: Random): { train: Values[]; test: Values[] } {
  const shuffled = random.shuffle([...points]);
  const train = shuffled.splice(0, Math.max(1, Math.round((points.length * percent) / 100)));
  return { train, test: shuffled.length > 0 ? shuffled : train };
}

async function makeRuns(
  training: Training,
  normalisation: Normalisation,
  parameters: Record<string, number>,
): Promise<Run[]> {
  const { TrainingProportion, TotalRuns, HardOmissionThreshold, ModelsUnderOmissionThreshold, CommissionSampleSize } =
    parameters;
  const { host, name, seed } = training;
  const presences = normalisation.applyToAll(training.presences);
  const absences = normalisation.applyToAll(
    absencesOrRandom(training, Math.max(CommissionSampleSize, parameters.Resamples)),
  );
  const runs = host.restore(name, z.array(Run)) ?? [];
  const passing = (): Run[] => runs.filter(({ omission }) => omission <= HardOmissionThreshold);
  while (
    runs.length < TotalRuns &&
    (HardOmissionThreshold === 100 || passing().length < ModelsUnderOmissionThreshold)
  ) {
    await host.pause(() => ({
      message: `run ${runs.length + 1} of ${TotalRuns}`,
      done: runs.length,
      total: TotalRuns,
    }));
    const random = Random.seeded(seed, name, runs.length);
    const present = split(presences, TrainingProportion, random);
    const absent =
      training.absences.length > 0
        ? split(absences, TrainingProportion, random)
        : { train: absences, test: absences.slice(0, CommissionSampleSize) };
    const ruleSet = await evolveRules({ presences: present.train, absences: absent.train }, parameters, random, host);
    const percentPresent = (points: Values[]): number =>
      (100 * sum(points.map(predictorOf(ruleSet.rules)))) / points.length;
    runs.push({ ...ruleSet, omission: 100 - percentPresent(present.test), commission: percentPresent(absent.test) });
    host.checkpoint(name, () => runs);
  }
  return passing();
}

export const algorithm: Algorithm = {
  fewestPresences: 1,

  async fit(training, parameters) {
    const normalisation = Normalisation.toRange(training, -1, 1);
    const runs = await makeRuns(training, normalisation, parameters);
    if (runs.length === 0) throw cannotFit(training, 'no run keeps to HardOmissionThreshold', 'raise it, or TotalRuns');
    const good = runs
      .sort((a, b) => a.omission - b.omission)
      .slice(0, parameters.ModelsUnderOmissionThreshold)
      .sort((a, b) => a.commission - b.commission);
    const count = Math.max(1, Math.round((good.length * parameters.CommissionThreshold) / 100));
    const first = Math.floor((good.length - count) / 2);
    const own = algorithmNamed('GARP').parameters.map(({ id }) => [id, training.choice.parameters[id]] as const);
    const listed = good
      .slice(first, first + count)
      .map((run, Id) =>
        element('Run', { Id, OmissionError: run.omission, CommissionError: run.commission }, [
          algorithmElement({ id: 'GARP', parameters: Object.fromEntries(own) }, { model: ruleSetElement(run) }),
        ]),
      );
    return { model: element('BestSubsets', { Count: count }, listed), normalisation };
  },

  async load(stored) {
    const xml = stored.model.child('BestSubsets');
    xml.child('Run');
    const members = await Promise.all(xml.all('Run').map((run) => stored.member(run.child('Algorithm'))));
    return {
      predict(values) {
        let total = 0;
        for (const member of members) total += member.predict(values);
        return total / members.length;
      },
      facts: { 'Runs kept': members.length },
    };
  },
};
