import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv } from 'ajv';
import fc from 'fast-check';
import { load } from 'js-yaml';
import { afterAll, describe, expect, it } from 'vitest';
import { compileSpec } from '../../compiler/compile.js';
import type { CompileOptions } from '../../compiler/lowering.js';
import { pipelineJsonSchema } from '../../specs/pipeline/schema.js';
import { filesIn, statementsOf } from '../../specs/shared/sql.js';
import { ROOT, Sandbox } from '../support/sandbox.js';

const sandbox = new Sandbox();
afterAll(() => sandbox.close());

function compile(text: string | Uint8Array, options: CompileOptions = {}) {
  sandbox.write({ 'p.yaml': text });
  return compileSpec(sandbox.path('p.yaml'), { checkInputs: false, cwd: sandbox.root, ...options });
}

async function problems(text: string, options?: CompileOptions) {
  const { diagnostics } = await compile(text, options);
  return diagnostics.map(({ source, message, suggestion }) =>
    `${source?.file.split('/').at(-1)}:${source?.line}:${source?.column} ${message}${suggestion ? ` | ${suggestion}` : ''}`.replaceAll(
      `${sandbox.root}/`,
      '',
    ),
  );
}

async function steps(text: string | Uint8Array, options?: CompileOptions) {
  const { graph, diagnostics } = await compile(text, options);
  expect(diagnostics).toEqual([]);
  return graph?.steps ?? [];
}

const commands = async (text: string | Uint8Array, options?: CompileOptions) =>
  (await steps(text, options)).map(({ params }) => params.command);
const edges = async (text: string) => Object.fromEntries((await steps(text)).map(({ id, needs }) => [id, needs]));

const EVERY_KIND = `name: Nightly
vars: { runs: 2000 }
steps:
  prepare:
    command: [python3, prepare.py, 007]
    inputs: [raw.csv]
    outputs: [clean.csv, forcing.csv]
    env: { LEVEL: 3 }
    timeout: 10m
    retries: 2
  summary:
    sql: COPY (SELECT state, count(*) FROM 'clean.csv' GROUP BY state) TO 'summary.csv'
    engine: duckdb
    outputs: summary.csv
  refit:
    spec: later.yaml
    set: { epochs: 200 }
    needs: [prepare]
  tune:
    matrix: { seed: { from: 1, to: 2 } }
    calibrate:
      command: [./model, "{k}", "{n}"]
      files: [model, forcing.csv]
      parameters:
        k: { min: 0.1, max: 2 }
        n: { min: 0.01, max: 1, scale: log }
      objective: { file: cost.txt }
      method: sce
      maxRuns: "{runs}"
      seed: "{seed}"
      output: out/tune-{seed}
`;

describe('a pipeline', () => {
  it('gets its edges from needs, declared files and the files that its SQL reads', async () => {
    expect(await edges(EVERY_KIND)).toEqual({
      prepare: [],
      summary: ['prepare'],
      refit: ['prepare'],
      'tune[seed=1]': ['prepare'],
      'tune[seed=2]': ['prepare'],
    });
  });

  it('keeps arguments as the text they were written as', async () => {
    expect(await commands('steps:\n  a:\n    command: [echo, 007, 1.10, 1e3, 0x1F, no, null, ~, "", a b]\n')).toEqual([
      ['echo', '007', '1.10', '1e3', '0x1F', 'no', 'null', '~', '', 'a b'],
    ]);
  });

  it('fills in variables and the nominal time, and leaves other braces alone', async () => {
    const text = `vars: { who: you, path: "{who}/{asOf}" }
steps:
  a:
    command: [echo, {who}, "{path}", "{asOfTime}", "{{who}}", "\${who}", "{print}", "{{.Id}}"]`;
    expect(await commands(text, { set: { who: '{asOf} 007' }, asOf: '2026-03-01T00:30:00+01:00' })).toEqual([
      [
        'echo',
        '2026-03-01 007',
        '2026-03-01 007/2026-03-01',
        '2026-03-01T00:30:00+01:00',
        '{who}',
        '${who}',
        '{print}',
        '{{.Id}}',
      ],
    ]);
  });

  it("takes --set for a step's key, a calibration's and a nested spec's", async () => {
    const set = { 'prepare.timeout': '5s', 'tune.maxRuns': '77', 'refit.epochs': '9' };
    const [prepare, , refit, tune] = await steps(EVERY_KIND, { set });
    expect(prepare.params.timeoutMs).toBe(5_000);
    expect(refit.params).toMatchObject({ options: { set: { epochs: '9' } } });
    expect(tune.params).toMatchObject({ search: { maxRuns: 77 } });
  });

  it('pairs the copies of two sweeps by their shared values, and gathers them all otherwise', async () => {
    const text = `steps:
  fit: { command: [x], matrix: { k: [1, 2], n: [a, b] } }
  score: { command: [x], matrix: [{ k: 2 }], needs: fit }
  all: { command: [x], needs: [score, "fit[k=1,n=a]"] }`;
    expect(await edges(text)).toMatchObject({
      'score[k=2]': ['fit[k=2,n=a]', 'fit[k=2,n=b]'],
      all: ['score[k=2]', 'fit[k=1,n=a]'],
    });
  });

  it('shares settings through anchors', async () => {
    const text = 'x-slow: &slow { timeout: 1h, retries: 2 }\nsteps:\n  a: { <<: *slow, retries: 5, command: [x] }';
    expect((await steps(text))[0].params).toMatchObject({ timeoutMs: 3_600_000, retries: 5 });
  });

  it.each([
    ['a byte-order mark and CRLF', '\ufeffsteps:\r\n  a:\r\n    command: [echo, "é, b"]'],
    ['UTF-16', Buffer.from('\ufeffsteps:\n  a:\n    command: [echo, "é, b"]', 'utf16le')],
    ['Windows-1252', Buffer.from('steps:\r  a:\r    command: [echo, "é, b"]', 'latin1')],
    ['tabs', 'steps:\n\ta:\n\t\tcommand:\t[echo, "é, b"]\t\n'],
    ['non-breaking spaces', 'steps:\u00a0\n\u00a0\u00a0a:\n\u00a0\u00a0\u00a0\u00a0command:\u00a0[echo,\u00a0"é, b"]'],
    ['curly quotes and dashes', 'steps:\n  a:\n    command:\n      – echo\n      – “é, b”'],
    ['shallow brackets', 'steps:\n  a:\n    command: [ # why\n    echo,\n      "é, b"\n    ]\n'],
    ['a Markdown fence', '```yaml\nsteps:\n  a: { command: [echo, "é, b"] }\n```\n'],
    ['JSON', '{"steps":{"a":{"command":["echo","é, b"]}}}'],
  ])('reads the same with %s', async (_name, text) => {
    expect(await commands(text)).toEqual([['echo', 'é, b']]);
  });
});

