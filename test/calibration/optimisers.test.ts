// One contract for every method, then what is particular to each.
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { searchOfBlock } from '../../compiler/calibration/block-search.js';
import { hardCapOf, optimiserOf, type SearchSettings } from '../../numerics/optimisers/catalogue.js';
import { GsshaRandom } from '../../numerics/optimisers/gssha-random.js';
import { type Point, type Score, sum } from '../../numerics/optimisers/method.js';
import { METRIC_RULES } from '../../numerics/optimisers/metrics.js';
import { criticalDistance } from '../../numerics/optimisers/mlsl.js';
import { type Candidate, comparePlaces } from '../../numerics/optimisers/optimiser.js';
import { Space } from '../../numerics/optimisers/space.js';
import { studentLimit, uncertaintyOf } from '../../numerics/optimisers/uncertainty.js';
import { Random } from '../../numerics/random.js';
import { CALIBRATE_METHODS, type CalibrateBlock } from '../../specs/pipeline/calibrate.js';
import { Diagnostics } from '../../specs/shared/diagnostics.js';
import { SourceFile } from '../../specs/shared/text.js';
import { successOf, TEST_FUNCTIONS } from './functions.js';

const TIMES = [0, 1, 2, 4, 8, 16];
const curve = ([size, rate, floor]: Point) => TIMES.map((time) => size * Math.exp(-rate * time) + floor);
const TRUTH = [3, 0.2, 0.5];
const scoreOf = (residuals: number[]) => ({ cost: sum(residuals.map((each) => each ** 2)), residuals });
const decay = (point: Point): Score => scoreOf(curve(TRUTH).map((value, row) => value - curve(point)[row]));

function settingsOf(block: Partial<CalibrateBlock>): SearchSettings {
  const parameters = {
    size: { min: 0, max: 10 },
    rate: { min: 0.01, max: 10, scale: 'log' as const },
    floor: { min: -1, max: 1 },
  };
  const whole = { command: ['model'], parameters, objective: {}, maxRuns: 150, starts: 3, samples: 8, ...block };
  return searchOfBlock(whole, () => new SourceFile('spec', '').span(1), new Diagnostics())!;
}

/** Runs a search in which `pick` says which open candidate ends next, and `carry` is what happens to its state. */
function search(
  settings: SearchSettings,
  model = decay,
  { pick = (_count: number) => 0, carry = (state: unknown) => state } = {},
) {
  const optimiser = optimiserOf(settings);
  const trials: (Candidate & { cost?: number })[] = [];
  let state = optimiser.start();
  for (let open; (open = optimiser.ask(state, hardCapOf(settings))).length > 0;) {
    const candidate = open[pick(open.length)];
    const score = model(candidate.point);
    trials.push({ ...candidate, cost: score?.cost });
    state = carry(optimiser.tell(state, candidate.place, score)) as typeof state;
  }
  trials.sort((a, b) => comparePlaces(a.place, b.place));
  const [best] = trials.filter(({ cost }) => Number.isFinite(cost)).sort((a, b) => a.cost! - b.cost!);
  return { trials, best, summary: optimiser.summary(state) };
}

const sce = (extra: object, block: Partial<CalibrateBlock> = {}): SearchSettings => {
  const settings = settingsOf(block);
  return { ...settings, method: { ...settings.method, ...extra } };
};
const METHODS = [
  ...CALIBRATE_METHODS.map((method) => [method, settingsOf({ method })] as const),
  ['sequential sce', sce({ sequential: true })] as const,
  ['shrinking sce', sce({ minComplexes: 1 })] as const,
];

