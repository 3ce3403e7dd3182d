// Models that goMortgage fitted, real data with known optima, and seafan's figures.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { Duck, duckText } from '../../activities/warehouse/duckdb.js';
import type { Sandbox } from '../support/sandbox.js';
import type { Suite } from './case.js';

const FLOAT32 = 1e-5;

const json = (path: string) => JSON.parse(readFileSync(path, 'utf8'));
const select = async (sandbox: Sandbox, query: string) =>
  JSON.parse(await sandbox.ok(['sql', query, '--format', 'json']));
const resultOf = (summary, step: string) => summary.results.steps[step];

/** Returns the largest difference. */
function assertClose(actual: number[], expected: number[], tolerance: number, what: string) {
  assert.equal(actual.length, expected.length, `${what}: ${actual.length} values, expected ${expected.length}`);
  const worst = Math.max(...actual.map((value, index) => Math.abs(value - expected[index])));
  assert.ok(worst <= tolerance, `${what}: off by ${worst}, which is over ${tolerance}`);
  return worst;
}

async function compareScores(sandbox: Sandbox, table: string, parquet: string) {
  const expected = await Duck.with({}, (duck) =>
    duck.rows(`FROM ${duckText(parquet)} ORDER BY lnId`, z.record(z.string(), z.any())),
  );
  const actual = await select(sandbox, `SELECT * FROM ${table} ORDER BY lnId`);
  const column = (rows, name) => rows.map((row) => row[name]);
  assert.deepEqual(column(actual, 'lnId'), column(expected, 'lnId'));
  const scores = Object.keys(expected[0]).filter((name) => name !== 'lnId');
  return Math.max(...scores.map((name) => assertClose(column(actual, name), column(expected, name), FLOAT32, name)));
}

function comparePlots(sandbox: Sandbox, outDir: string) {
  const prefix = `${outDir}/graphs/`;
  const drawn = json(sandbox.path('saved', prefix, 'figures.json'));
  const plots = Object.entries<Record<string, never>>(json(sandbox.path('saved/expected/figures.json'))).filter(
    ([path]) => path.startsWith(prefix),
  );
  for (const [path, expected] of plots) {
    assert.ok(sandbox.exists(join('saved', path)), `${path} is missing`);
    const actual = drawn[path.slice(prefix.length)];
    if ('ks' in expected) {
      assert.equal(Number(actual.ks.toFixed(1)), expected.ks, path);
      continue;
    }
    // goMortgage files a state that the fit never saw under the default level, AZ; headrace shows it as itself.
    const shared = (plot) => (_value, index) =>
      !path.endsWith('decilestate.html') ||
      (plot.groups[index] !== 'AZ' && [actual, expected].every(({ groups }) => groups.includes(plot.groups[index])));
    const valuesOf = (plot, key) => plot[key].filter(shared(plot));
    for (const key of ['fit', 'obs'])
      assertClose(valuesOf(actual, key), valuesOf(expected, key), FLOAT32, `${path} ${key}`);
    const key = 'levels' in expected ? 'levels' : 'groups';
    if (!(key in expected)) continue;
    const [ours, theirs] = [actual, expected].map((plot) => valuesOf(plot, key));
    if (theirs.some((label) => Number.isNaN(Number(label)))) assert.deepEqual(ours, theirs, path);
    else assertClose(ours.map(Number), theirs.map(Number), FLOAT32, `${path} ${key}`);
  }
  return plots.length;
}

const parametersOf = (path: string) => Object.fromEntries(json(path).map(({ name, parms }) => [name, parms]));

function seafanSpec(model: string) {
  return `outDir: out\nbuildModel: yes\nengine: duckdb\nbatchSize: 100\nepochs: 150\nlearningRate: 0.001\nmodelQuery: SELECT %s FROM 'test1.csv'\n${model}`;
}

/** The first layer's weights on the unscaled x1 to x4. */
function rawSlopes(folder: string) {
  const scales = Object.fromEntries(json(join(folder, 'fieldDefs.jsn')).map(({ Name, FP }) => [Name, FP.scale]));
  const slopes = parametersOf(join(folder, 'modelP.nn')).lWeights1.map(
    (weight, index) => weight / scales[`x${index + 1}`],
  );
  return { slopes, scales };
}

