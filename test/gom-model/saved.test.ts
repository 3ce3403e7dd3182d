import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { withRows } from '../../activities/mortgage/model/query/pull.js';
import { formatFieldDefs, parseFieldDefs } from '../../activities/mortgage/model/saved/field-defs.js';
import { readModel, writeModel } from '../../activities/mortgage/model/saved/folder.js';
import { fieldsOf, scoreRows } from '../../activities/mortgage/model/score.js';
import { OnnxSession } from '../../activities/onnx/session.js';
import { UserError } from '../../specs/shared/diagnostics.js';
import { SourceFile } from '../../specs/shared/text.js';
import { AT, workbench } from './support.js';

/** Fitted by goMortgage itself: embeddings, dropout, a layer without bias and an input model. */
const FIXTURE = fileURLToPath(new URL('fixtures/status-model', import.meta.url));
const { root, access, query, warnings } = workbench();
const textOf = (...path) => readFileSync(join(...path), 'utf8');

const score = (model, sql) =>
  withRows(access, query(sql), fieldsOf(model, AT), (rows) => scoreRows(access, model, rows));

test('a hand-worked model scores as worked, and an unseen level counts as the default', async () => {
  const folder = join(root, 'worked');
  mkdirSync(folder);
  const fields = [
    { role: 'continuous', name: 'fico', scaling: { mean: 700, deviation: 50 } },
    { role: 'categorical', name: 'occ', kind: 'string', levels: ['I', 'P'], defaultCode: 1 },
    { role: 'categorical', name: 'y', kind: 'int32', levels: ['0', '1'], defaultCode: 0 },
  ];
  writeFileSync(join(folder, 'fieldDefs.jsn'), formatFieldDefs(fields));
  writeFileSync(
    join(folder, 'modelS.nn'),
    '\uFEFFInput(fico + occOh)\r\n\r\nfc(size:2, activation:SoftMax)\r\nTarget(yOh)',
  );
  const matrices = [
    { name: 'lWeights1', dims: [3, 1], parms: [0.5, -1, 0.25] },
    { name: 'lBias1', dims: [1, 1], parms: [0.1] },
  ];
  writeFileSync(join(folder, 'modelP.nn'), JSON.stringify(matrices));
  const scores = await score(readModel(folder, AT), "SELECT %s FROM (VALUES (750, 'S', 1)) AS t(fico, occ, y)");
  expect([scores.fitted([0])[0], scores.fitted([1])[0]]).toEqual([
    expect.closeTo(0.700567, 6),
    expect.closeTo(0.299433, 6),
  ]);
  expect(scores.meanLoss()).toBeCloseTo(-Math.log(0.299433), 5);
  expect(warnings.pop()).toBe('occ has levels that the model never saw (S) in 1 row of modelQuery; they count as P');
});

test("goMortgage's files come back as they were", () => {
  const [model, copy] = [readModel(FIXTURE, AT), join(root, 'copy')];
  writeModel(copy, model);
  for (const name of ['modelS.nn', 'inputModels/score/modelS.nn', 'inputModels/score/targets.spec']) {
    expect(textOf(copy, name)).toBe(textOf(FIXTURE, name));
  }
  expect(JSON.parse(textOf(copy, 'modelP.nn'))).toEqual(JSON.parse(textOf(FIXTURE, 'modelP.nn')));
  expect(readModel(copy, AT).features).toEqual(model.features);
});

test('awkward levels and dates survive fieldDefs.jsn', () => {
  const fields = [
    { role: 'categorical', name: 'text', kind: 'string', levels: ['', '10', '9', '__proto__', 'é"'], defaultCode: 3 },
    { role: 'categorical', name: 'month', kind: 'date', levels: ['2020-01-01', '2020-02-01'], defaultCode: 1 },
  ];
  const text = formatFieldDefs(fields);
  expect(JSON.parse(text)[1].FP).toMatchObject({ default: '2020-02-01T00:00:00Z', lvl: { '2020-01-01T00:00:00Z': 0 } });
  expect([...parseFieldDefs(new SourceFile('fieldDefs.jsn', text)).values()]).toEqual(fields);
});

