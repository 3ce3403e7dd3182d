import { availableParallelism } from 'node:os';
import { describe, expect, test } from 'vitest';
import type { Step } from '../../compiler/graph.js';
import { CALCULATIONS } from '../../specs/globio/catalogue.js';
import { compileScript, inRun, inScenario } from './support.js';

const files = { 'lu.tif': '', 'a.csv': '' };
const landuse = (output: string, input = 'lu.tif') => `RUN_MODULE CalcLanduseMSA(nl,${input},a.csv,a.csv,${output})`;
const product = (inputs: string, output: string) => `RUN_MODULE CalcTerrestrialMSA(nl,0.5,${inputs},${output})`;
const needsOf = (steps: Step[]) => Object.fromEntries(steps.map(({ id, needs }) => [id, needs]));
const names = (resources: Step['reads']) => resources.map(({ name }) => name);

describe('dependencies', () => {
  test('come from paths, side outputs included, in any spelling', async () => {
    const script = inRun(
      'CreateOutDir = True',
      'LIST INTEGER Y = 1|2',
      landuse('out/$Y;/lu.tif'),
      product('OUT\\$Y;\\LU_plants.tif|NONE', 'out/$Y;/../msa$Y;.tif'),
      'END_LIST',
    );
    expect(needsOf((await compileScript(script, { files })).steps)).toEqual({
      'LanduseMSA:1/lu.tif': [],
      'TerrestrialMSA:msa1.tif': ['LanduseMSA:1/lu.tif'],
      'LanduseMSA:2/lu.tif': [],
      'TerrestrialMSA:msa2.tif': ['LanduseMSA:2/lu.tif'],
    });
  });

  test('a file is rewritten only after its readers', async () => {
    const script = inRun('OverwriteOutput = True', landuse('x.tif'), product('x.tif', 'y.tif'), landuse('x.tif'));
    expect(needsOf((await compileScript(script, { files })).steps)['LanduseMSA:x.tif:2']).toEqual([
      'LanduseMSA:x.tif',
      'TerrestrialMSA:y.tif',
    ]);
  });

  test('arguments are typed, and point at the place that gave the value', async () => {
    const module =
      'BEGIN_MODULE Own(IN RASTERLIST In)\nGLOBIO_CalcTerrestrialMSA(eu,0.0833333,$In,m.tif)\nEND_MODULE\n';
    const { steps } = await compileScript(module + inRun('RUN_MODULE Own(lu.tif|none)'), {
      files,
      set: { FixKnownDefects: 'True' },
    });
    expect(steps[0].params).toMatchObject({
      calculation: 'CalcTerrestrialMSA',
      fixKnownDefects: true,
      saveTmpData: false,
      arguments: {
        Extent: { value: [-25, 33, 45, 72] },
        CellSize: { value: 1 / 12 },
        ImpactsMSA: { value: ['lu.tif', null], source: { line: 5, column: 16 } },
      },
    });
  });

  test('a list of files in an OUT STRING is written', async () => {
    const script = inRun(
      'RUN_MODULE CalcMSAregion(nl,5min,lu.tif,lu.tif,lu.tif,NONE,NONE,lu.tif|lu.tif,NONE,NONE,m.csv|NONE)',
    );
    expect(names((await compileScript(script, { files })).steps[0].writes)).toEqual(['m.csv']);
  });

  test('a shapefile is tracked and checked with its sidecars', async () => {
    const script = inRun('RUN_MODULE CompareShapeFiles(a.shp,b.gdb/rivers)');
    const parts = { 'a.shp': '', 'a.SHX': '', 'a.prj': '', 'b.gdb/x': '' };
    const set = { GLOBIO_CompareShapeFiles: 'compare' };
    const whole = await compileScript(script, { files: { ...parts, 'a.dbf': '' }, set });
    expect(names(whole.steps[0].reads)).toEqual(['a.shp', 'a.SHX', 'a.dbf', 'a.prj', 'b.gdb']);
    expect((await compileScript(script, { files: parts, set })).said).toEqual([
      '2:30 input-missing: InputShapeFile: a.dbf does not exist',
    ]);
  });
});

