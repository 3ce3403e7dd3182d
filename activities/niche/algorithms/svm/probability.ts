// Platt's sigmoid: the chance of sign 1 is 1 / (1 + exp(slope * decision + intercept)).
import type { Training } from '../../algorithm.js';
import { logistic, sum } from '../../statistics.js';
import { decisionOf } from './kernel.js';
import { type Problem, trainMachine } from './solver.js';

export interface Sigmoid {
  slope: number;
  intercept: number;
}

const FOLDS = 5;

/** Each point's decision value from a machine that has not seen it. */
async function heldOutDecisions(problem: Problem, { random, host }: Training): Promise<number[]> {
  const { points, signs, kernel } = problem;
  const all = [...points.keys()];
  const foldOf = random.shuffle(all.map((at) => at % FOLDS));
  const decisions = all.map(() => 0);
  for (let fold = 0; fold < FOLDS; fold++) {
    const seen = all.filter((at) => foldOf[at] !== fold);
    const part = { ...problem, points: seen.map((at) => points[at]), signs: seen.map((at) => signs[at]) };
    const machine = new Set(part.signs).size === 2 ? await trainMachine(part, host) : undefined;
    for (const at of all.filter((each) => foldOf[each] === fold)) {
      decisions[at] = machine ? decisionOf(machine, kernel, points[at]) : part.signs[0];
    }
  }
  return decisions;
}

const softPlus = (value: number): number => Math.max(0, value) + Math.log1p(Math.exp(-Math.abs(value)));

/** Newton's method on the cross-entropy, with targets drawn in from 0 and 1 so that the optimum is finite. */
export function fitSigmoid(decisions: number[], signs: number[]): Sigmoid {
  const positives = signs.filter((sign) => sign > 0).length;
  const negatives = signs.length - positives;
  const targets = signs.map((sign) => (sign > 0 ? (positives + 1) / (positives + 2) : 1 / (negatives + 2)));
  const scoresOf = ({ slope, intercept }: Sigmoid): number[] => decisions.map((value) => slope * value + intercept);
  const lossOf = (sigmoid: Sigmoid): number =>
    sum(scoresOf(sigmoid).map((score, at) => softPlus(score) - (1 - targets[at]) * score));
  const moment = (weights: number[], power: number): number =>
    sum(weights.map((weight, at) => weight * decisions[at] ** power));

  let sigmoid = { slope: 0, intercept: Math.log((negatives + 1) / (positives + 1)) };
  for (let round = 0; round < 100; round++) {
    const chances = scoresOf(sigmoid).map((score) => logistic(-score));
    const residuals = chances.map((chance, at) => targets[at] - chance);
    const variances = chances.map((chance) => chance * (1 - chance));
    const [bySlope, byIntercept] = [moment(residuals, 1), moment(residuals, 0)];
    const [a, b, c] = [moment(variances, 2) + 1e-12, moment(variances, 1), moment(variances, 0) + 1e-12];
    const stepped = (length: number): Sigmoid => ({
      slope: sigmoid.slope - (length * (c * bySlope - b * byIntercept)) / (a * c - b * b),
      intercept: sigmoid.intercept - (length * (a * byIntercept - b * bySlope)) / (a * c - b * b),
    });
    const loss = lossOf(sigmoid);
    let length = 1;
    while (length > 1e-9 && !(lossOf(stepped(length)) < loss - 1e-10)) length /= 2;
    if (length <= 1e-9) break;
    sigmoid = stepped(length);
  }
  return sigmoid;
}

export async function calibrate(problem: Problem, training: Training): Promise<Sigmoid> {
  return fitSigmoid(await heldOutDecisions(problem, training), problem.signs);
}