describe('a faulty pipeline', () => {
  it('gets every problem at once, each at its place', async () => {
    const text = `vars: { region: north }
steps:
  one:
    command: [x]
    ouputs: [a.txt]
    timeout: soon
  two:
    comand: [x]
  three:
    command: echo hi
  four:
    sql: SELECT 1
    engine: dukdb
  five:
    command: [x, "{regoin}"]
    needs: [tree, one]
    outputs: ["{regoin}.csv"]
  six:
    calibrate:
      command: [m, "{k}"]
      parameters: { k: { min: low, mx: 2 } }
      objective: { file: c }
`;
    expect(await problems(text, { set: { regon: 'x' } })).toEqual([
      '--set:1:1 the pipeline has no "regon" to set | did you mean region?',
      'p.yaml:5:5 "ouputs" is not a key here | did you mean outputs?',
      'p.yaml:6:14 timeout must be a time such as 90s, 10m or 2h, not "soon"',
      'p.yaml:8:5 "comand" is not a key here | did you mean command?',
      'p.yaml:10:14 command must be a list such as [python3, run.py]; for a shell, write [sh, -c, "…"]',
      'p.yaml:13:13 engine must be clickhouse or duckdb, not "dukdb" | did you mean duckdb?',
      'p.yaml:15:19 there is no variable "regoin", so {regoin} stays as it is | did you mean region?',
      'p.yaml:17:16 there is no variable "regoin" | did you mean region?',
      'p.yaml:21:36 "mx" is not a key here | did you mean max?',
      'p.yaml:21:31 min must be a number, not "low"',
      'p.yaml:16:13 there is no step "tree" | did you mean three?',
    ]);
  });

  it.each([
    ['', 'p.yaml:1:1 a pipeline is a map with the key "steps"'],
    ['steps: [a]', 'p.yaml:1:1 steps must be a map from names to steps, with at least one'],
    ['step:\n  a: { command: [x] }', 'p.yaml:1:1 "step" is not a key here | did you mean steps?'],
    ['steps:\n  a: { command: [x] }\n  a: { command: [y] }', 'p.yaml:3:3 "a" is given twice'],
    [
      'steps:\n  a: { command: [x], sql: y }',
      'p.yaml:2:22 a step cannot have both command and sql | make it two steps',
    ],
    ['steps:\n  a: { command: [x], needs: a }', 'p.yaml:2:3 steps wait for each other: a → a'],
    ['steps:\n  a: { command: [x], inputs: [[b]] }', 'p.yaml:2:31 an item of inputs must be a single value'],
    [
      'steps:\n  a: { command: [x], inputs: d/*.csv }',
      'p.yaml:2:30 d/*.csv is a pattern, not a path | name each file, or their folder',
    ],
    [
      'steps:\n  a: { command: [x], outputs: o, matrix: { k: [1, 2] } }',
      'p.yaml:2:31 steps "a[k=1]" and "a[k=2]" both write o | give each its own output',
    ],
    [
      'steps:\n  a: { command: [x], matrix: { k: { from: 1, to: 1e9 } } }',
      'p.yaml:2:22 1,000,000,000 steps is over the limit of 100,000',
    ],
    ['steps:\n  a: { spec: p.yaml }', 'p.yaml:2:14 pipelines run each other: p.yaml → p.yaml'],
    [
      'steps:\n  a: { sql: SELECT 1, outputs: { table: t } }',
      'p.yaml:2:23 an output table is built afresh, but this step has no CREATE TABLE t | to add rows to a table, leave it out of outputs',
    ],
  ])('%j', async (text, expected) => {
    expect(await problems(text)).toEqual([expected]);
  });

  it('is refused quickly when its aliases multiply', async () => {
    const levels = Array.from({ length: 30 }, (_, n) => `x-${n + 1}: &a${n + 1} [*a${n}, *a${n}, *a${n}]`);
    expect((await problems(['x-0: &a0 [x]', ...levels].join('\n')))[0]).toContain(
      'the aliases stand for too many values',
    );
  });

  it('never crashes the compiler, and is always told where', async () => {
    const pieces = [
      '',
      '\n',
      ' ',
      '\t',
      ':',
      '[',
      '}',
      '{k}',
      '"',
      '*a',
      '&a ',
      '- ',
      '!!x ',
      '<<: ',
      '---\n',
      '__proto__',
      '-1',
      '\\0',
    ];
    const edit = fc.tuple(fc.nat(EVERY_KIND.length), fc.nat(12), fc.constantFrom(...pieces));
    const property = fc.asyncProperty(fc.array(edit, { minLength: 1, maxLength: 3 }), async (edits) => {
      const text = edits.reduce((all, [at, cut, piece]) => all.slice(0, at) + piece + all.slice(at + cut), EVERY_KIND);
      const { graph, diagnostics } = await compile(text, { format: 'pipeline' });
      expect(graph !== undefined || diagnostics.length > 0).toBe(true);
      for (const { source } of diagnostics) expect(source?.line).toBeGreaterThan(0);
    });
    await fc.assert(property, { seed: 1, numRuns: 300 });
  });
});

