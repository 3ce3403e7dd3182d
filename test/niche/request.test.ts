import { PassThrough } from 'node:stream';
import { describe, expect, test } from 'vitest';
import { askForAlgorithm } from '../../cli/ask-algorithm.js';
import { compileSpec } from '../../compiler/compile.js';
import { brief, project, REQUEST } from './fixture.js';

const CHOICES =
  'the choices are BIOCLIM, ENVSCORE, ENVDIST, CSMBS, SVM, MAXENT, ENFA, RF, ANN, GARP, GARP_BS, VNG, CONSENSUS';

const compile = (text: string | Uint8Array, options = {}, files = {}) =>
  compileSpec(project({ ...files, 'request.txt': text })(), options);
const paramsOf = (graph, id: string) => graph.steps.find((step) => step.id === id).params;

test('the graph is occurrences, sample, fit, then assess beside project and write', async () => {
  const { graph, diagnostics } = await compile(REQUEST);
  expect(graph!.steps.map(({ id, needs }) => `${id} < ${needs.join(' ')}`)).toEqual([
    'occurrences < ',
    'sample < occurrences',
    'fit < sample',
    'assess < sample fit',
    'project < fit',
    'write < project sample',
  ]);
  expect(diagnostics.map(brief)).toEqual(['5:13 notice: BIOCLIM takes its defaults for StandardDeviationCutoff 0.674']);
});

test('a plan needs neither layers nor the input model', async () => {
  const { graph } = await compile('Input model = later.xml\nOutput file = map.img\n', { checkInputs: false });
  expect(graph!.steps.map(({ id }) => id)).toEqual(['occurrences', 'sample', 'assess', 'project', 'write']);
});

test('old key names, letter case, quotes, comments and UTF-16 are read; categorical layers come first', async () => {
  const text = `SPECIES  FILE\u00a0= “Points.TXT” # the survey\r\nspecies=Ficta alba\r\nmap = heat.asc\r\nCategorical map = wet.asc\r
Output map = heat.asc\r\nOutput categorical map = wet.asc\r\nOutput file = a.bmp\r\nAlgorithm = svm\r\nParameter = coef0 = 1D-1`;
  const { graph } = await compile(Buffer.from(`\ufeff${text}`, 'utf16le'));
  expect(paramsOf(graph, 'occurrences')).toMatchObject({
    file: { path: expect.stringMatching(/points\.txt$/) },
    group: { value: 'Ficta alba' },
  });
  expect(paramsOf(graph, 'fit').algorithm).toMatchObject({ id: 'SVM', parameters: { Coef0: '0.1', C: '1' } });
  expect(paramsOf(graph, 'project')).toMatchObject({
    type: 'GreyBMP',
    environment: { layers: [{ name: 'wet.asc' }, { name: 'heat.asc' }] },
  });
});

test('--set overrides keys and parameters, and refuses anything else', async () => {
  const text = `${REQUEST}Parameter = StandardDeviationCutoff 2\n`;
  const { graph } = await compile(text, { set: { seed: '7', StandardDeviationCutoff: '1.5', 'Output file': '' } });
  expect(paramsOf(graph, 'fit')).toMatchObject({
    seed: 7,
    algorithm: { parameters: { StandardDeviationCutoff: '1.5' } },
  });
  expect(graph!.steps.at(-1)!.id).toBe('assess');
  const { diagnostics } = await compile(text, { set: { Sead: '7' } });
  expect(diagnostics.map(brief)).toEqual([
    '1:1 error: "Sead" is no key of a request and no parameter of BIOCLIM | did you mean Seed?',
  ]);
});

test('a # that is part of the name of an existing file starts no comment', async () => {
  const { graph } = await compile(REQUEST.replace('heat.asc', 'heat#2.asc # new'), {}, { 'heat#2.asc': '' });
  expect(paramsOf(graph, 'sample').environment.layers[0].name).toBe('heat#2.asc');
});

