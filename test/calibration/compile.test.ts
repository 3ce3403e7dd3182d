// What the compiler makes of GSSHA's calibration files and of a pipeline's calibrate block.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, describe, expect, it } from 'vitest';
import { eventCost, pairEvents } from '../../activities/calibration/models/event-scoring.js';
import { scoreReadings } from '../../activities/calibration/models/pest-scoring.js';
import { Calibration, type EventsObjective, type PestObjective } from '../../compiler/calibration/kinds.js';
import { compileSpec } from '../../compiler/compile.js';
import type { CompileOptions } from '../../compiler/lowering.js';
import { followInstructions, parseInstructions } from '../../specs/calibration/instructions.js';
import { inputValues } from '../../specs/calibration/pst-parameters.js';
import { readSeries } from '../../specs/calibration/series.js';
import { Diagnostics, UserError } from '../../specs/shared/diagnostics.js';
import { SourceFile } from '../../specs/shared/text.js';
import { ROOT, Sandbox } from '../support/sandbox.js';

const sandbox = new Sandbox();
afterAll(() => sandbox.close());

const EXAMPLE = join(ROOT, 'examples/calibration');
const original = (name: string) => readFileSync(join(EXAMPLE, name), 'utf8');
const edited = (name: string, from: string | RegExp, to: string) => ({ [name]: original(name).replace(from, to) });
const NAMES = 'hill.prj\nparams.in\nobserved.dat\n';
const RANGES = '0.08 0.02 0.2\n0.4 0.1 1.5\n';
let copies = 0;

async function compile(spec: string, files: Record<string, string> = {}, options: CompileOptions = {}) {
  const name = `copy-${copies++}`;
  const cwd = sandbox.copy(EXAMPLE, name);
  sandbox.write(Object.fromEntries(Object.entries(files).map(([file, text]) => [`${name}/${file}`, text])));
  const { graph, diagnostics } = await compileSpec(spec, { cwd, ...options });
  const said = diagnostics
    .filter(({ code }) => code !== 'solver')
    .map(
      ({ severity, message, source }) =>
        `${source ? `${source.file.replace(`${cwd}/`, '')}:${source.line}:${source.column} ` : ''}${severity}: ${message.replace(`${cwd}/`, '')}`,
    );
  const step = graph?.steps[0];
  const params = (step && Calibration.parse(step.params))!;
  return {
    said,
    diagnostics,
    step: step!,
    params,
    objective: params?.model.objective,
    writes: step?.writes.map((write) => write.name.slice(cwd.length + 1)),
  };
}

describe('the mode', () => {
  it.each([
    ['sce.in', {}, 'calibrate rough, ksat by shuffled complex evolution, at most 600 runs'],
    [
      'sce.in',
      { gssha: { mode: '-c', sequential: true }, set: { maxn: '900' } },
      'calibrate rough, ksat by shuffled complex evolution, about 900 runs',
    ],
    ['mc.in', { gssha: { mode: '-m50' } }, 'calibrate rough, ksat by Monte Carlo sampling, at most 50 runs'],
    ['hill.pst', {}, 'calibrate rough, ksat by secant Levenberg-Marquardt'],
    [
      'hill.pst',
      { set: { mode: 'mlsl', maxn: '30' } },
      'calibrate rough, ksat by multilevel single linkage, at most 30 runs',
    ],
  ])('of %s with %j', async (spec, options, summary) => {
    expect((await compile(spec, {}, options)).step.summary).toBe(`${summary}, on the built-in solver`);
  });

  it('is refused when the file does not fit it', async () => {
    expect((await compile('mc.in', {}, { gssha: { mode: '-c' } })).said).toEqual([
      'mc.in:1:1 error: -c cannot read this file, which looks like a Monte Carlo control file',
    ]);
    expect((await compile('hill.pst', {}, { gssha: { mode: '-tr' } })).said).toEqual([
      'hill.pst:1:1 error: -tr needs its settings in tr.in, beside this file',
    ]);
  });

  it('can be planned with the control file alone', async () => {
    sandbox.write({ 'alone/sce.in': original('sce.in'), 'alone/hill.pst': original('hill.pst') });
    for (const spec of ['sce.in', 'hill.pst'])
      expect((await compileSpec(spec, { cwd: sandbox.path('alone'), checkInputs: false })).graph?.steps).toHaveLength(
        1,
      );
  });
});