it.each([
  [
    'duckdb',
    `SELECT 7 // 2, e'it\\'s;' FROM 'a;b.csv' /* ; */; COPY t TO 'it''s.csv'`,
    [['read a;b.csv'], ["write it's.csv"]],
  ],
  [
    'duckdb',
    `FROM read_csv(['a', 'b.csv']) WHERE x IS DISTINCT FROM 'y' AND $$;$$ SIMILAR TO 'z'`,
    [['read a', 'perhaps b.csv']],
  ],
  ['clickhouse', `SELECT 'a\\';' // it's\nFROM file('i') INTO OUTFILE 'o';; # done;`, [['read i', 'write o']]],
] as const)('finds the statements and files of %s in %j', (engine, sql, expected) => {
  const files = statementsOf(sql, engine).map((tokens) =>
    filesIn(tokens, engine).map(({ role, value }) => `${role} ${value}`),
  );
  expect(files).toEqual(expected);
});

describe('a nested spec', () => {
  const inner = 'vars: { n: 1 }\nsteps:\n  a: { command: [x], inputs: in.txt, outputs: "out{n}.txt" }';

  it('lends its files to the edges of the pipeline', async () => {
    sandbox.write({ 'sub/inner.yaml': inner });
    const text = `steps:
  last: { command: [x], inputs: sub/out2.txt }
  inner: { spec: sub/inner.yaml, set: { n: 2 } }
  first: { command: [x], outputs: sub/in.txt }`;
    expect(await edges(text)).toEqual({ first: [], inner: ['first'], last: ['inner'] });
    expect(await problems(text, { checkInputs: true })).toEqual([]);
  });

  it('is checked with the pipeline, as far as no earlier step can change the answer', async () => {
    sandbox.write({ 'sub/inner.yaml': inner, 'loop.yaml': 'steps:\n  back: { spec: p.yaml }' });
    expect(await problems('steps:\n  a: { spec: sub/inner.yaml, set: { m: 2 } }\n  b: { spec: loop.yaml }')).toEqual([
      'p.yaml:2:40 the pipeline has no "m" to set | name a variable of vars, or write STEP.KEY=VALUE',
      'loop.yaml:2:17 pipelines run each other: p.yaml → loop.yaml → p.yaml',
    ]);
    const options = { checkInputs: true };
    expect(await problems('steps:\n  a: { spec: sub/inner.yaml }', options)).toEqual([
      'inner.yaml:3:30 sub/in.txt does not exist',
    ]);
    expect(await problems('steps:\n  a: { spec: sub/inner.yaml, needs: b }\n  b: { command: [x] }', options)).toEqual(
      [],
    );
  });
});

describe('the published JSON Schema', () => {
  const published = JSON.parse(readFileSync(join(ROOT, 'docs/pipeline.schema.json'), 'utf8')) as object;

  it('is up to date (npx tsx scripts/pipeline-schema.ts writes it)', () => {
    expect(published).toEqual(pipelineJsonSchema());
  });

  it('accepts what the compiler does, and refuses a mistyped key', () => {
    const validate = new Ajv({ allowUnionTypes: true }).compile(published);
    expect([validate(load(EVERY_KIND)), validate.errors]).toEqual([true, null]);
    expect(validate(load(EVERY_KIND.replace('maxRuns', 'maxRun')))).toBe(false);
    expect(validate(load(EVERY_KIND.replace('duckdb', 'sqlite')))).toBe(false);
  });
});
