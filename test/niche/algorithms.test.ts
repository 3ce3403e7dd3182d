import { describe, expect, test } from 'vitest';
import { fitSigmoid } from '../../activities/niche/algorithms/svm/probability.js';
import { areaUnder, coarseRoc, exactRoc } from '../../activities/niche/assessment.js';
import { evaluatorOf } from '../../activities/niche/evaluator.js';
import { chiSquareTail, columnsOf, sum } from '../../activities/niche/statistics.js';
import { ALGORITHM_IDS } from '../../specs/openmodeller/algorithm-choice.js';
import { refusal } from './fixture.js';
import { gaps, widest } from './maps.js';
import { drawPoints, fitXml, load, QUICK_FITS, QUIET_HOST, xmlOf } from './training.js';

const points = (...rows: number[][]) => rows.map((row) => Float64Array.from(row));
const predictions = async (xml: string, at: Float64Array[]) => {
  const model = await load(xml);
  return at.map((point) => model.predict(point));
};
const absences = drawPoints('anywhere', 120, 3);

test('every algorithm of the table is tried below', () => {
  expect(QUICK_FITS.map((written) => written.split(' ')[0])).toEqual(ALGORITHM_IDS);
});

test.each([
  ...QUICK_FITS,
  'SVM SvmType=1',
  'SVM SvmType=2 Nu=0.1',
  'SVM KernelType=1 Coef0=1',
  'MAXENT NumberOfBackgroundPoints=500 OutputFormat=1 AutoFeatures=0 IncludePresencePointsInBackground=0',
  'ENFA NumberOfBackgroundPoints=500 DiscardMethod=1',
])('%s finds the niche in points that it has not seen, and repeats itself', async (written) => {
  // Without absences a forest learns only how the layers go together.
  const changes = written.startsWith('RF') ? { absences } : {};
  const xml = await fitXml(written, changes);
  const [present, anywhere] = [
    await predictions(xml, drawPoints('presences', 200, 2)),
    await predictions(xml, drawPoints('anywhere', 400, 2)),
  ];
  expect([...present, ...anywhere].every((value) => value >= 0 && value <= 1)).toBe(true);
  expect(areaUnder(exactRoc(present, anywhere))).toBeGreaterThan(0.82);
  expect(await fitXml(written, changes)).toBe(xml);
});

describe('worked examples', () => {
  const presences = points([10, 10, 10], [20, 30, 10], [30, 20, 40]);
  test.each([
    [
      'BIOCLIM',
      [
        [20, 20, 20],
        [10, 20, 20],
        [9, 20, 20],
      ],
      [1, 0.5, 0],
    ],
    [
      'ENVSCORE',
      [
        [10, 30, 41],
        [0, 0, 0],
      ],
      [2 / 3, 0],
    ],
    ['ENVDIST MaxDistance=1', [[10, 7, 6]], [1 - 0.05 / Math.sqrt(3)]],
    ['ENVDIST DistanceType=3 NearestPoints=2 MaxDistance=0.5', [[15, 20, 4]], [1 - 0.02 / 0.5]],
    [
      'ENVDIST DistanceType=4 NearestPoints=0',
      [
        [25, 22, 20],
        [31, 20, 20],
      ],
      [0.5, 0],
    ],
    [
      'CONSENSUS Alg1=BIOCLIM Alg2=ENVDIST(DistanceType=4) Weights=1 3',
      [
        [10, 10, 10],
        [20, 20, 20],
        [0, 0, 0],
      ],
      [1, 0.25, 0],
    ],
    ['CONSENSUS Alg1=BIOCLIM Alg2=ENVDIST() Weights=1 3 Agreement=2', [[20, 20, 20]], [0]],
  ])('%s', async (written, at, expected) => {
    expect(widest(gaps(await predictions(await fitXml(written, { presences }), points(...at)), expected))).toBeLessThan(
      1e-12,
    );
  });

  test.each(['SvmType=0 C=100', 'SvmType=1 Nu=0.25'])(
    'a linear SVM with %s puts its margin on the nearest points',
    async (settings) => {
      const changes = { presences: points([3, 0, 0], [9, 1, 0]), absences: points([1, 0, 0], [-5, 1, 0]) };
      const svm = xmlOf(await fitXml(`SVM KernelType=0 ProbabilisticOutput=0 ${settings}`, changes))
        .child('Model')
        .child('Svm');
      expect(svm.number('Rho')).toBeCloseTo(-2, 6);
      expect(svm.child('Vectors').children.map((vector) => vector.number('Coef'))).toEqual([
        expect.closeTo(0.5, 6),
        expect.closeTo(-0.5, 6),
      ]);
    },
  );

  test('the sigmoid meets its softened targets where it can', () => {
    const { slope, intercept } = fitSigmoid([1, 1, -1, -1], [1, 1, -1, -1]);
    expect([slope, intercept]).toEqual([expect.closeTo(-Math.log(3), 4), expect.closeTo(0, 4)]);
  });

  test('chi-square tails match the tables', () => {
    const tails = [
      [3.841458820694124, 1],
      [5.991464547107979, 2],
      [11.070497693516351, 5],
      [19.511420964657, 1],
      [0, 3],
    ].map(([value, degrees]) => chiSquareTail(value, degrees));
    expect(widest(gaps(tails, [0.05, 0.05, 0.05, 1e-5, 1]))).toBeLessThan(1e-12);
  });

  test("the exact AUC counts ties as half, and openModeller's misses what lies between its thresholds", () => {
    expect(areaUnder(exactRoc([0.9, 0.5, 0.5], [0.5, 0.1]))).toBeCloseTo(5 / 6, 12);
    expect([exactRoc, coarseRoc].map((roc) => areaUnder(roc([0.02], [0.01])))).toEqual([1, 0.5]);
  });
});

