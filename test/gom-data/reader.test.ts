import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parseGom } from '../../specs/gom/parse.js';
import { fillQuery } from '../../specs/gom/sql.js';
import { Diagnostics } from '../../specs/shared/diagnostics.js';
import { PathResolver } from '../../specs/shared/paths.js';
import { decodeText, SourceFile } from '../../specs/shared/text.js';

const MODEL = `outDir: out
buildModel: yes
target: y
targetType: cat
cts: a, b
layer1: FC(size:2, activation:softmax)
epochs: 3
batchSize: 10
learningRate: .01
modelQuery: SELECT %s FROM t
`;
const EXAMPLE = readFileSync(new URL('../../examples/mortgage/mortgage.gom', import.meta.url), 'utf8');

function read(text: string, settings: Record<string, string> = {}) {
  const diagnostics = new Diagnostics();
  const source = new SourceFile('/specs/a.gom', text);
  const paths = new PathResolver('/specs', '/specs', [{ from: '/home/analyst', to: '/here' }]);
  const spec = parseGom({ source, settings, nominalDate: '2024-06-01', paths, diagnostics });
  const problems = diagnostics.all.map(
    ({ source: at, code, message, suggestion }) =>
      `${at?.line}:${at?.column} ${code}: ${message}${suggestion ? ` (${suggestion})` : ''}`,
  );
  return {
    spec: JSON.parse(JSON.stringify(spec ?? null, (key, value) => (key === 'source' ? undefined : value))),
    problems,
    diagnostics,
  };
}

describe('lines', () => {
  it('continues a value over comments, blank lines and one-character lines, up to a last line without an end', () => {
    const { spec } = read(`${MODEL}validateQuery: SELECT %s // fields\n\n// note\n  FROM (SELECT * FROM t\n)`);
    expect(spec.buildModel.validateQuery.text).toBe('SELECT %s FROM (SELECT * FROM t )');
  });

  it('keeps colons and URLs that belong to a query', () => {
    const query = ["SELECT %s FROM url('http://h/a')", "WHERE t = '10:30'", 'AND (a ? b : c) AND', 'target::Int8 = 1'];
    expect(read(`${MODEL}validateQuery: ${query.join('\n')} // why`).spec.buildModel.validateQuery.text).toBe(
      query.join(' '),
    );
  });

  it('does not let an SQL comment swallow the next line', () => {
    expect(read(`${MODEL}-- all rows\nWHERE a > 0`).spec.buildModel.modelQuery.text).toBe(
      'SELECT %s FROM t -- all rows\nWHERE a > 0',
    );
  });

  it('reads a file from Windows, pasted from the manual, as the clean one', () => {
    const pasted = EXAMPLE.replace(/'([^'\n]*)'/g, '‘$1’')
      .replaceAll(': ', ':\u00a0')
      .replaceAll('\n', ' \t\r\n');
    expect(read(decodeText(Buffer.from(`\ufeff${pasted}`, 'utf16le'))).spec).toEqual(read(EXAMPLE).spec);
    expect(read(EXAMPLE).problems).toEqual([]);
  });

  it('points at a field on a continued line', () => {
    expect(read(`${MODEL}cat: c,\n   d, e f`).problems).toEqual([
      '12:7 bad-value: expected one field name, found "e f" (is a comma missing?)',
    ]);
  });
});

