import { describe, expect, test } from 'vitest';
import { groupsBySlice, segmentsOf } from '../../activities/mortgage/model/assess/groups.js';
import { marginalsOf, sampleBins } from '../../activities/mortgage/model/assess/marginal.js';
import { measureSlices } from '../../activities/mortgage/model/assess/measure.js';
import { EVERYTHING, ScoredTable } from '../../activities/mortgage/model/assess/scored-table.js';
import { separationOf } from '../../activities/mortgage/model/assess/separation.js';
import { solveShifts } from '../../activities/mortgage/model/bias/shifts.js';
import { withRows } from '../../activities/mortgage/model/query/pull.js';
import { networkOf } from '../../activities/mortgage/model/saved/model.js';
import { scoreRows } from '../../activities/mortgage/model/score.js';
import { Outputs, Scorer } from '../../activities/neural/scorer.js';
import { range } from '../../activities/neural/signal.js';
import { Random } from '../../numerics/random.js';
import { named, workbench } from './support.js';

const { access, query } = workbench();

describe('separation', () => {
  test('of scores k/1000 from their squares is 25', () => {
    const positives = new Float64Array(1_000).map((_zero, k) => k / 1_000);
    const { ks, exactKs, auc } = separationOf(
      positives,
      positives.map((score) => score ** 2),
    );
    expect([ks, exactKs, auc]).toEqual([expect.closeTo(25, 0), expect.closeTo(25, 0), expect.closeTo(2 / 3, 2)]);
  });

  test('counts a tie as half', () => {
    expect(separationOf(Float64Array.of(0.2, 0.8), Float64Array.of(0.1, 0.2))).toMatchObject({
      auc: 0.875,
      exactKs: 50,
    });
    expect(separationOf(Float64Array.of(0.5), Float64Array.of(0.5, 0.5))).toMatchObject({
      ks: 0,
      exactKs: 0,
      auc: 0.5,
    });
  });

  test('needs both outcomes', () => {
    expect(separationOf(Float64Array.of(0.5), new Float64Array())).toBeUndefined();
  });
});

/** Predicts 2x, plus 100 in group b. */
const MODEL = {
  features: [
    { field: { role: 'continuous', name: 'x' } },
    { field: { role: 'categorical', name: 'g', kind: 'string', levels: ['a', 'b'], defaultCode: 0 } },
  ],
  layers: [{ type: 'dense', size: 1, activation: 'linear', bias: false }],
  target: { role: 'continuous', name: 'y' },
  otherFields: [],
  parameters: Float64Array.of(2, 0, 100),
  inputModels: [],
};

/** Group a has x = 1 to 20 and y = 2x + 1; group b is three equal rows. */
function withTable(work) {
  const sql = `SELECT range AS x, 'a' AS g, 2 * x + 1 AS y, if(x > 18, NULL, x // 10) AS tens FROM range(1, 21)
    UNION ALL SELECT 5, 'b', 110, 0 FROM range(3)`;
  const scored = async (rows) =>
    work(await ScoredTable.create(rows, await scoreRows(access, MODEL, rows), [[0]], named('tens')));
  return withRows(access, query(sql), named('x', 'g', 'y', 'tens'), scored, { ordered: true });
}

test('deciles, bins and segments follow their definitions, and ties leave no empty group', () =>
  withTable(async (table) => {
    const slicer = table.slicer(named('g')[0]);
    const [a, b] = await measureSlices(table, [0], slicer);
    expect(a.deciles.map(({ rows }) => rows)).toEqual([1, 2, 2, 2, 2, 2, 2, 2, 2, 3]);
    expect(a.rSquared).toBeCloseTo(100 * (1 - 20 / (4 * 665)), 9);
    expect(b).toMatchObject({ level: 'b', deciles: [{ rows: 3, fit: 110, obs: 110 }], rSquared: undefined });

    const groupsOfA = async (name) =>
      (await groupsBySlice(table, table.outcome([0]), slicer, table.grouping(name))).get('a');
    const bins = await groupsOfA('x');
    expect(bins.map(({ label, rows }) => `${rows} to ${label}`)).toEqual([
      '1 to 2',
      '3 to 5',
      '5 to 10',
      '5 to 15',
      '3 to 18',
      '3 to 20',
    ]);
    expect(segmentsOf(bins, a.all)).toMatchObject({ bias: -1, meanDeviation: 0 });
    expect((await groupsOfA('tens')).map(({ label, rows }) => [label, rows])).toEqual([
      ['0', 9],
      ['1', 9],
      ['(null)', 2],
    ]);
  }));

test('a marginal plot overwrites one feature at a time', () =>
  withTable(async (table) => {
    const sampled = (await sampleBins(table, [0], EVERYTHING, 1)).get('Overall');
    expect(sampled.map(({ from, rows }) => [from, rows.length])).toEqual([
      [0.9, 3],
      [0.75, 3],
      [0.5, 6],
      [0.25, 6],
      [0.1, 3],
      [0, 2],
    ]);
    const [byX, byGroup] = await Scorer.with(access, networkOf(MODEL), (scorer) =>
      marginalsOf(table, scorer, [0], sampled),
    );
    // The third bin holds x = 12 to 17.
    expect(byX[2].trials.map(({ label, fit }) => [label, fit[2]])).toEqual([
      [13, 26],
      [14, 28],
      [15, 30],
      [16, 32],
    ]);
    expect(byGroup[2].trials).toEqual([{ label: 'a', share: 1, fit: [24, 26, 28, 32, 34] }]);
  }));

test.each([
  ['near shares', 1, [0.2, 0.3, 0.5]],
  ['a saturated model', 30, [0.9, 0.001, 0.099]],
  ['an absent level', 2, [0.4, 0, 0.6]],
  ['an absent reference level', 2, [0.4, 0.6, 0]],
])('bias correction meets %s', async (_name, spread, observed) => {
  const random = Random.seeded(4);
  const outputs = new Outputs(
    new Float32Array(2 * 500).map(() => spread * (random.normal() - 1)),
    2,
  );
  const { shifts } = await solveShifts(outputs, Uint32Array.from(range(500)), observed, async () => {});
  observed.forEach((share, level) => {
    const mean =
      range(500).reduce((sum, row) => sum + outputs.probabilities(row, new Float64Array(3), shifts)[level], 0) / 500;
    expect(Math.abs(mean - share)).toBeLessThan(1e-7);
  });
});
