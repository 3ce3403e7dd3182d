import { join } from 'node:path';
import { expect, test } from 'vitest';
import { compile } from '../../runtime/runs/compile.js';
import { workbench } from './support.js';

const { root, write, access } = workbench();

write(
  'm.gom',
  `outDir: out
buildModel: yes
biasCorrect: yes
assessModel: yes
target: y
targetType: cat
cts: x
layer1: FC(size:3, activation:softmax)
epochs: 1
batchSize: 10
learningRate: 0.1
modelQuery: SELECT %s FROM db.loans WHERE bucket < 5
biasQuery: WITH d AS (SELECT %s FROM db.loans) SELECT * FROM d WHERE d.bucket < 5 AND occ != 'id'
biasDir: corrected
assessQuery: SELECT DISTINCT %s FROM db.loans
addlKeep: bucket, id
saveTable: db.scored
saveTableTargets: p{2}
`,
);

const stepsOf = async (set = {}) =>
  (await compile(join(root, 'm.gom'), { set, checkInputs: false, env: { HEADRACE_HOME: access.home.root } })).steps;

test('the steps form a chain, in which a correction does not depend on an assessment', async () => {
  const steps = await stepsOf();
  expect(steps.map(({ id, kind, uses }) => `${id} (${kind}) uses ${uses.join(' ')}`.trim())).toEqual([
    'fit (fit) uses',
    'assessBefore (assess) uses fit',
    'biasCorrect (biasCorrect) uses fit',
    'assess (assess) uses biasCorrect assessBefore',
  ]);
  expect(steps[2].needs).toContain('assessBefore');
});

test("a query selects the assessment's fields only where its rows or its text depend on them", async () => {
  const queries = (await stepsOf()).map(({ params }) => params.query ?? params.training.modelQuery);
  expect(queries.map(({ alsoSelect }) => alsoSelect.map(({ name }) => name).join())).toEqual([
    '',
    'bucket,id',
    'bucket',
    'bucket,id',
  ]);
});

test("DuckDB's files are found like any other path, and other strings are left alone", async () => {
  write('Data.csv', 'x\n');
  const modelQuery =
    "SELECT %s FROM 'data.csv' JOIN read_parquet(['parts\\*.parquet', 'b/*.parquet']) USING (k) WHERE file = 'a.csv'";
  const [{ params, reads }] = await stepsOf({ engine: 'duckdb', modelQuery });
  expect(params.training.modelQuery.text).toBe(
    `SELECT %s FROM '${root}/Data.csv' JOIN read_parquet(['${root}/parts/*.parquet', '${root}/b/*.parquet']) USING (k) WHERE file = 'a.csv'`,
  );
  expect(reads.map(({ name }) => name)).toEqual([join(root, 'Data.csv')]);
});

test.each([
  [{ layer1: 'FC(size:3)' }, 'a categorical target needs a softmax as the last layer'],
  [{ layer2: 'DropOut(0.5)' }, 'a categorical target needs a softmax as the last layer'],
  [{ layer1: 'FC(size:1, activation:softmax)' }, 'a softmax needs a size of at least 2'],
  [{ targetType: 'cts', biasCorrect: 'no' }, 'a continuous target needs a last layer of size 1, and no softmax'],
  [{ targetType: 'cts', layer1: 'FC(size:1)' }, 'biasCorrect needs a categorical target'],
  [{ layer1: 'FC(size:3, activation:softmax, bias:false)' }, 'biasCorrect needs a bias in the last layer'],
  [{ saveTableTargets: 'p{3}' }, 'there is no output column 3: the model has columns 0 to 2'],
  [{ buildModel: 'no', model: 'graphs/m' }, 'writing graphs would replace the model in graphs/m'],
  [{ saveTable: 'db.loans' }, 'saveTable would replace db.loans, which a query reads'],
  [{ inputModel: 'A', locationA: 'a', targetsA: 'p{0}', cat: 'p' }, 'p comes from an input model, so it is continuous'],
])('%j is refused before anything runs', async (set, message) => {
  await expect(stepsOf(set)).rejects.toMatchObject({
    diagnostics: [{ message, source: { line: expect.any(Number) } }],
  });
});