test("MAXENT's raw output is a density over its background", async () => {
  const xml = await fitXml(
    'MAXENT NumberOfBackgroundPoints=600 OutputFormat=1 IncludePresencePointsInBackground=0 NumberOfIterations=70',
  );
  expect(sum(await predictions(xml, drawPoints('anywhere', 600, 1)))).toBeCloseTo(1, 9);
});

test.each([
  ['SVM', 1e-5],
  ['SVM KernelType=0', 1e-12],
  ['SVM KernelType=1 Coef0=1', 1e-12],
  ['SVM SvmType=2', 0],
  ['SVM Gamma=0.25 Standardise=0', 1e-9],
  ['MAXENT NumberOfBackgroundPoints=500', 1e-12],
  ['MAXENT NumberOfBackgroundPoints=500 NumberOfIterations=30 OutputFormat=1', 1e-12],
  ['ANN Choice=0 Epoch=50', 1e-12],
])('the ONNX graph of %s agrees with the plain code within %d', async (written, tolerance) => {
  const model = await load(await fitXml(written, written.includes('Standardise') ? { absences } : {}));
  const places = [...drawPoints('presences', 100, 1), ...drawPoints('anywhere', 3_000, 4)];
  const cells = Int32Array.from(places.keys()).filter((cell) => cell % 7 !== 0);
  const values = new Float64Array(places.length).fill(NaN);
  await using evaluator = await evaluatorOf(model, 3, { env: { HEADRACE_DEVICE: 'cpu' }, pause: async () => {} });
  await evaluator.evaluate(columnsOf(places), cells, values);
  expect(evaluator.provenance?.device).toBe('cpu');
  expect(
    widest(
      gaps(
        [...values],
        places.map((place, cell) => (cell % 7 === 0 ? NaN : model.predict(place))),
      ),
    ),
  ).toBeLessThanOrEqual(tolerance);
});

test.each(QUICK_FITS.filter((written) => /^(ANN|GARP_BS)/.test(written)))(
  '%s continues from a checkpoint to the same model',
  async (written) => {
    const states: unknown[] = [];
    const whole = await fitXml(written, {
      host: { ...QUIET_HOST, checkpoint: (_name, state) => void states.push(structuredClone(state())) },
    });
    let rounds = 0;
    const host = {
      ...QUIET_HOST,
      checkpoint: () => rounds++,
      restore: (_name, schema) => schema.parse(states[1]),
    };
    expect(await fitXml(written, { host })).toBe(whole);
    expect(rounds).toBe(states.length - 2);
    expect(await fitXml(written, { seed: 2 })).not.toBe(whole);
  },
);

test.each([
  ['BIOCLIM', [[1, 2, 3]], 'it needs 2 presences, and has 1'],
  [
    'CSMBS',
    [
      [1, 2, 3],
      [2, 2, 4],
    ],
    'wet has one value at every presence',
  ],
  [
    'ENVDIST DistanceType=2',
    [
      [1, 2, 3],
      [2, 3, 5],
    ],
    "the presences' covariance is singular",
  ],
  ['SVM SvmType=1 NumberOfPseudoAbsences=9', [[1, 2, 3]], 'with 1 presences and 9 absences, Nu can be at most 0.2'],
])('%s says why it cannot be fitted', async (written, presences, reason) => {
  expect(await refusal(fitXml(written, { presences: points(...presences) }))).toContain(`cannot be fitted: ${reason}`);
});

test("openModeller's quirks in a saved model are read", async () => {
  const wrap = (id: string, inner: string) => `<Algorithm Id="${id}">${inner}</Algorithm>`;
  const phantomColumn = `<Model><Rf><Tree><Node Status="3" L="1" R="2" A="3" S="5"/><Node Status="2" V="0"/><Node Status="2" V="1"/></Tree></Rf></Model>`;
  expect(await predictions(wrap('RF', phantomColumn), points([9, 9, 4.99], [0, 0, 4.9999999]))).toEqual([1, 0]);
  const garbageLabels = `<Normalization Class="MeanVarianceNormalizer" Mean="" StdDev=""/><Model>
    <Svm NumLayers="3" Type="2" KernelType="0" Probabilistic="1" Degree="3" Gamma="1" Coef0="0" Rho="4" Labels="-38154051 21918">
    <Vectors><Vector Coef="2"><Node Index="2" Value="1"/></Vector></Vectors></Svm></Model>`;
  expect(await predictions(wrap('SVM', garbageLabels), points([0, 3, 0], [9, 1, 9]))).toEqual([1, 0]);
});