export const suite: Suite = (shared) => {
  const prepareSaved = async (sandbox: Sandbox) => {
    if (sandbox.exists('saved')) return;
    sandbox.copy(join(shared, 'gom/cases/saved-models'), 'saved');
    await sandbox.ok(['load', 'demo.loans', 'saved/demo.loans.parquet']);
  };
  const fitSeafan = async (sandbox: Sandbox, name: string, model: string, args: string[] = []) => {
    sandbox.copy(join(shared, 'gom/public/data'), name);
    sandbox.write({ [`${name}/spec.gom`]: seafanSpec(model) });
    return sandbox.run(`${name}/spec.gom`, args);
  };
  return [
    {
      name: 'saved-models/status',
      async run(sandbox) {
        await prepareSaved(sandbox);
        await sandbox.run('saved/status.gom');
        const expected = parametersOf(sandbox.path('saved/expected/corrected-modelP.nn'));
        const corrected = parametersOf(sandbox.path('saved/status/corrected/modelP.nn'));
        assert.deepEqual({ ...corrected, lBias4: [] }, { ...expected, lBias4: [] });
        const bias = assertClose(corrected.lBias4, expected.lBias4, FLOAT32, 'the corrected bias');
        const scores = await compareScores(
          sandbox,
          'demo.statusScored',
          sandbox.path('saved/expected/statusScored.parquet'),
        );
        const plots = comparePlots(sandbox, 'status');

        await sandbox.run('saved/status.gom', ['--set', 'assessQuery=SELECT %s FROM demo.loans WHERE bucket >= 15']);
        const [means] = await select(
          sandbox,
          'SELECT avg(pLate) - avg(status IN (1, 4)) AS late, avg(pPaid) - avg(status = 13) AS paid FROM demo.statusScored',
        );
        const gap = assertClose([means.late, means.paid], [0, 0], 1e-6, 'mean predictions less observed shares');
        return `scores within ${scores.toExponential(1)}, bias ${bias.toExponential(1)}, shares ${gap.toExponential(1)}; ${plots} plots`;
      },
    },
    {
      name: 'saved-models/netPro',
      async run(sandbox) {
        await prepareSaved(sandbox);
        const { rSquared } = resultOf(await sandbox.run('saved/netPro.gom'), 'assess').outcomes[0];
        assert.equal(
          Number(rSquared.toFixed(1)),
          json(sandbox.path('saved/expected/figures.json'))['netPro/model.log'].rSquared,
        );
        const scores = await compareScores(
          sandbox,
          'demo.netProScored',
          sandbox.path('saved/expected/netProScored.parquet'),
        );
        return `scores within ${scores.toExponential(1)}; ${comparePlots(sandbox, 'netPro')} plots`;
      },
    },
    {
      name: 'saved-models/made-by',
      async run(sandbox) {
        await prepareSaved(sandbox);
        for (const name of ['score', 'status', 'netPro']) await sandbox.run(`saved/made-by/fit-${name}.gom`);
        const models = ['status/model', 'status/model/inputModels/score', 'netPro/model'];
        for (const model of models) {
          const [ours, theirs] = [sandbox.path('saved/made-by', model), sandbox.path('saved', model)];
          for (const name of readdirSync(theirs).filter((each) => /^(modelS.nn|targets.spec)$/.test(each))) {
            assert.equal(readFileSync(join(ours, name), 'utf8'), readFileSync(join(theirs, name), 'utf8'));
          }
          const shapes = (folder) => json(join(folder, 'modelP.nn')).map(({ name, dims }) => [name, dims]);
          assert.deepEqual(shapes(ours), shapes(theirs));
          for (const { Name, Role, Normalized, FP } of json(join(ours, 'fieldDefs.jsn'))) {
            const original = json(join(theirs, 'fieldDefs.jsn')).find((field) => field.Name === Name);
            assert.deepEqual(
              [Role, Normalized, FP.lvl, FP.kind, FP.default],
              [original.Role, original.Normalized, original.FP.lvl, original.FP.kind, original.FP.default],
            );
            if (Normalized) assertClose([FP.location, FP.scale], [original.FP.location, original.FP.scale], 1e-9, Name);
          }
        }
        return `${models.length} refits have the original's structure, levels and scaling`;
      },
    },
    {
      name: 'hmda',
      async run(sandbox) {
        sandbox.copy(join(shared, 'gom/public/hmda'), 'hmda');
        await sandbox.ok(['load', 'demo.hmda', 'hmda/HMDA.csv']);
        const { logLoss, outcomes } = resultOf(await sandbox.run('hmda/spec.gom'), 'assess');
        assertClose([logLoss], [0.31657], 1e-4, 'log-loss');
        assertClose([outcomes[0].exactKs / 100, outcomes[0].auc], [0.4184, 0.75251], 1e-4, 'KS and AUC');
        const first = await select(sandbox, 'SELECT pDeny FROM demo.scored ORDER BY rownames LIMIT 3');
        assertClose(
          first.map(({ pDeny }) => pDeny),
          [0.05431, 0.0932, 0.15051],
          1e-4,
          'pDeny',
        );
        return `log-loss ${logLoss.toFixed(6)}, KS ${outcomes[0].exactKs.toFixed(2)}, AUC ${outcomes[0].auc.toFixed(5)}`;
      },
    },
    {
      name: 'seafan/logistic',
      async run(sandbox) {
        await fitSeafan(
          sandbox,
          'logistic',
          'target: y\ntargetType: cat\ncts: x1, x2, x3, x4\nlayer1: FC(size:2, activation:softmax)',
        );
        const { slopes } = rawSlopes(sandbox.path('logistic/out/model'));
        const exact = [-2.0682, -3.4634, 0.9946, -0.0833];
        assertClose(
          slopes.map((slope, index) => slope / exact[index]),
          [1, 1, 1, 1],
          0.02,
          'weights over their optimum',
        );
        return `weights ${slopes.map((slope) => slope.toFixed(4)).join(', ')}`;
      },
    },
    {
      name: 'seafan/linear',
      async run(sandbox) {
        const assess =
          "assessModel: yes\nassessQuery: SELECT %s FROM 'testVal.csv'\nsaveTable: demo.linear\nsaveTableTargets: fitted{0}";
        await fitSeafan(
          sandbox,
          'linear',
          `target: ycts\ntargetType: cts\ncts: x1, x2, x3, x4\nlayer1: FC(size:1)\n${assess}`,
        );
        const { slopes, scales } = rawSlopes(sandbox.path('linear/out/model'));
        const exact = [0.9855, 2.0404, 2.9433, 0.1995];
        assertClose(
          slopes.map((slope, index) => (slope * scales.ycts) / exact[index]),
          [1, 1, 1, 1],
          0.02,
          'slopes over their optimum',
        );
        const [{ correlation }] = await select(sandbox, 'SELECT corr(fitted, ycts) AS correlation FROM demo.linear');
        assertClose([correlation], [0.8379], 1e-3, 'correlation');
        const x1 = json(sandbox.path('linear/out/model/fieldDefs.jsn')).find(({ Name }) => Name === 'x1');
        assertClose([x1.FP.location], [0.50126], 1e-5, 'the mean of x1');
        return `correlation ${correlation.toFixed(4)}`;
      },
    },
    {
      name: 'seafan/parameter-counts',
      async run(sandbox) {
        const softmax = 'FC(size:2, activation:softmax)';
        const counts = [];
        for (const model of [
          `cts: x1, x2, x3\ncat: x4\nlayer1: ${softmax}`,
          `cts: x1, x2, x3\nemb: x4{3}\nlayer1: ${softmax}`,
          `cts: x1, x2, x3, x4\nlayer1: FC(size:3, activation:relu)\nlayer2: ${softmax}`,
        ]) {
          await fitSeafan(sandbox, 'counts', `target: y\ntargetType: cat\n${model}`, ['--set', 'epochs=1']);
          counts.push(Object.values(parametersOf(sandbox.path('counts/out/model/modelP.nn'))).flat().length);
        }
        assert.deepEqual(counts, [24, 67, 19]);
      },
    },
  ];
};
