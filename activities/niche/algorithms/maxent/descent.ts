// Greedy coordinate descent on the penalised log loss (Dudík, Phillips and Schapire 2004).
import type { FitHost, Values } from '../../algorithm.js';
import { clamp, dot } from '../../statistics.js';
import { type Candidate, columnOf, type Family } from './candidates.js';
import { THRESHOLD } from './feature.js';

/** A change of several weights at once, and what one unit of it adds to each background point's score. */
interface Direction {
  moves: [Candidate, number][];
  column: Float64Array;
}

const JOINT_STEP_EVERY = 30;
const CHECK_EVERY = 20;
/** Keeps a feature that is 0 or 1 over the whole background from asking for an endless step. */
const EDGE = 1e-12;

const logit = (share: number): number => -Math.log(1 / clamp(share, EDGE, 1 - EDGE) - 1);

/** The best step if the feature took only the values 0 and 1; for any other it still lowers the loss. */
function safeStep({ target, slack, expected, weight }: Candidate): number {
  const up = logit(target - slack) - logit(expected);
  if (weight + up > 0) return up;
  const down = logit(target + slack) - logit(expected);
  return weight + down < 0 ? down : -weight;
}

/** The least by which the safe step lowers the loss. */
function promiseOf(candidate: Candidate): number {
  const { target, slack, expected, weight } = candidate;
  const step = safeStep(candidate);
  const penalty = slack * (Math.abs(weight + step) - Math.abs(weight));
  return target * step - Math.log1p(clamp(expected, EDGE, 1 - EDGE) * Math.expm1(step)) - penalty;
}

function mostPromising(families: Family[]): Candidate | undefined {
  let best: Candidate | undefined;
  let most = 0;
  for (const { candidates } of families) {
    for (const candidate of candidates) {
      const { target, slack, expected, weight } = candidate;
      const excess = Math.abs(target - expected) - slack;
      // An unused feature promises a relative entropy, which chi-square bounds without a logarithm.
      if (weight === 0 && (excess <= 0 || expected < EDGE || excess * excess <= most * expected * (1 - expected)))
        continue;
      const promise = promiseOf(candidate);
      if (promise > most) [best, most] = [candidate, promise];
    }
  }
  return best;
}

/** Early steps are held back, so that the first features do not take what belongs to later ones. */
const dampingAt = (iteration: number): number => (iteration < 10 ? 50 : iteration < 20 ? 10 : iteration < 50 ? 3 : 1);

export class Descent {
  /** Each feature that has been moved, with its weight at the last joint step. */
  readonly used = new Map<Candidate, number>();
  readonly scores: Float64Array;
  readonly density: Float64Array;
  private loss = 0;

  constructor(
    private readonly families: Family[],
    private readonly background: Values[],
  ) {
    this.scores = new Float64Array(background.length);
    this.density = new Float64Array(background.length).fill(1 / background.length);
  }

  async run(iterations: number, tolerance: number, host: FitHost): Promise<void> {
    let checkedLoss = Infinity;
    for (let iteration = 0; iteration < iterations; iteration++) {
      for (const family of this.families) family.measure(this.density);
      if (iteration > 0 && iteration % JOINT_STEP_EVERY === 0) this.jointStep();
      else {
        const candidate = mostPromising(this.families);
        if (!candidate) return;
        this.singleStep(candidate, dampingAt(iteration));
      }
      if (iteration % CHECK_EVERY === 0) {
        if (checkedLoss - this.loss < tolerance) return;
        checkedLoss = this.loss;
      }
      await host.pause(() => ({
        message: `iteration ${iteration + 1}, gain ${(-this.loss).toFixed(4)}`,
        done: iteration,
        total: iterations,
      }));
    }
  }

  private singleStep(candidate: Candidate, damping: number): void {
    const direction: Direction = { moves: [[candidate, 1]], column: columnOf(candidate, this.background) };
    let step = safeStep(candidate);
    if (candidate.type !== THRESHOLD) {
      const newton = this.newtonStep(direction);
      if (-this.changeOf(direction, newton) >= promiseOf(candidate)) step = newton;
      else while (this.changeOf(direction, 2 * step) < this.changeOf(direction, step)) step *= 2;
    }
    if (!this.used.has(candidate)) this.used.set(candidate, 0);
    this.take(direction, step / damping);
  }

  /** Goes on along the way that the weights have lately moved together, which single steps follow only in zigzags. */
  private jointStep(): void {
    const moves = [...this.used]
      .filter(([{ type, weight }, before]) => type !== THRESHOLD && weight !== 0 && weight !== before)
      .map(([candidate, before]): [Candidate, number] => [candidate, candidate.weight - before]);
    const column = new Float64Array(this.background.length);
    for (const [candidate, move] of moves) {
      columnOf(candidate, this.background).forEach((value, at) => (column[at] += move * value));
    }
    const step = this.newtonStep({ moves, column });
    if (this.changeOf({ moves, column }, step) < 0) this.take({ moves, column }, step);
    for (const candidate of this.used.keys()) this.used.set(candidate, candidate.weight);
  }

  /** Stops where a weight would change sign, since the penalty has a corner there. */
  private newtonStep({ moves, column }: Direction): number {
    const mean = dot(column, this.density);
    const variance = dot(
      column.map((value) => (value - mean) * (value - mean)),
      this.density,
    );
    let slope = 0;
    for (const [{ expected, target, slack, weight }, move] of moves) {
      slope += move * (expected - target + slack * Math.sign(weight || target - expected));
    }
    let step = variance > EDGE ? -slope / variance : 0;
    for (const [{ weight }, move] of moves) if (weight * (weight + step * move) < 0) step = -weight / move;
    return step;
  }

  /** Of the loss, if the step were taken. */
  private changeOf({ moves, column }: Direction, step: number): number {
    let mass = 0;
    for (let at = 0; at < column.length; at++)
      mass += this.density[at] * (column[at] === 0 ? 1 : Math.exp(step * column[at]));
    let change = mass > 0 ? Math.log(mass) : Infinity;
    for (const [{ target, slack, weight }, move] of moves) {
      change += slack * (Math.abs(weight + step * move) - Math.abs(weight)) - target * step * move;
    }
    return change;
  }

  private take(direction: Direction, step: number): void {
    const { scores, density } = this;
    this.loss += this.changeOf(direction, step);
    for (const [candidate, move] of direction.moves) candidate.weight += step * move;
    let [highest, total] = [-Infinity, 0];
    for (let at = 0; at < scores.length; at++) highest = Math.max(highest, (scores[at] += step * direction.column[at]));
    for (let at = 0; at < scores.length; at++) total += density[at] = Math.exp(scores[at] - highest);
    for (let at = 0; at < scores.length; at++) density[at] /= total;
  }
}