describe.each(METHODS)('the contract, for %s', (name, settings) => {
  const unbroken = search(settings);
  const patchy = (point: Point): Score =>
    point[0] > 7
      ? null
      : point[2] < -0.6
        ? scoreOf(TIMES.map(() => Number.NaN))
        : point[1] > 5
          ? { cost: -Infinity }
          : decay(point);

  it('stays within the bounds and the budget', () => {
    expect(unbroken.trials.length).toBeGreaterThan(10);
    expect(unbroken.trials.length).toBeLessThanOrEqual(hardCapOf(settings));
    const outside = unbroken.trials.filter(({ point }) =>
      settings.parameters.some(({ min, max }, axis) => !(point[axis] >= min && point[axis] <= max)),
    );
    expect(outside).toEqual([]);
  });

  it('makes the same trials in whatever order runs end, saved and restored at any point', () => {
    const expected = search(settings, patchy).trials;
    const property = fc.property(fc.integer(), (seed) => {
      const random = Random.seeded(seed);
      const carry = (state: unknown) => (random.uniform() < 0.3 ? JSON.parse(JSON.stringify(state)) : state);
      expect(search(settings, patchy, { pick: (count) => random.below(count), carry }).trials).toEqual(expected);
    });
    fc.assert(property, { seed: 5, numRuns: 4 });
  });

  it('leaves the state that it is given as it was, and takes a result only once', () => {
    const optimiser = optimiserOf(settings);
    let state = optimiser.start();
    for (let run = 0; run < 12; run++) {
      const [{ place, point }] = optimiser.ask(state);
      const before = JSON.stringify(state);
      const told = optimiser.tell(state, place, decay(point));
      expect(JSON.stringify(state)).toBe(before);
      expect(optimiser.tell(told, place, { cost: -1 })).toBe(told);
      state = told;
    }
  });

  it('treats NaN and infinite costs as failures, and still finds a fit', () => {
    const asFailures = (point: Point) => (Number.isFinite(patchy(point)?.cost) ? patchy(point) : null);
    const { trials, best } = search(settings, patchy);
    expect(trials.map(({ point }) => point)).toEqual(search(settings, asFailures).trials.map(({ point }) => point));
    expect(best.cost).toBeLessThan(2);
  });

  it('ends when every run fails', () => {
    expect(search(settings, () => null).trials.length).toBeLessThan(250);
  });

  // A hypercube's design depends on the budget, and the sequential cap is soft.
  if (['lhs', 'sequential sce'].includes(name)) return;
  it('starts a larger budget with the trials of a smaller', () => {
    for (const maxRuns of [1, 7, 23, 38, 61])
      expect(search({ ...settings, maxRuns }, decay, { pick: (count) => count - 1 }).trials).toEqual(
        unbroken.trials.slice(0, maxRuns),
      );
  });
});

describe('what each method finds', () => {
  it.each([
    ['sce', 1500, 1e-4],
    ['lm', 100, 1e-5],
    ['slm', 100, 1e-4],
    ['ms', 300, 1e-5],
    ['tr', 300, 1e-5],
    ['mlsl', 300, 1e-5],
  ] as const)('%s recovers the parameters within %d runs', (method, maxRuns, tolerance) => {
    const { point } = search(settingsOf({ method, maxRuns })).best;
    TRUTH.forEach((value, axis) => expect(Math.abs(point[axis] - value)).toBeLessThan(tolerance));
  });

  it('dds, which is made for a good fit rather than an exact one, beats sampling tenfold in ten dimensions', () => {
    const parameters = Object.fromEntries(Array.from('abcdefghij', (name) => [name, { min: -2, max: 8 }]));
    const costBy = (method: 'dds' | 'mc') =>
      search(settingsOf({ method, parameters, maxRuns: 400 }), scoreOf).best.cost;
    expect(costBy('dds')).toBeLessThan(costBy('mc') / 10);
  });

  it('lhs puts one point in each stratum', () => {
    const strata = search(settingsOf({ method: 'lhs', maxRuns: 300 })).trials.map(({ point }) =>
      Math.floor(point[0] * 30),
    );
    expect(new Set(strata).size).toBe(300);
  });

  it('lm rests a parameter on its bound and fits the others', () => {
    const parameters = { a: { min: 0, max: 1 }, b: { min: -5, max: 5 } };
    const { point } = search(settingsOf({ method: 'lm', parameters }), ([a, b]) => scoreOf([3 - a, 2 - a - b])).best;
    expect(point[0]).toBe(1);
    expect(point[1]).toBeCloseTo(1, 6);
  });

  it.each(['lm', 'slm'] as const)("%s follows Rosenbrock's valley", (method) => {
    const parameters = { x: { min: -2, max: 2, initial: -1.2 }, y: { min: -2, max: 2, initial: 1 } };
    const settings = settingsOf({ method, parameters, maxRuns: 400 });
    expect(search(settings, ([x, y]) => scoreOf([10 * (x * x - y), x - 1])).best.cost).toBeLessThan(1e-8);
  });

  it.each(['ms', 'tr', 'mlsl'] as const)('%s gets past the local minima that stop lm', (method) => {
    const parameters = { x: { min: -4, max: 4, initial: 3 } };
    const wavy = ([x]: Point) => scoreOf([Math.sin(2 * (x + 2)), 0.1 * (x + 2)]);
    expect(search(settingsOf({ method: 'lm', parameters }), wavy).best.cost).toBeGreaterThan(0.1);
    expect(
      search(settingsOf({ method, parameters, starts: 12, samples: 30, maxRuns: 900 }), wavy).best.point[0],
    ).toBeCloseTo(-2, 4);
  });

  it('offers complexes, Jacobian columns and local searches at once', () => {
    const widthAfter = (settings: SearchSettings, batches: number) => {
      const optimiser = optimiserOf(settings);
      let state = optimiser.start();
      for (let batch = 0; batch < batches; batch++)
        for (const { place, point } of optimiser.ask(state)) state = optimiser.tell(state, place, decay(point));
      return optimiser.ask(state).length;
    };
    expect(widthAfter(settingsOf({ complexes: 16 }), 1)).toBe(16);
    expect(widthAfter(settingsOf({ method: 'lm' }), 0)).toBe(4);
    expect(widthAfter(settingsOf({ method: 'ms', starts: 5 }), 0)).toBe(20);
  });

  it('sce drops one complex a loop down to the least', () => {
    const { summary } = search(sce({ minComplexes: 2 }, { complexes: 4, maxRuns: 300 }));
    expect(summary.method === 'sce' && summary.loops.slice(0, 4).map(({ complexes }) => complexes)).toEqual([
      4, 3, 2, 2,
    ]);
  });

  it("sequential sce has the success rates of GSSHA's algorithm", () => {
    expect(successOf(TEST_FUNCTIONS.goldsteinPrice, 2, 100, true)).toEqual({ failures: 1, meanRuns: 154 });
    expect(successOf(TEST_FUNCTIONS.rastrigin, 2, 100, true)).toEqual({ failures: 27, meanRuns: 312 });
  });
});

