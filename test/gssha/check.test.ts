import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { CARDS } from '../../specs/gssha/cards.js';
import { parseCommandLine } from '../../specs/gssha/command-line.js';
import { formatValue } from '../../specs/gssha/parameters.js';
import { type Cards, FIXTURES, GAUGED, grid, LOAM, STAND_IN, tableRow, tables, TestProject } from './projects.js';

const ON_EXECUTABLE = { gssha: { executable: STAND_IN } };
const namesThatAre = (builtIn: string) =>
  [...CARDS].filter(([, card]) => card.builtIn === builtIn).map(([name]) => name);

describe('the card table', () => {
  it('has exactly the cards of GSSHA 7.13', () => {
    const known = readFileSync(join(FIXTURES, 'cards-7.13.txt'), 'utf8').trim().split(/\s+/);
    expect([...CARDS.keys()].sort()).toEqual([...known, 'GSSHAPROJECT', 'CASC2DPROJECT'].sort());
  });

  it.each([
    ['refused', 'unsupported-process'],
    ['warned', 'no-effect'],
  ])('names every %s card', async (status, expectedCode) => {
    const names = namesThatAre(status);
    const { diagnostics } = await TestProject.plane(Object.fromEntries(names.map((name) => [name, '']))).compile();
    const named = diagnostics.filter(
      ({ code, message, source }) => code === expectedCode && message.includes(source!.text.trim()),
    );
    expect(named.map(({ source }) => source!.text.trim())).toEqual(names);
    if (status === 'refused') expect(named.every(({ suggestion }) => suggestion?.includes('--gssha'))).toBe(true);
  });

  it('writes a file for every honoured output card', async () => {
    const outputs = namesThatAre('honoured').filter((name) => ['output', 'maps'].includes(CARDS.get(name)!.argument));
    const project = TestProject.fixture('y_network').write({ cells: '1\n1 1\n' });
    const options = {
      set: { ...Object.fromEntries(outputs.map((name) => [name, name])), IN_THETA_LOCATION: 'cells', TOT_TIME: '5' },
    };
    await project.run(options);
    const [{ writes }] = await project.steps(options);
    expect(writes).toHaveLength(outputs.length + 1);
    for (const { name } of writes) expect(readFileSync(name, 'utf8')).toMatch(/\d/);
  });
});