describe('an SCE control file', () => {
  const methodOf = async (settings: string) => {
    const { said, params } = await compile('sce.in', { 'sce.in': NAMES + settings + RANGES });
    return { said, ...params.search.method };
  };

  it('uses its second line only when use_defaults is 1', async () => {
    const defaults = {
      pointsPerComplex: 5,
      pointsPerSimplex: 3,
      evolutionSteps: 5,
      minComplexes: 3,
      includeInitial: false,
    };
    expect(await methodOf('90 4 0.5 3 7 1 2\n6 4 2 1 1 0\n')).toMatchObject({
      said: [],
      complexes: 3,
      pointsPerComplex: 6,
      pointsPerSimplex: 4,
      evolutionSteps: 2,
      minComplexes: 1,
      includeInitial: true,
      stall: { loops: 4, percent: 0.5 },
    });
    expect(await methodOf('90 4 0.5 3 7 0 2\n6 4 2 1 1 0\n')).toMatchObject({
      ...defaults,
      said: ['sce.in:5:1 notice: use_defaults is 0, so the defaults replace this line'],
    });
    expect(await methodOf('90 4 0.5 3 7 1 2\n')).toMatchObject({
      ...defaults,
      said: ['sce.in:4:14 warning: use_defaults is 1, but there is no second line; the defaults are used'],
    });
  });

  it.each([
    [
      edited('sce.in', '600', '19'),
      'sce.in:4:1 error: maxn must be at least 20, the size of the first population (ngs x npg)',
    ],
    [edited('sce.in', '0.1 1.5', '1.5 0.1'), 'sce.in:6:5 error: the lower bound 1.5 is above the upper bound 0.1'],
    [edited('sce.in', '0 2\n', '0 3\n'), 'sce.in:4:20 error: the number of parameters is 3, but 2 lines follow'],
    [edited('sce.in', 'observed.dat', 'gone.dat'), 'sce.in:3:1 error: gone.dat does not exist'],
    [{ 'observed.dat': '2\n1 1 1 1\n' }, 'observed.dat:1:1 error: the number of records is 2, but the file lists 1'],
    [
      { 'observed.dat': '1\n1 0 1 0\n' },
      'observed.dat:1:1 error: no peak or volume has a weight, so every run would cost 0',
    ],
    [
      { 'observed.dat': '2\n1 1 1 1\n1 1 1 1\n' },
      "observed.dat:1:1 error: event 2 has a weight, but the project's rain has only 1",
    ],
    [
      edited('params.in', '%8.5lf', '%4.1lf'),
      'params.in:2:1 warning: through %4.1lf, [rough] can take only 3 values between 0.02 and 0.2',
    ],
  ])('says what is wrong with %j', async (files, message) => {
    expect((await compile('sce.in', files)).said).toEqual([message]);
  });

  it.each([
    '1\r\n0,6828;0,5;1698,0;0,5\r\n',
    'Outlet\n\n1,,,\npeak,w,volume,w\n0.6828,0.5,1698,0.5\n',
    '1\n0,6828\t0,5\t1698\t0,5',
    '1 # events\n6.828D-1 .5 1698 .5 # June\n',
  ])('reads the observed file %j', async (text) => {
    expect((await compile('sce.in', { 'observed.dat': text })).objective).toMatchObject({
      observed: { records: [{ peak: { value: 0.6828, weight: 0.5 }, volume: { value: 1698, weight: 0.5 } }] },
    });
  });
});