describe('checks of inputs and outputs', () => {
  const exists = ['2:49 output-exists: the output x.tif exists already'];

  test.each<[string, string[], string[]]>([
    [
      'a missing input, once',
      [landuse('y.tif', 'no.tif'), landuse('z.tif', 'no.tif')],
      ['2:30 input-missing: Landuse: no.tif does not exist'],
    ],
    [
      'an input that is written too late',
      [product('y.tif', 'z.tif'), landuse('y.tif')],
      ['2:38 input-missing: ImpactsMSA: y.tif does not exist'],
    ],
    ['an existing output', [landuse('x.tif')], exists],
    ['an existing side output', [landuse('s.tif')], ['2:49 output-exists: the output s_plants.tif exists already']],
    ['OverwriteOutput set further down', [landuse('x.tif'), 'OverwriteOutput = True'], []],
    [
      'OverwriteOutput switched off again',
      ['OverwriteOutput = False', landuse('x.tif'), 'OverwriteOutput = True'],
      [exists[0].replace('2', '3')],
    ],
    [
      'two calls with one output',
      [landuse('y.tif'), landuse('y.tif')],
      ['3:49 output-exists: y.tif is already written by the call at run.glo:2:1'],
    ],
    ['a missing folder', [landuse('new/y.tif')], ['2:49 output-folder-missing: the output folder new does not exist']],
    [
      'an output over its input',
      ['OverwriteOutput = True', landuse('lu.tif')],
      ['3:49 output-is-input: writing lu.tif would replace the input lu.tif'],
    ],
    [
      "another machine's drive",
      [landuse('C:\\y.tif')],
      ['2:49 foreign-path: the output C:\\y.tif lies on a drive that this machine lacks'],
    ],
    [
      'an odd cell size',
      ['RUN_MODULE CalcTerrestrialMSA(nl,0.25,lu.tif,y.tif)'],
      ['2:34 bad-value: 0.25 is not a cell size that calculations take'],
    ],
  ])('%s', async (_name, body, said) => {
    expect(
      (await compileScript(inRun(...body), { files: { ...files, 'x.tif': '', 's_plants.tif': '' } })).said,
    ).toEqual(said);
  });

  test("the script's own earlier output is not in the way", async () => {
    const wrote = (spec: string, path: string) => spec.endsWith('run.glo') && path.endsWith('x.tif');
    expect((await compileScript(inRun(landuse('x.tif')), { files: { ...files, 'x.tif': '' }, wrote })).said).toEqual(
      [],
    );
  });

  test('--map-path serves a script from Windows', async () => {
    const script = inRun(
      'CreateOutDir = True',
      'OutDir = G:\\Data\\out',
      landuse('$OutDir;\\y.tif', 'G:\\Data\\LU.tif'),
    );
    const { graph, steps } = await compileScript(script, { files, mapPath: { 'G:\\Data': '.' } });
    expect([steps[0].reads[0].name, steps[0].writes[0].name, graph.logPath]).toEqual([
      'lu.tif',
      'out/y.tif',
      'out/_globio4.log',
    ]);
  });

  test('paths that exist only in the working directory are found there', async () => {
    const { steps } = await compileScript(inRun(landuse('out/y.tif', 'in.tif'), product('out/y.tif', 'out/z.tif')), {
      files: { ...files, 'work/in.tif': '', 'work/out/keep': '' },
      cwd: 'work',
    });
    expect(steps.map(({ reads, writes }) => [reads[0].name, writes[0].name])).toEqual([
      ['work/in.tif', 'work/out/y.tif'],
      ['work/out/y.tif', 'work/out/z.tif'],
    ]);
  });
});

describe('switches', () => {
  test.each([
    [3, 3],
    [0, undefined],
    [-1, Math.max(1, availableParallelism() - 1)],
    [-999, 1],
  ])('NumberOfCores = %i', async (cores, jobs) => {
    expect((await compileScript(inRun(`NumberOfCores = ${cores}`))).graph.jobs).toBe(jobs);
  });

  test.each([
    [['OutDir = .'], '_globio4.log'],
    [['OutDir = .', 'LogToFile = False'], undefined],
    [['OutDir = absent'], undefined],
  ])('the log after %j', async (body, logPath) => {
    expect((await compileScript(inRun(...body))).graph.logPath).toBe(logPath);
  });
});

describe('calculations that headrace lacks', () => {
  const zonal = inScenario('GLOBIO_ZonalMean(nl,lu.tif,lu.tif,z.tif)');

  test('all 72 signatures plan with no data', async () => {
    const samples: Record<string, string> = {
      EXTENT: 'nl',
      CELLSIZE: '5min',
      BOOLEAN: 'True',
      INTEGER: '1',
      FLOAT: '1',
    };
    const calls = [...CALCULATIONS].map(
      ([name, parameters]) =>
        `GLOBIO_${name}(${parameters.map((each) => samples[each.type] ?? `${name}-${each.name}.x`).join()})`,
    );
    const { steps, diagnostics } = await compileScript(inScenario(...calls), { checkInputs: false });
    expect(steps).toHaveLength(72);
    expect(diagnostics.map(({ severity, code }) => `${severity} ${code}`)).toEqual(
      Array(54).fill('warning unsupported-calculation'),
    );
  });

  test('running one is refused by name', async () => {
    expect((await compileScript(zonal, { files })).said).toEqual([
      '2:1 unsupported-calculation: headrace does not implement GLOBIO_ZonalMean',
    ]);
  });

  test('a bound one tracks its program, and gets every argument unless it names some', async () => {
    const { steps } = await compileScript(zonal, {
      files: { ...files, 'my mean.py': '' },
      set: { GLOBIO_ZonalMean: 'python3 "my mean.py"' },
    });
    expect(steps[0].params.command).toEqual([
      'python3',
      'my mean.py',
      '{Extent}',
      '{ZoneRaster}',
      '{InRaster}',
      '{MeanRaster}',
    ]);
    expect(names(steps[0].reads)).toContain('my mean.py');
  });

  test('a command in the script itself needs leave', async () => {
    const script = `BIND GLOBIO_ZonalMean = mean --out={meanraster}\n${zonal}`;
    expect((await compileScript(script, { files })).said).toEqual([
      '1:25 command-not-allowed: GLOBIO_ZonalMean would run a program',
    ]);
    expect((await compileScript(script, { files, allowCommands: true })).steps[0].params.command).toEqual([
      'mean',
      '--out={MeanRaster}',
    ]);
  });

  test.each([
    ['BIND GLOBIO_ZonalMean = mean {Zones}', '1:25 bad-binding: GLOBIO_ZonalMean has no parameter Zones'],
    ['BIND GLOBIO_Mine = mine', '1:6 unknown-calculation: there is no calculation GLOBIO_Mine'],
    ['BIND GLOBIO_ZonalMean = mean "a', '1:25 bad-binding: a quote is never closed'],
  ])('%s', async (script, said) => {
    expect((await compileScript(script)).said).toEqual([said]);
  });
});