describe('check', () => {
  it.each<[Cards, string]>([
    [{ TIMESTEP: undefined }, 'p.prj:1:1 error: the project lacks the required card TIMESTEP'],
    [{ ELEVATION: 'absent.ele' }, 'p.prj:3:11 error: absent.ele does not exist'],
    [{ ROWS: 2 }, 'p.prj:5:6 error: ROWS is 2, but the mask has 1'],
    [
      { OUTCOL: 21 },
      "p.prj:10:8 error: the outlet at row 1, column 21 is off the mask's grid of 1 rows and 20 columns",
    ],
    [{ MANNING_N: 0 }, 'p.prj:17:11 error: the overland roughness (Manning n) must be above 0, not 0'],
    [{ MANNING_N: '0,05' }, 'p.prj:17:11 error: the overland roughness (Manning n) must be a number, not "0,05"'],
    [{ MANNING_N: '[n]' }, 'p.prj:17:11 error: [n] is not a declared parameter'],
    [{ MANNING_N: undefined }, 'p.prj:1:1 error: nothing gives the overland roughness (Manning n)'],
    [{ START_DATE: '2020 13 01' }, 'p.prj:21:12 error: 2020 13 1 is not a date'],
    [{ RAIN_DURATION: undefined }, 'p.prj:18:1 error: PRECIP_UNIF needs the card RAIN_DURATION'],
    [{ END_TIME: '2020 6 1 11 0' }, 'p.prj:23:1 error: END_TIME is not after the start of the run'],
    [{ OUTLET_HYDRO: 'p.ele' }, 'p.prj:16:14 error: writing p.ele would replace the input p.ele'],
    [{ OUTLET_HYDRO: 'p.sum' }, 'p.prj:16:14 error: SUMMARY and OUTLET_HYDRO both write p.sum'],
    [{ DEPTH: 'd', MAP_TYPE: 2 }, 'p.prj:14:10 error: the built-in solver lacks MAP_TYPE 2: it writes types 0 and 1'],
    [{ GREEN_AMP: '' }, 'p.prj:23:1 warning: GSSHA 7.13 does not know the card GREEN_AMP, and passes over it'],
    [{ ENGLISH: '' }, 'p.prj:23:1 warning: GSSHA 7.13 does not know the card ENGLISH; it is read as QOUT_CFS'],
    [{ timestep: 2 }, 'p.prj:8:1 warning: TIMESTEP is given again on line 23, which wins'],
    [{ OVERTYPE: 'EXPLICIT' }, 'p.prj:23:10 warning: the built-in solver runs EXPLICIT as ADE'],
    [
      { CHAN_DEPTH: 'c' },
      'p.prj:23:1 warning: CHAN_DEPTH does nothing without DIFFUSIVE_WAVE: the run has no channels',
    ],
  ])('%o', async (cards, expected) => {
    expect((await TestProject.plane(cards).problems())[0]).toBe(expected);
  });

  it.each<[string, string | RegExp, string, string]>([
    [
      'y_network.ele',
      'north: 4000840',
      'north: 4000900',
      'y_network.ele:1:1 error: y_network.ele has north 4000900, but the mask has 4000840',
    ],
    ['soil.idx', /1 (?=[\d ]+\n$)/, '', 'soil.idx:20:1 error: the grid has 181 values, but 14 rows of 13 make 182'],
    [
      'soil.idx',
      'cols: 13\n1',
      'cols: 13\n7',
      'y_network.cmt:9:1 error: the GREEN_AMPT_INFILTRATION table has no row for index value 7, which soil.idx has at row 1, column 1',
    ],
    [
      'y_network.msk',
      /1( 1){6}\n$/,
      '0 1 1 1 1 1 1\n',
      'y_network.prj:10:26 error: the outlet at row 14, column 7 is off the watershed mask',
    ],
    [
      'y_network.cmt',
      '  0.080000',
      '0.080000',
      "y_network.cmt:7:85 error: GSSHA reads a row's values from column 87 on, so it would misread this row",
    ],
    [
      'y_network.cmt',
      /pasture +/,
      'pasture ',
      "y_network.cmt:7:15 error: GSSHA reads a row's values from column 87 on, so it would misread this row",
    ],
    [
      'y_network.cmt',
      /0\.250000\n$/,
      '0.45\n',
      'y_network.cmt:18:87 error: the initial soil moisture 0.45 is above the porosity 0.39',
    ],
    [
      'y_network.cmt',
      'NUM_IDS 2',
      'NUM_IDS 3',
      'y_network.cmt:5:9 error: NUM_IDS is 3, but the ROUGHNESS table lists 2',
    ],
    [
      'y_network.cmt',
      'ROUGHNESS "cover"',
      'ROUGHNESS "cove"',
      'y_network.cmt:4:12 error: no INDEX_MAP line names the map "cove"',
    ],
    [
      'y_network.prj',
      'GREEN_AMPT\n',
      '',
      'y_network.cmt:9:1 warning: the GREEN_AMPT_INFILTRATION table does nothing without the card GREEN_AMPT',
    ],
    ['y_network.gag', 'NRPDS 7', 'NRPDS 8', 'y_network.gag:3:7 error: NRPDS is 8, but the event has 7 records'],
    [
      'y_network.gag',
      '12 30 18.000 10.000',
      '12 30 18.000',
      'y_network.gag:8:1 error: this line lacks the rain at gauge 2',
    ],
    ['y_network.gag', '12 30', '12 10', 'y_network.gag:8:1 error: this record is not later than the one before it'],
    ['y_network.gag', '18.000', '-9', 'y_network.gag:8:24 error: rain cannot be negative'],
    [
      'y_network.gag',
      '13 30 0.000',
      '13 30 4',
      "y_network.gag:12:1 warning: GSSHA drops an event's last interval, so this record's rain does not fall",
    ],
    [
      'y_network.cif',
      'CONNECT    3    0',
      'CONNECT    3    1',
      'y_network.cif:7:17 error: link 1 flows back into itself',
    ],
    [
      'y_network.cif',
      'TRAPEZOID',
      'BREAKPOINT',
      'y_network.cif:13:1 error: the built-in solver lacks BREAKPOINT links',
    ],
    [
      'y_network.gst',
      'LINKNODE  1  1',
      'LINKNODE  4  1',
      'y_network.gst:5:1 error: there is no link 4: the network has 3',
    ],
    ['y_network.ihl', '1 5', '1 6', 'y_network.ihl:2:1 error: link 1 has no node 6: its 6 points make 5 reaches'],
  ])('%s with %s as %j', async (file, from, to, expected) => {
    expect((await TestProject.fixture('y_network').edit(file, from, to).problems())[0]).toBe(expected);
  });

  it('reports every problem at once', async () => {
    const project = TestProject.plane(
      { TOT_TIME: 'long', OUTSLOPE: undefined, GREEN_AMPT: '', ...GAUGED },
      { 'p.ele': grid(2, 20, () => 1) },
    );
    expect((await project.problems()).join('\n')).toMatch(
      /p\.gag does not exist[^]*TOT_TIME[^]*OUTSLOPE[^]*p\.ele has rows 2[^]*conductivity/,
    );
  });

  it('reads time series, nutrient and point source files for the executable', async () => {
    const project = TestProject.plane(
      { TIME_SERIES_FILE: 'a.ts', BOUND_TS: '"high tide"', AQ_ENV: 'p.aqe', CHAN_CON_INPUT: 'p.src' },
      {
        'a.ts':
          'GSSHA_TS\nhigh tide\nRELATIVE\n0 0 0 0 0 0.0\n0 0 0 1 30 2.5\nEND_TS\n\nGSSHA_TS\nb\nABSOLUTE\n2020 6 1 0 0 1\nEND_TS\n',
        'p.aqe': 'AQUATIC_ENV_NSM10\nOV_MAP "zones.idx" "zones"\nNUM_IDS 1\nID 1\nDEFAULT\n',
        'p.src': '2\n1 1 0.5 2 3\n2 1 0.1 2 3\n',
      },
    );
    expect((await project.steps(ON_EXECUTABLE))[0].reads.map(({ name }) => name)).toContain(project.path('zones.idx'));
    project.edit('a.ts', 'high tide', 'low tide').edit('p.aqe', 'DEFAULT\n', '').edit('p.src', '0.1 2 3', '0.1 2');
    expect(await project.problems(ON_EXECUTABLE)).toEqual([
      'p.prj:26:1 warning: GSSHA 7.13 does not know the card CHAN_CON_INPUT; it is read as CHAN_POINT_INPUT',
      'p.src:3:1 error: this line lacks concentration 2',
      'p.prj:24:11 error: no TIME_SERIES_FILE holds a series named "high tide"',
      'p.aqe:4:1 error: this ID has neither DEFAULT nor values',
    ]);
  });

  it('plans with nothing but the project file', async () => {
    const project = TestProject.fixture('mode_batch');
    for (const name of ['params.in', 'values.in', 'hill.cmt', 'hill.msk', 'hill.ele']) rmSync(project.path(name));
    const steps = await project.steps({ checkInputs: false, gssha: { mode: '-b2' } });
    expect(steps.map(({ id }) => id)).toEqual(['run-0000', 'run-0001']);
  });
});