describe('the cost of events', () => {
  const record = (peak: number, volume: number, weight = 0.5) => ({
    peak: { value: peak, weight },
    volume: { value: volume, weight },
  });
  const objective = (records: ReturnType<typeof record>[], sediment = false) =>
    ({ observed: { records }, perEvent: sediment ? 1 : 2, sediment }) as EventsObjective;
  const event = {
    outlet: { peak: 3, volume: 100 },
    gauges: [{ peak: 1, volume: 40 }],
    sediment: { peak: 0.5, volume: 6 },
  };

  it('goes through each event by outlet and gauge, and is absolute where nothing was observed', () => {
    const records = [record(2, 100), record(9, 9, 0), record(3, 200), record(0, 50, 2)];
    expect(eventCost(pairEvents(objective(records), [event, event]))).toBeCloseTo(0.25 + 0.25 + 2 + 0.4, 12);
    expect(() => pairEvents(objective(records), [event])).toThrow(
      'the run has 1 event, and no result for: Event 2, outlet',
    );
  });

  it('takes the wash load under OPTIMIZE_SED', () => {
    expect(eventCost(pairEvents(objective([record(1, 4), record(0.5, 12)], true), [event, event]))).toBe(0.75);
  });
});

describe('a .pst', () => {
  const PLAIN = original('hill.pst')
    .replace('0.001 0\n0.1 noaui', '0.001\n0.1')
    .replace('1 0 0.9 0 0.0\nhill.prj\n', '')
    .replace('rem\nrem', 'gssha.exe hill.prj');

  it("reads PEST's own control data as plain Levenberg-Marquardt", async () => {
    const [plain, own] = [
      await compile('case.pst', { 'case.pst': PLAIN }),
      await compile('hill.pst', {}, { set: { secant: '0' } }),
    ];
    expect(plain.said).toEqual([]);
    expect(plain.params.search).toEqual(own.params.search);
    expect(plain.step.summary).toContain('by Levenberg-Marquardt');
  });

  it('has fixed and tied parameters, scales, weights and prior information', async () => {
    const text = original('hill.pst')
      .replace('2 4 1 0 1', '4 4 1 1 1')
      .replace(
        /ksat log.*/,
        'ksat tied factor 0.4 0.1 1.5 none 1 0 1\nhead fixed factor 8 1 9 none 2 1 1\nwet none relative 1 0 2 hydro 0.1 0.05 1\nksat ROUGH',
      )
      .replace('0.292488 1.0', '1 2')
      .replace(/(q(60|80|100) \S+) 1.0/g, '$1 0')
      .concat('pi1 2.0 * log(rough)\n& - 1 * wet = -4 3 flow\n');
    const objective = (await compile('hill.pst', { 'hill.pst': text })).objective as PestObjective;
    inputValues(objective.inputs, [0.1, 1]).forEach((value, index) =>
      expect(value).toBeCloseTo([0.1, 0.5, 17, 0.15][index], 12),
    );
    const otl = '  0 0.25\n'.repeat(11);
    expect(scoreReadings(objective, [0.1, 1], { 'hill.otl': otl })).toMatchObject({
      residuals: [1.5, -3],
      cost: 11.25,
    });
  });

  it.each([
    [edited('hill.pst', '2 4 1', '2 5 1'), 'hill.pst:4:3 error: NOBS is 5, but * observation data lists 4'],
    [
      edited('hill.pst', 'estimation', 'regularisation'),
      'hill.pst:3:9 error: PESTMODE regularisation is not supported; only estimation is',
    ],
    [
      edited('hill.pst', '0.08 0.02', '0.08 0.0'),
      'hill.pst:16:23 error: the bounds of a log parameter must be above 0',
    ],
    [edited('hill.pst', '1.5 hydro', '1.5 hydr'), 'hill.pst:17:29 error: there is no parameter group hydr'],
    [
      edited('hill.pst', 'hill.otl', 'hill.out'),
      'hill.pst:29:10 error: neither the project nor a post command writes hill.out',
    ],
    [edited('hill.ins', '!q60!', '!q40!'), 'hill.ins:3:8 error: q40 is read twice'],
    [edited('hill.ins', 'l2 w w !q100!\n', ''), 'hill.pst:24:1 error: no instruction reads q100'],
    [edited('hill.ins', 'l5 w', 'l5 x'), 'hill.ins:2:4 error: "x" is no instruction'],
    [
      { 'hill.pst': PLAIN.replace('gssha.exe hill.prj', 'modflow') },
      'hill.pst:24:1 error: a .pst can calibrate only a GSSHA project',
    ],
  ])('says what is wrong with %j', async (files, message) => {
    expect((await compile('hill.pst', files)).said).toEqual([message]);
  });

  it('shows a post command in a plan, and compiles it only when allowed', async () => {
    const files = {
      ...edited('hill.pst', 'rem\nrem', 'rem\nsh post.sh'),
      'post.sh': 'awk -f "my sum.awk" hill.otl',
      'my sum.awk': '',
    };
    const message = 'this file asks to run a shell command after every simulation: sh post.sh';
    expect((await compile('hill.pst', files)).said).toEqual([`hill.pst:27:1 error: ${message}`]);
    expect((await compile('hill.pst', files, { checkInputs: false })).step.summary).toContain(
      'after each run: sh post.sh',
    );
    expect((await compile('hill.pst', files, { allowCommands: true })).objective).toMatchObject({
      post: { files: [{ to: 'post.sh' }, { to: 'my sum.awk' }] },
    });
  });

  it("leaves a user's values.in alone", async () => {
    expect((await compile('hill.pst')).writes).toEqual(
      expect.arrayContaining(['values.in', 'gssha.in', 'hill.rec', 'hill.otl']),
    );
    const { writes, said } = await compile('hill.pst', { 'values.in': '1 2\n' });
    expect(writes?.filter((name) => name.endsWith('.in'))).toEqual([]);
    expect(said).toEqual([
      "notice: values.in is not headrace's, so it stays; gssha.in and values.in go to hill_results",
    ]);
  });
});