test('model.onnx gives the same scores from raw columns', async () => {
  const model = readModel(FIXTURE, AT);
  writeModel(join(root, 'standalone'), model);
  const values = "(700, 80.5, 0.3, 'I', 'TX', 10, 0), (640, 95, -1, 'P', 'ZZ', 0, 1), (810, 60, 2, 'S', 'CA', 7, 13)";
  const scores = await score(
    model,
    `SELECT %s FROM (VALUES ${values}) AS t(fico, ltv, incentive, occ, state, aoDq, status)`,
  );
  const column = (data) => ({ data, dims: [3] });
  const { probabilities } = await OnnxSession.with(
    access,
    readFileSync(join(root, 'standalone/model.onnx')),
    (session) =>
      session.run({
        fico: column(Float32Array.of(700, 640, 810)),
        ltv: column(Float32Array.of(80.5, 95, 60)),
        incentive: column(Float32Array.of(0.3, -1, 2)),
        occ: column(['I', 'P', 'S']),
        state: column(['TX', 'ZZ', 'CA']),
        aoDq: column(BigInt64Array.of(10n, 0n, 7n)),
      }),
  );
  const expected = [0, 1, 2].flatMap((row) =>
    [0, 1, 2, 3].map((level) => expect.closeTo(scores.fitted([level])[row], 5)),
  );
  expect([...probabilities]).toEqual(expected);
});

const damaged = join(root, 'damaged');
cpSync(FIXTURE, damaged, { recursive: true });

function faultOf(name, damage) {
  writeFileSync(join(damaged, name), damage(textOf(FIXTURE, name)));
  try {
    readModel(damaged, AT);
    return undefined;
  } catch (error) {
    if (error instanceof UserError) return error.diagnostics[0];
    throw error;
  } finally {
    writeFileSync(join(damaged, name), textOf(FIXTURE, name));
  }
}

test.each([
  ['modelS.nn', 'ltv', 'cltv', 1, 'fieldDefs.jsn has no field for cltv'],
  ['modelS.nn', 'size:4', 'size:3', 5, 'the last layer must be a softmax of size 4'],
  ['modelS.nn', 'size:8', 'size:9', 3, 'lWeights1 has 88 values as 11 × 8, but modelS.nn needs 11 × 9'],
  ['modelP.nn', 'lBias4', 'lBias5', 1, 'lBias4 is missing, which modelS.nn needs'],
  ['fieldDefs.jsn', '"10": 4', '"10": 5', 3, 'aoDq has levels that are not numbered 0, 1, 2 and so on'],
  ['inputModels/score/targets.spec', 'pPrepay{1}', '', 1, 'expected a feature such as late{3,4}'],
  ['inputModels/score/targets.spec', '1', '2', 1, 'there is no output column 2: the model has columns 0 to 1'],
])('%s with %s as %s is refused', (name, from, to, line, message) => {
  expect(faultOf(name, (text) => text.replace(from, to))).toMatchObject({ message, source: { line } });
});

test('a folder one level too high gets a pointer', () => {
  expect(() => readModel(join(FIXTURE, '..'), AT)).toThrow(
    /fixtures holds no modelS.nn\n {2}did you mean .*status-model\?/,
  );
});

test('no damage to a model file crashes its reader, and every refusal has a position', () => {
  const names = fc.constantFrom('modelS.nn', 'modelP.nn', 'fieldDefs.jsn', 'inputModels/score/targets.spec');
  const insertions = fc.oneof(
    fc.string({ maxLength: 4 }),
    fc.constantFrom('\n', '(', ')', '+', '-', '1e999', 'null', '""', '{}'),
  );
  fc.assert(
    fc.property(names, fc.nat(), fc.nat(30), insertions, (name, place, cut, insertion) => {
      const fault = faultOf(
        name,
        (text) => text.slice(0, place % text.length) + insertion + text.slice((place % text.length) + cut),
      );
      expect(fault === undefined || fault.source.line >= 1).toBe(true);
    }),
    { seed: 1, numRuns: 250 },
  );
});