describe('keys', () => {
  it("takes the manual's spellings", () => {
    const manual = EXAMPLE.replace('outTable', 'outputTable')
      .replace('batchSize', 'batchsize')
      .replace('strats2', 'strat2');
    expect(read(`${manual}addlCats: a\naddlAssess: b\nplotShow: yes`).spec).toEqual(
      read(`${EXAMPLE}addlCat: a\nassessAddl: b\nshow: yes`).spec,
    );
  });

  it('takes several input models, and both forms of a column list', () => {
    const { spec } = read(
      `${MODEL}inputModel: A\nlocationA: /home/analyst/a\ntargetsA: p{ 1}; q {2,3}\ninputModel: B\nlocationB: b\ntargetsB: r: 0; s: 3,4`,
    );
    expect(spec.buildModel.inputModels).toEqual([
      {
        name: 'A',
        location: { path: '/here/a' },
        targets: [
          { name: 'p', columns: [1] },
          { name: 'q', columns: [2, 3] },
        ],
      },
      {
        name: 'B',
        location: { path: '/specs/b' },
        targets: [
          { name: 'r', columns: [0] },
          { name: 's', columns: [3, 4] },
        ],
      },
    ]);
  });

  it('lets --set replace, add and remove', () => {
    const { spec } = read(`${MODEL}cat: c`, { EPOCHS: '9', l2Reg: '1e-3', cts: '' });
    expect(spec.buildModel).toMatchObject({ epochs: 9, l2Reg: 0.001, cts: [], cat: [{ name: 'c' }] });
    expect(read(MODEL, { epoch: '9' }).diagnostics.all[0]).toMatchObject({
      code: 'unknown-key',
      source: { file: '--set' },
    });
  });

  it('expands <asOf> everywhere, and <key> in conditions', () => {
    const where2 = "AND android = 1 AND a<b>c AND fcstMonth = <window> AND trgDt < '<asOf>'";
    const { spec } = read(EXAMPLE, { where1: 'android = 1', where2, outDir: 'out/<asOf>', outTable: 'tmp.t<asOf>' });
    expect(spec.buildData.passes.map((pass: { where: { text: string } }) => pass.where.text)).toEqual([
      'android = 1',
      "android = 1 AND a<b>c AND fcstMonth = 12 AND trgDt < '2024-06-01'",
    ]);
    expect([spec.outDir.path, spec.buildData.outTable.name]).toEqual(['/specs/out/2024-06-01', 'tmp.t2024-06-01']);
  });

  it('quotes an <asOf> that SQL would take for a subtraction', () => {
    const { spec } = read(MODEL, { modelQuery: 'SELECT %s FROM tmp.t<asOf> WHERE day <= <asOf> AND day<<asOf>' });
    expect(spec.buildModel.modelQuery.text).toBe(
      `SELECT %s FROM tmp."t2024-06-01" WHERE day <= '2024-06-01' AND day<'2024-06-01'`,
    );
  });

  it('lets --set remove a key that it does not know', () => {
    expect(read(`${MODEL}modelTable: t`, { modelTable: '' }).problems).toEqual([]);
  });

  it('does not look at the values of a stage that is off', () => {
    expect(read(`${MODEL}window: 900\nsampleSize1: many\nbiasDir: ..\nassessNameA: a`).problems).toEqual([]);
  });

  it('reports every problem at once, and a mistyped key only once', () => {
    expect(read(MODEL.replace('epochs', 'epocs').replace('10', 'ten').replace('cat', 'kat')).problems).toEqual([
      '7:1 unknown-key: "epocs" is not a .gom key (did you mean epochs?)',
      '4:13 bad-value: expected cat or cts, found "kat" (did you mean cat?)',
      '8:12 bad-value: expected a whole number of at least 1, found "ten"',
    ]);
  });

  it.each([
    ['layer1: FC(3)', '11:1 duplicate-key: layer1 is already set on line 6 (keep one of the two)'],
    ['layer3: FC(3)', '11:1 missing-key: layer3 needs layer2'],
    ['layer2: FC(3, tanh)', '11:15 bad-value: expected linear, relu, leakyrelu, sigmoid or softmax, found "tanh"'],
    ['layer2: DropOut(1.5)', '11:17 bad-value: expected a probability above 0 and below 1, found "1.5"'],
    ['layer2: FC(activation:relu)', '11:9 bad-value: this layer has no size (write FC(size:10))'],
    ['assessModel: ys', '11:14 bad-value: expected yes or no, found "ys"'],
    ['emb: s{1}', '11:8 bad-value: expected a whole number from 2 to 4096, found "1"'],
    ['cat: y', '11:6 bad-value: the target y cannot also be a feature'],
    ['model: ../up', '11:8 bad-value: expected the name of a folder inside outDir, found "../up"'],
    ['inputModel: A\nlocationA: a', '11:13 missing-key: inputModel A needs targetsA'],
    ['title: a\nl2Reg .1', '12:1 missing-colon: this key has no colon after it (write "key: value")'],
    ['asessNameA: a', '11:1 unknown-key: "asessNameA" is not a .gom key (did you mean assessNameA?)'],
    ['earlyStopping: 5', '11:1 unused-key: earlyStopping has no effect without validateQuery'],
    [
      'validateQuery: SELECT %s FROM %s',
      "11:31 bad-query: %s stands for the list of fields, not for a table (write the table's name)",
    ],
  ])('%s', (lines, problem) => expect(read(MODEL + lines).problems).toEqual([problem]));

  it('refuses a condition that would close the brackets around it', () => {
    expect(read(EXAMPLE, { where1: "a = ')') OR (1" }).problems).toEqual([
      '1:15 bad-query: this bracket has no partner',
    ]);
  });
});

describe('layers', () => {
  it.each([
    ['FC(size:10, activation:relu)', { size: 10, activation: 'relu', bias: true }],
    ['FC(10, activation=relu)', { size: 10, activation: 'relu' }],
    ['fc(Bias:no, Activation:LeakyRelu(.1), Size:4)', { size: 4, activation: 'leakyrelu', slope: 0.1, bias: false }],
    ['FC(size:1,\n  activation:sigmoid)', { size: 1, activation: 'sigmoid' }],
    ['DropOut(.1)', { type: 'dropout', probability: 0.1 }],
  ])('%s', (text, layer) => expect(read(`${MODEL}layer2: ${text}`).spec.buildModel.layers[1]).toMatchObject(layer));
});

it('fills %s, and leaves the other uses of % as SQL means them', () => {
  expect(fillQuery("SELECT %s FROM t WHERE a %% 2 = b % 3 AND c LIKE '%s%%'", '$&')).toBe(
    "SELECT $& FROM t WHERE a % 2 = b % 3 AND c LIKE '%s%'",
  );
});

it('never crashes on a mutated spec, and places every complaint', () => {
  const piece = fc.oneof(fc.constantFrom(...':;,{}()\n%<>\'"/-'.split(''), '//', 'layer0:', ''), fc.string());
  const edits = fc.array(fc.tuple(fc.nat(EXAMPLE.length), fc.nat(30), piece), { minLength: 1, maxLength: 6 });
  const mutated = edits.map((list) =>
    list.reduce((text, [at, cut, put]) => text.slice(0, at) + put + text.slice(at + cut), EXAMPLE),
  );
  fc.assert(
    fc.property(mutated, (text) => {
      const { spec, diagnostics } = read(text);
      expect(spec === null).toBe(diagnostics.hasErrors);
      for (const { source } of diagnostics.all)
        expect(Math.min(source?.line ?? 0, source?.column ?? 0)).toBeGreaterThan(0);
    }),
    { seed: 1, numRuns: 400 },
  );
});
