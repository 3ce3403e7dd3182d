import { join } from 'node:path';
import { afterAll, describe, expect, it } from 'vitest';
import { quotaPerStratum } from '../../activities/mortgage/data/quota.js';
import { compileSpec } from '../../compiler/compile.js';
import { ROOT, Sandbox } from '../support/sandbox.js';

const sandbox = new Sandbox();
sandbox.copy(join(ROOT, 'examples/mortgage'), '.');
afterAll(() => sandbox.close());

const compile = (set: Record<string, string> = {}) =>
  compileSpec(sandbox.path('mortgage.gom'), { set, checkInputs: false });
const problems = async (set: Record<string, string>) =>
  (await compile(set)).diagnostics.map(({ source, code, message }) => `${source?.line} ${code}: ${message}`);

describe('the graph', () => {
  it('has seven steps in a row, and replaces outDir', async () => {
    const { steps, delivery } = (await compile()).graph!;
    expect(steps.map(({ kind }) => kind)).toEqual([
      'sample',
      'sample',
      'join',
      'fit',
      'assess',
      'biasCorrect',
      'assess',
    ]);
    for (const [index, { needs }] of steps.slice(1).entries()) expect(needs).toContain(steps[index].id);
    expect(delivery).toMatchObject({ mode: 'replace', texts: { 'model.gom': sandbox.read('mortgage.gom') } });
  });

  it('only adds to outDir when it builds neither data nor model', async () => {
    const { delivery } = (await compile({ buildData: 'no', buildModel: 'no' })).graph!;
    expect(delivery?.mode).toBe('add');
    expect(delivery?.texts['<time>dmodel.gom']).toMatch(/\/\/ --set buildData=no\n\/\/ --set buildModel=no\n$/);
  });

  it.each([
    ["state IN ('CA') AND bucket IN (1, 2)", true],
    ['lnId IN (SELECT lnId FROM chosen)', false],
    ['lnId IN chosen', false],
    ['aoDt < today()', false],
  ])('reuses a pass with %s: %s', async (where1, reusable) => {
    expect((await compile({ where1 })).graph?.steps[0].reusable).toBe(reusable);
  });

  it('refuses to write over a source table', async () => {
    expect(await problems({ pass1Sample: 'example.economy', saveTable: 'example.loans' })).toEqual([
      '1 two-writers: pass1Sample would replace the table of econDb',
      '1 two-writers: saveTable would replace the table of mtgDb',
    ]);
  });
});

describe('a faulty source', () => {
  it.each([
    ['extends: fannie\nasOf:\n  feilds: {}', '3 unknown-key: "feilds" is not a key here'],
    ['extends: own.yaml', '1 cycle: own.yaml extends itself'],
    ['extends: fanny', '1 unknown-source: there is no source "fanny"'],
    ['key: id', '1 bad-source: this source does not define history'],
    [
      "extends: fannie\nwindow:\n  fields:\n    trgDt: ''",
      '1 bad-source: this source does not define trgDt under window',
    ],
  ])('%s', async (text, problem) => {
    sandbox.write({ 'own.yaml': text });
    expect(await problems({ mtgFields: 'own' })).toEqual([problem]);
  });
});

it.each([
  [[5_000, 3_000, 50, 10], 2_000, 970],
  [[10_000, 1_000, 100], 3_000, 1_900],
  [[7, 7, 7], 10, 10 / 3],
  [[5, 9], 1_000, 9],
])('strata of %j rows share %i as up to %d each', (rows, sampleSize, quota) => {
  expect(
    quotaPerStratum(
      rows.map((each) => ({ rows: each, strata: 1 })),
      sampleSize,
    ),
  ).toBe(quota);
});