describe('the numbers behind them', () => {
  it("draws GSSHA's random stream", () => {
    const random = GsshaRandom.seeded(2986);
    expect([1, 2, 3, 4].map(() => random.uniform().toFixed(6))).toEqual([
      '0.977287',
      '0.379068',
      '0.602021',
      '0.613120',
    ]);
  });

  it("has GSSHA's critical distance for MLSL", () => {
    expect(criticalDistance(2, Math.log(Math.log10(15)), 2, 10)).toBeCloseTo(0.415211, 6);
    expect((4 / 3) * Math.PI * criticalDistance(3, 0, 2, 10) ** 3).toBeCloseTo((2 * Math.log(10)) / 10, 12);
  });

  it("has Student's limits", () => {
    expect([1, 2, 5, 30, 1_000].map((freedom) => studentLimit(freedom).toFixed(3))).toEqual([
      '12.706',
      '4.303',
      '2.571',
      '2.042',
      '1.962',
    ]);
  });

  it('gives the confidence limits of a straight line, and none when parameters cannot be told apart', () => {
    const space = new Space([0, 1].map(() => ({ min: -9, max: 9, log: false })));
    const fit = { position: [1, 2], cost: 4, residuals: [1, -1, -1, 1] };
    const { limits, covariance } = uncertaintyOf(space, fit, [
      [1, 1, 1, 1],
      [-3, -1, 1, 3],
    ])!;
    expect(covariance[1][1]).toBeCloseTo(2 / 20, 12);
    expect(limits[0][1]).toBeCloseTo(1 + 4.302653 * Math.sqrt(2 / 4), 5);
    expect(
      uncertaintyOf(space, fit, [
        [1, 1, 1, 1],
        [2, 2, 2, 2],
      ]),
    ).toBeUndefined();
  });

  it('computes the metrics', () => {
    const values = Object.values(METRIC_RULES).map((rule) => rule.value([2, 4, 6], [1, 2, 3]));
    [Math.sqrt(14 / 3), 1 - 14 / 2, 1 - Math.SQRT2, -100].forEach((value, index) =>
      expect(values[index]).toBeCloseTo(value, 12),
    );
    expect(METRIC_RULES.kge.score([2, 2, 2], [1, 2, 3]).cost).toBe(Math.SQRT2);
  });
});