describe('instructions', () => {
  const OUTPUT = 'Peak: none\r\nPeak of event 2: 4.5, volume=1.5D+3;\r\n   10.00    0.125   7\r\n';
  const follow = (text: string) =>
    Object.fromEntries(
      followInstructions(
        parseInstructions(new SourceFile('i', `pif ~\n${text}`), new Diagnostics()).list,
        'out',
        OUTPUT,
      ),
    );

  it.each([
    ['l3 w w !a! !B!', { a: 0.125, b: 7 }],
    ['l3 !dum! !a!', { a: 0.125 }],
    ['l3 [a]9:17', { a: 0.125 }],
    ['l3 (a)15:16', { a: 0.125 }],
    ['l3 t10 !a!', { a: 0.125 }],
    ['~Peak~ ~2:~ !a!\n& ~=~ !b! ~;~\nl1 !c!', { a: 4.5, b: 1500, c: 10 }],
  ])('follows %j', (text, values) => {
    expect(follow(text)).toEqual(values);
  });

  it.each([
    ['l4 !a!', 'out: the instructions go to line 4, but the file has 3'],
    ['l1 w !a!', 'out:1: expected a number for a, but found "none"'],
    ['~Trough~ !a!', 'out: no further line holds "Trough"'],
  ])('says where %j fails', (text, message) => {
    expect(() => follow(text)).toThrow(message);
  });
});