describe('files as people save them', () => {
  const flowOf = async (project: TestProject) => (await project.run({ set: { TOT_TIME: '40' } })).events;

  it.each<[string, (text: string) => string | Uint8Array]>([
    ['UTF-16 with CRLF', (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le')],
    ['CR with no last line end', (text) => text.trimEnd().replaceAll('\n', '\r')],
    ['tabs', (text) => text.replace(/ {2,}/g, '\t')],
    [
      'no-break spaces and curly quotes',
      (text) => text.replaceAll(' ', '\u00a0').replace(/"(.*?)"/g, '\u201c$1\u201d'),
    ],
    ['lower case', (text) => text.toLowerCase()],
    ['Fortran exponents', (text) => text.replaceAll(' 0.080000', ' 8.0D-02').replaceAll(' 18.000', ' 1.8d1')],
    ['accents padded by bytes', (text) => text.replace('pasture ', 'pâture ').replace('loam     ', 'loam 2 é')],
  ])('%s', async (_name, save) => {
    const project = TestProject.fixture('y_network');
    const expected = await flowOf(project);
    const names = ['prj', 'cmt', 'gag', 'cif', 'gst', 'ihl', 'ele', 'msk'].map((extension) => `y_network.${extension}`);
    project.write(Object.fromEntries([...names, 'soil.idx'].map((name) => [name, save(project.read(name))])));
    expect(await flowOf(project)).toEqual(expected);
  });

  it('runs a project that WMS saved on another machine', async () => {
    const there = 'C:\\Users\\Zoë\\My Model\\';
    const project = TestProject.plane(
      {
        WATERSHED_MASK: `"${there}P.MSK"`,
        ELEVATION: `"${there}maps\\dem.ele"`,
        SUMMARY: `"${there}out\\p.sum"`,
        OUTLET_HYDRO: '"D:\\p.otl"',
        MANNING_N: undefined,
        MAPPING_TABLE: 'p.cmt',
        PROJECT_PATH: `"${there}"`,
      },
      {
        'maps/dem.ele': grid(1, 20, (_row, column) => 102 - column / 10),
        'p.cmt': tables({ ROUGHNESS: '0.05' }).replace('zones.idx', `${there}zones.idx`),
      },
    );
    const [{ writes }] = await project.steps();
    expect(writes.map(({ name }) => name)).toEqual([project.path('out/p.sum'), project.path('p.otl')]);
    expect((await project.run()).balance.dischargedM3).toBeCloseTo(97.8732, 3);
  });

  it('puts PROJECT_PATH before inputs and outputs, and REPLACE_FOLDER before outputs', async () => {
    const project = TestProject.plane(
      { PROJECT_PATH: '"sub\\"', REPLACE_FOLDER: 'runs/' },
      { 'sub/p.msk': grid(1, 20, () => 1), 'sub/p.ele': grid(1, 20, () => 1) },
    );
    const [{ reads, writes }] = await project.steps();
    expect([reads[0].name, writes[0].name]).toEqual([project.path('sub/p.msk'), project.path('sub/runs/p.sum')]);
  });

  it('takes numbers and brackets in a description as text', async () => {
    const text = tables(LOAM).replace(tableRow(1, 'loam', '0.15'), tableRow(1, 'Land ID 12 [old] 0.3', '0.15'));
    expect(await TestProject.plane({ GREEN_AMPT: '', MAPPING_TABLE: 'p.cmt' }, { 'p.cmt': text }).problems()).toEqual(
      [],
    );
  });
});

describe('replacement', () => {
  const batch = () => TestProject.fixture('mode_batch');
  const valuesOf = async (project: TestProject, options = {}) =>
    (await project.steps(options)).map(({ params }) => params.values.join(' '));

  it.each([
    ['%4.1lf', 0.06, ' 0.1'],
    ['%d', '20.7', '20'],
    ['%f', '-1D-2', '-0.010000'],
    ['%08.2lf', -1.5, '-0001.50'],
    ['%s', 'a b', 'a b'],
  ])('formats with %s', (format, value, expected) => {
    expect(formatValue({ name: 'x', format }, value)).toBe(expected);
  });

  it('picks lines as GSSHA does, and lets --set override them', async () => {
    expect(await valuesOf(batch())).toEqual(['0.05 0.66']);
    expect(await valuesOf(batch(), { gssha: { mode: '-b' } })).toEqual(['0.05 0.66']);
    expect(await valuesOf(batch(), { set: { REPLACE_LINE: '3', rough: '0.2' } })).toEqual(['0.2 0.30']);
    const second = batch().edit('hill.prj', 'REPLACE_PARAMS', 'REPLACE_LINE 2\nREPLACE_PARAMS');
    expect(await valuesOf(second, { gssha: { mode: '-b2' } })).toEqual(['0.10 0.66', '0.10 0.66']);
    const late = batch().edit('hill.prj', 'METRIC', 'REPLACE_LINE 2');
    expect(await valuesOf(late)).toEqual(['0.05 0.66']);
    expect(await late.problems()).toEqual([
      'hill.prj:6:1 warning: REPLACE_LINE comes after REPLACE_VALS, so GSSHA passes over it, and so does headrace',
    ]);
  });

  it.each<[string, string, string, string]>([
    ['values.in', '0.10 0.66', '0.10', 'values.in:2:1 error: this line has no value for [ksat]'],
    [
      'values.in',
      '0.10 0.66',
      '0.10 high',
      'values.in:2:6 error: [ksat] has the format %8.5lf, but "high" is not a number',
    ],
    ['values.in', '0.05 0.30\n', '', 'hill.prj:4:27 error: -b3 needs line 3 of the values file, which has only 2'],
    [
      'values.in',
      '0.10 0.66',
      '0 0.66',
      'values.in:2:1 warning: the run of this line will fail: the overland roughness (Manning n) must be above 0, not 0',
    ],
    ['params.in', '"%8.5lf"', '"%le"', 'params.in:2:10 error: GSSHA has no format %le'],
    ['params.in', '2\n', '3\n', 'params.in:1:1 error: the count is 3, but the file lists 2'],
    ['hill.cmt', '[ksat]', '[Ksat]', 'hill.cmt:10:87 error: [Ksat] is not a declared parameter'],
    ['hill.cmt', '[ksat]', '0.66', 'params.in:3:1 warning: no input of the project holds [ksat]'],
  ])('%s with %j as %j', async (file, from, to, expected) => {
    expect(
      await batch()
        .edit(file, from, to)
        .problems({ gssha: { mode: '-b3' } }),
    ).toEqual([expected]);
  });

  it('fills placeholders in file names, grids and rain records', async () => {
    const gauge = (depth: string) =>
      `EVENT "[draft]"\nNRGAG 1\nNRPDS 2\nCOORD 0 0 "g"\nRATES 2020 6 1 0 0 ${depth}\nRATES 2020 6 1 9 0 0\n`;
    const project = TestProject.plane(
      { ...GAUGED, PRECIP_FILE: '"[storm].gag"', REPLACE_PARAMS: 'params', REPLACE_VALS: 'values' },
      {
        params: '3\n[storm] %s\n[rate] "%d"\n[top] "%f"\n',
        values: 'dry 1 103\n"very wet" 30.9 103\n',
        'dry.gag': gauge('0'),
        'very wet.gag': gauge('[rate]'),
      },
    ).edit('p.ele', '102.0', '[top]');
    expect((await project.run({ gssha: { mode: '-b2' } })).balance.rainM3).toBeCloseTo(120, 6);
  });

  it('refuses an unknown --set', async () => {
    expect(await batch().problems({ set: { roughh: '1' } })).toEqual([
      '--set:1:1 error: roughh is neither a GSSHA card nor a replacement parameter',
    ]);
  });
});

describe("GSSHA's command line", () => {
  it.each([
    ['p.prj', { file: 'p.prj', mode: undefined, calibrates: false }],
    ['–b11 2 p.prj', { file: 'p.prj', mode: '-b11', coresPerRun: 2, pastedDash: true }],
    ['-m1000 1 mc.in', { mode: '-m1000', coresPerRun: 1, calibrates: true }],
    ['-MLSL case.pst', { mode: '-mlsl', calibrates: true }],
  ])('%s', (line, expected) => {
    expect(parseCommandLine(line.split(' '))).toMatchObject(expected);
  });

  it.each([
    ['-b 3 p.prj', 'write the number of runs with no space'],
    ['-m mc.in', '-m needs the number of runs'],
    ['-b0 p.prj', '-b0 asks for no runs'],
    ['-c -slm a', '-c and -slm cannot be combined'],
    ['--jbos p.prj', 'unknown option --jbos'],
    ['-c', 'no file is named'],
  ])('%s is refused', (line, message) => {
    expect(() => parseCommandLine(line.split(' '))).toThrow(message);
  });
});
