// Standard test functions, and a search on one slot with no store behind it.
import { hardCapOf, optimiserOf, type SearchSettings } from '../../numerics/optimisers/catalogue.js';
import { sum } from '../../numerics/optimisers/method.js';

export interface TestFunction {
  bounds: [number, number][];
  minimum: number;
  cost: (point: number[]) => number;
}

const square = (half: number, size = 2) => Array.from({ length: size }, (): [number, number] => [-half, half]);

export const TEST_FUNCTIONS: Record<string, TestFunction> = {
  goldsteinPrice: {
    bounds: square(2),
    minimum: 3,
    cost: ([x, y]) =>
      (1 + (x + y + 1) ** 2 * (19 - 14 * x + 3 * x * x - 14 * y + 6 * x * y + 3 * y * y)) *
      (30 + (2 * x - 3 * y) ** 2 * (18 - 32 * x + 12 * x * x + 48 * y - 36 * x * y + 27 * y * y)),
  },
  rosenbrock: {
    bounds: [
      [-5, 5],
      [-2, 8],
    ],
    minimum: 0,
    cost: ([x, y]) => 100 * (y - x * x) ** 2 + (1 - x) ** 2,
  },
  camel: {
    bounds: square(5),
    minimum: -1.0316285,
    cost: ([x, y]) => 4 * x ** 2 - 2.1 * x ** 4 + x ** 6 / 3 + x * y - 4 * y ** 2 + 4 * y ** 4,
  },
  rastrigin: { bounds: square(1), minimum: -2, cost: ([x, y]) => x * x + y * y - Math.cos(18 * x) - Math.cos(18 * y) },
  griewank: {
    bounds: square(600, 10),
    minimum: 0,
    cost: (point) =>
      1 +
      sum(point.map((x) => (x * x) / 4_000)) -
      point.reduce((product, x, index) => product * Math.cos(x / Math.sqrt(index + 1)), 1),
  },
};

export const SUCCESS_GAP = 1e-3;
export const MOST_RUNS = 25_000;

/**
 * The trials until one is within SUCCESS_GAP of the minimum, and the runs that they take, since a point that comes up
 * twice runs once. Undefined if SCE converges or runs out first.
 */
export function runsToOptimum(
  { bounds, minimum, cost }: TestFunction,
  complexes: number,
  seed: number,
  sequential = false,
) {
  const pointsPerComplex = 2 * bounds.length + 1;
  const settings: SearchSettings = {
    parameters: bounds.map(([min, max]) => ({ min, max, log: false })),
    method: {
      name: 'sce',
      complexes,
      minComplexes: complexes,
      pointsPerComplex,
      pointsPerSimplex: bounds.length + 1,
      evolutionSteps: pointsPerComplex,
      includeInitial: false,
      collapsedRange: 1e-8,
      sequential,
    },
    seed,
    maxRuns: MOST_RUNS,
  };
  const optimiser = optimiserOf(settings);
  const points = new Set<string>();
  let trials = 0;
  for (let state = optimiser.start(); ;) {
    const candidates = optimiser.ask(state, hardCapOf(settings));
    if (candidates.length === 0) return undefined;
    for (const { place, point } of candidates) {
      trials++;
      points.add(point.join());
      if (cost(point) - minimum < SUCCESS_GAP) return { trials, runs: points.size };
      state = optimiser.tell(state, place, { cost: cost(point) });
    }
  }
}

/** Over the seeds 1 to `seeds`. */
export function successOf(test: TestFunction, complexes: number, seeds: number, sequential = false) {
  const runs = Array.from({ length: seeds }, (_none, index) => runsToOptimum(test, complexes, index + 1, sequential));
  const successes = runs.flatMap((each) => each?.trials ?? []);
  return { failures: seeds - successes.length, meanRuns: Math.round(sum(successes) / successes.length) };
}