describe('a calibrate block', () => {
  const block = (changes: Record<string, string>) => {
    const keys = {
      command: '[node, hill.prj, "{k}"]',
      parameters: '{ k: { min: 1, max: 2 } }',
      objective: '{ file: cost.txt }',
      ...changes,
    };
    return {
      'p.yaml': `steps:\n  tune:\n    calibrate:\n${Object.entries(keys)
        .map(([key, value]) => `      ${key}: ${value}\n`)
        .join('')}`,
    };
  };

  it('has defaults that do not depend on the slots', async () => {
    const { params, writes } = await compile('p.yaml', block({}));
    expect(params.search).toMatchObject({ method: { name: 'sce', complexes: 2 }, seed: 1, maxRuns: 1_000 });
    expect(writes).toEqual(['out/tune']);
  });

  it.each([
    [{ parameters: '{ k: { min: 0, max: 2, scale: log } }' }, 'error: min of k must be above 0 on a log scale'],
    [{ parameters: '{ k: { min: 2, max: 2 } }' }, 'error: max of k must be above its min, 2'],
    [{ command: '[node]' }, 'error: the model is never given k'],
    [{ objective: '{ file: ../cost.txt }' }, 'error: ../cost.txt lies outside the private folder of a run'],
    [{ objective: '{ simulated: a.csv }' }, 'error: an objective needs file, or both simulated and observed'],
    [{ method: 'lm' }, 'error: lm fits residuals, and a cost file holds only one number'],
    [{ method: 'mc', complexes: '3' }, 'warning: complexes applies to sce, not to mc'],
    [{ maxRuns: '20000000' }, 'error: 20,000,000 runs is over the limit of 10,000,000'],
  ])('says what is wrong with %j', async (changes, message) => {
    expect((await compile('p.yaml', block(changes))).said).toEqual([
      expect.stringMatching(new RegExp(`^p.yaml:\\d+:\\d+ ${message}$`)),
    ]);
  });
});

describe('mutated input', () => {
  const PIECES = ['', ' ', '\n', '-1', '0', '1e99', '*', '"', '#', '&', '!', 'x', ',', 'tied', '999999999999'];
  const mutations = (text: string) =>
    fc
      .array(fc.tuple(fc.nat(text.length), fc.nat(6), fc.constantFrom(...PIECES)), { minLength: 1, maxLength: 3 })
      .map((edits) =>
        edits.reduce((now, [at, length, piece]) => now.slice(0, at) + piece + now.slice(at + length), text),
      );

  it.each([
    ['sce.in', 'sce.in', '-c'],
    ['mc.in', 'mc.in', '-m9'],
    ['observed.dat', 'sce.in', '-c'],
    ['hill.pst', 'hill.pst', '-slm'],
    ['hill.ins', 'hill.pst', '-slm'],
    ['mlsl.in', 'hill.pst', '-mlsl'],
  ])('in %s never crashes the compiler, and every rejection has a position', async (name, spec, mode) => {
    const cwd = sandbox.copy(EXAMPLE, `mutated-${name}`);
    const property = fc.asyncProperty(mutations(original(name)), async (text) => {
      sandbox.write({ [`mutated-${name}/${name}`]: text });
      const { graph, diagnostics } = await compileSpec(spec, { cwd, format: 'calibration', gssha: { mode } });
      const errors = diagnostics.filter(({ severity }) => severity === 'error');
      expect(errors.length > 0).toBe(graph === undefined);
      expect(errors.filter(({ source }) => !source)).toEqual([]);
    });
    await fc.assert(property, { seed: 9, numRuns: 120 });
  });

  it('in a table of observations is read, or refused with a position', () => {
    const property = fc.property(mutations('date,q\n2024-01-01,1.5\n2024-01-02,\n2024-01-03,3\n'), (text) => {
      try {
        expect(readSeries(new SourceFile('gauge.csv', text)).values.filter((value) => Number.isNaN(value))).toEqual([]);
      } catch (error) {
        expect(error instanceof UserError && error.diagnostics[0].source?.file).toBe('gauge.csv');
      }
    });
    fc.assert(property, { seed: 9, numRuns: 500 });
  });
});
