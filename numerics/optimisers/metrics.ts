// Goodness of fit of a series. Each cost is 0 at a perfect fit, and rises with the sum of its squared residuals.
import { sum } from './method.js';

type Measure<Result> = (simulated: number[], observed: number[]) => Result;

export interface MetricRule {
  /** Default: the name in capitals. */
  label?: string;
  costName: string;
  /** Whether the residuals are one to an observation. */
  residualsAreErrors: boolean;
  value: Measure<number>;
  score: Measure<{ cost: number; residuals: number[] }>;
  /** Why these observations do not allow the metric. */
  objection(observed: number[]): string | undefined;
}

const mean = (values: number[]): number => sum(values) / values.length;
const squares = (values: number[]): number => sum(values.map((value) => value * value));
const errors: Measure<number[]> = (simulated, observed) => observed.map((value, row) => value - simulated[row]);

function centred(values: number[]): number[] {
  const middle = mean(values);
  return values.map((value) => value - middle);
}

const rmse: Measure<number> = (simulated, observed) =>
  Math.sqrt(squares(errors(simulated, observed)) / observed.length);
const unexplained: Measure<number> = (simulated, observed) =>
  squares(errors(simulated, observed)) / squares(centred(observed));

/** Positive when the model gives too little (Gupta et al. 1999). */
const percentBias: Measure<number> = (simulated, observed) => (100 * sum(errors(simulated, observed))) / sum(observed);

/** How far correlation, spread and mean fall short of 1 (Gupta et al. 2009). A flat simulation has no correlation. */
const kgeShortfalls: Measure<number[]> = (simulated, observed) => {
  const [a, b] = [centred(simulated), centred(observed)];
  const [spreadA, spreadB] = [Math.sqrt(squares(a)), Math.sqrt(squares(b))];
  const correlation = spreadA === 0 ? 0 : sum(a.map((value, row) => value * b[row])) / (spreadA * spreadB);
  return [1 - correlation, 1 - spreadA / spreadB, 1 - mean(simulated) / mean(observed)];
};

const ifNone = (observed: number[]): string | undefined =>
  observed.length === 0 ? 'there is no observation' : undefined;
const ifFlat = (observed: number[]): string | undefined =>
  observed.every((value) => value === observed[0]) ? 'the observations are all the same' : undefined;
const ifZeroSum = (observed: number[]): string | undefined =>
  sum(observed) === 0 ? 'the observations sum to 0' : undefined;

export const METRIC_RULES: Record<'rmse' | 'nse' | 'kge' | 'pbias', MetricRule> = {
  rmse: {
    costName: 'RMSE',
    residualsAreErrors: true,
    value: rmse,
    score: (...pair) => ({ cost: rmse(...pair), residuals: errors(...pair) }),
    objection: ifNone,
  },
  nse: {
    costName: '1 - NSE',
    residualsAreErrors: true,
    value: (...pair) => 1 - unexplained(...pair),
    score: (...pair) => ({ cost: unexplained(...pair), residuals: errors(...pair) }),
    objection: (observed) => ifNone(observed) ?? ifFlat(observed),
  },
  kge: {
    costName: '1 - KGE',
    residualsAreErrors: false,
    value: (...pair) => 1 - Math.hypot(...kgeShortfalls(...pair)),
    score(...pair) {
      const residuals = kgeShortfalls(...pair);
      return { cost: Math.hypot(...residuals), residuals };
    },
    objection: (observed) => ifNone(observed) ?? ifFlat(observed) ?? ifZeroSum(observed),
  },
  pbias: {
    label: 'PBIAS (%)',
    costName: '|PBIAS| (%)',
    residualsAreErrors: false,
    value: percentBias,
    score: (...pair) => ({ cost: Math.abs(percentBias(...pair)), residuals: [percentBias(...pair)] }),
    objection: (observed) => ifNone(observed) ?? ifZeroSum(observed),
  },
};