describe('messages', () => {
  test.each([
    [
      'Algorithm = BIOCLIM',
      '',
      `1:1 error: the request names no Algorithm; ${CHOICES} | add a line such as Algorithm = BIOCLIM, or use --set Algorithm=BIOCLIM`,
    ],
    ['BIOCLIM', 'MAXNET', `5:13 error: "MAXNET" is no algorithm; ${CHOICES} | did you mean MAXENT?`],
    ['BIOCLIM', 'DG_GARP', `5:13 error: DG_GARP is not supported; ${CHOICES} | GARP is its successor`],
    [
      'BIOCLIM',
      'SVM\nParameter = KernelType 3',
      '6:13 error: KernelType cannot be 3 | 0 linear, 1 polynomial, 2 radial basis.',
    ],
    [
      'BIOCLIM',
      'SVM\nParameter = Nu 0,5',
      '6:13 error: Nu must be a number from 0.001 to 1, not "0,5" | write it with a decimal point and no separator',
    ],
    ['BIOCLIM', 'RF\nParameter = NumTrees 2000', '6:13 warning: NumTrees is meant to be a whole number from 1 to 1000'],
    [
      'BIOCLIM',
      'RF\nParameter = NumTres 5',
      '6:13 warning: RF has no parameter "NumTres", so it is not used | did you mean NumTrees?',
    ],
    [
      'BIOCLIM',
      'CONSENSUS\nParameter = Alg1 RF(NumTrees=0)',
      '6:13 error: NumTrees must be a whole number from 1 to 1000, not "0" | Trees in the forest.',
    ],
    ['BIOCLIM', 'CONSENSUS\nParameter = Agreement 2', '6:13 error: Agreement is 2, but there are only 1 members'],
    [
      'points.txt',
      'http://data.gbif.org/ws',
      '1:22 error: occurrences are not fetched from a GBIF address | download the occurrences from gbif.org, as a simple or Darwin Core archive, and name the .zip here',
    ],
    [
      'heat.asc',
      'terralib>me>secret@PostGIS>db',
      '2:7 error: TerraLib databases are not supported | export it to a GeoTIFF and name that file here',
    ],
    ['Mask =', 'Masks =', '4:1 warning: "Masks" is not a key of a request, so it is not used | did you mean Mask?'],
    ['Mask = mask.asc', 'Mask mask.asc', '4:1 warning: this line has no "=", so it is not used'],
    ['Mask = mask.asc', 'Algorithm = RF', '5:13 warning: Algorithm is given again; line 4 counts'],
    ['Mask = mask.asc', 'Spatially unique = maybe', '4:20 error: Spatially unique must be true or false, not "maybe"'],
    [
      'Mask = mask.asc',
      'Output map = heat.asc',
      '4:14 error: the model has 2 layers, but 1 are given to project it on | give, in this order, what stands for heat.asc, wet.asc',
    ],
    [
      'Mask = mask.asc',
      'Output map = wet.asc\nOutput map = heat.asc',
      "4:14 warning: wet.asc takes the place of the model's layer heat.asc | layers are matched by position, categorical ones first",
    ],
    [
      'Mask = mask.asc',
      'Output mask = mask.asc',
      '4:15 warning: Output mask is not used, because there is no Output map',
    ],
    [
      'FloatingTiff',
      'FloatTiff',
      '8:20 warning: "FloatTiff" is no output type, so ByteHFA is written | did you mean FloatingTiff?',
    ],
    [
      'Output file type = FloatingTiff',
      '',
      '7:15 warning: out/map.tif is written as ByteHFA, whatever its extension | set Output file type to GreyTiff or GreyTiff100 or FloatingTiff',
    ],
  ])('%s as %j', async (from, to, message) => {
    expect((await compile(REQUEST.replace(from, to))).diagnostics.map(brief)).toContain(message);
  });

  test.each(['heat.asc', 'points.txt', 'out/model.xml'])('the map may not be written over %s', async (name) => {
    const { graph, diagnostics } = await compile(REQUEST.replace('out/map.tif', name));
    expect(graph).toBeUndefined();
    expect(diagnostics.map(({ code }) => code)).toContain(name.startsWith('out') ? 'two-writers' : 'output-is-input');
  });
});

test('the prompt asks again after a bad answer, and gives up at the end of input', async () => {
  const answering = (typed: string) => {
    const output = new PassThrough();
    return askForAlgorithm({ input: new PassThrough().end(typed), output }).then((answers) => ({
      answers,
      shown: String(output.read()),
    }));
  };
  const { answers, shown } = await answering('nothing\n3\n9\n2\n\n0.5\n');
  expect(answers).toEqual({ Algorithm: 'ENVDIST', DistanceType: '2', MaxDistance: '0.5' });
  expect(shown).toContain('DistanceType must be a whole number from 1 to 4, not "9"');
  expect((await answering('svm\n')).answers).toBeUndefined();
});
