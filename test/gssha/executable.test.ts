import { existsSync, readdirSync, statSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { prepareModel } from '../../activities/watershed/prepare.js';
import { runSections } from '../../activities/watershed/report.js';
import { STAND_IN, TestProject } from './projects.js';

const gssha = { executable: STAND_IN };

function replaying(fixture: string, stem: string, FAULT = '') {
  const project = TestProject.fixture(fixture);
  const env = { RECORDED: project.path(`expected/${stem}`), SEEN: project.path('expected/seen'), FAULT };
  const seen = () =>
    project
      .read('expected/seen')
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
  return { project, env, seen };
}

describe('a good run', () => {
  it('hands over the outputs and none of the scratch files, and reads the results', async () => {
    const { project, env } = replaying('y_network', 'y_network');
    const before = readdirSync(project.folder);
    const run = await project.run({ gssha }, env, { detailed: true });
    const added = readdirSync(project.folder).filter((name) => !before.includes(name));
    expect(added).toEqual(['gfl', 'ohl', 'opt', 'otl', 'sum'].map((extension) => `y_network.${extension}`));
    for (const name of added) expect(project.read(name)).toBe(project.read(`expected/${name}`));
    expect(run.events[0].outlet).toEqual({ peak: 5.5662, volume: 14664.7093 });
    expect(run.events[0].gauges.map(({ volume }) => volume)).toEqual([4084.1961, 1824.5266]);
    expect(run.balance).toMatchObject({
      rainM3: 28799.94,
      infiltratedM3: 14126.69,
      inChannelsM3: 8.54,
      errorPercent: 0,
    });
    expect(runSections(run)[0].html).toMatch(/Rain[^]*Gauge 2[^]*Water balance[^]*Greatest flood depth/);
  });

  it('reads the events of a long-term run, and its decimal years', async () => {
    const { project, env } = replaying('long_term_two_events', 'lt');
    const { events, hydrographs } = await project.run({ gssha }, env);
    expect(events.map(({ outlet }) => outlet)).toEqual([
      { peak: 0.6765, volume: 1663.6748 },
      { peak: 0.408, volume: 1010.9468 },
    ]);
    expect(hydrographs.minutes.slice(0, 3)).toEqual([0, 30, 60]);
  });

  it('reads sediment, and keeps the files that the project and its tables name', async () => {
    const { project, env } = replaying('sediment_layout', 'sed', 'adds files');
    const { events, hydrographs } = await project.run({ gssha }, env);
    expect(events[0]).toMatchObject({
      outlet: { peak: 5.5662, volume: 14664.7 },
      sediment: { peak: 0.006337, volume: 15.28933986 },
    });
    expect(hydrographs.washLoad!.ratesCms[30]).toBeCloseTo(0.0032225455 + 0.002106278, 10);
    expect(['sand_flux.dat', 'sed.osf.conc'].map((name) => project.read(name))).toEqual([
      'sand_flux.dat',
      'sed.osf.conc',
    ]);
  });
});

describe('the private folder', () => {
  it('holds a project that 7.13 can read: values filled in, its own card names, plain text and local paths', async () => {
    const { project, env, seen } = replaying('mode_batch', '0001_hill');
    project
      .edit('hill.prj', 'METRIC', 'english\n#LandSoil "kept"\nREPLACE_FOLDER “out/”')
      .edit('hill.prj', '"hill.ele"', '"C:\\Zoë\\HILL.ELE"')
      .edit('hill.cmt', /grass +/, 'prés\t')
      .write({ 'hill.msk': Buffer.from(`\ufeff${project.read('hill.msk')}`, 'utf16le') });
    await project.run({ gssha: { ...gssha, mode: '-b2' } }, env);
    const [first, { files, folder, threads }] = seen();
    expect(folder).not.toBe(first.folder);
    expect(files['hill.prj']).toMatch(/^QOUT_CFS\n[^]*^ELEVATION "hill\.ele"\n[^]*^#LandSoil "kept"\nNUM_THREADS 1\n/m);
    expect(files['hill.prj']).not.toContain('REPLACE_');
    expect(files['hill.cmt']).toContain(`\n${'1'.padEnd(86)}0.10000\n`);
    expect(files['hill.msk']).toMatch(/^north: /);
    expect(threads).toBe('1');
    expect(existsSync(project.path('out/0001_hill.otl'))).toBe(true);
    expect(existsSync(folder)).toBe(false);
  });

  it.each([
    [{}, {}, undefined],
    [{ mode: '-b2' }, { NUM_THREADS: '3' }, 3],
    [{ mode: '-b2', coresPerRun: 2 }, { NUM_THREADS: '3' }, 2],
  ])('sets threads for %j %j', async (mode, set, expected) => {
    const [{ params }] = await TestProject.fixture('mode_batch').steps({ gssha: { ...gssha, ...mode }, set });
    expect(params.model.threads).toBe(expected);
  });

  it('links unchanged inputs from run to run, and lets no program spoil them', async () => {
    const { project, env, seen } = replaying('mode_batch', '0000_hill');
    const [{ params }] = await project.steps({ gssha });
    const [model, host, elevation] = [prepareModel(params.model), project.host(env), project.read('hill.ele')];
    for (const FAULT of ['', 'spoils inputs', ''])
      await model.run({ values: [0.05, 0.66] }, { ...host, env: { ...host.env, FAULT } });
    const [first, second, third] = seen();
    expect(second.inodes['hill.ele']).toBe(first.inodes['hill.ele']);
    expect(first.inodes['hill.ele']).not.toBe(statSync(project.path('hill.ele')).ino);
    expect([third.files['hill.ele'], project.read('hill.ele')]).toEqual([elevation, elevation]);
  });
});

describe('a program that misbehaves', () => {
  it.each([
    ['silent', 'status 0, and it wrote no summary file'],
    [
      'complains',
      'status 0, and it wrote no summary file: Error: Unable to open elevation data file. (File: absent.ele)',
    ],
    [
      'stops',
      'status 0, and its summary has no SIMULATION TOTALS: Overland Manning n=0 at grid cell 1. Program terminating.',
    ],
    ['waits for a key', 'status 3, and it wrote no summary file'],
    ['nan', 'status 0, and its OUTLET_HYDRO file holds NaN or other text for a number'],
    ['cut short', 'status 0, and its OUTLET_HYDRO file is cut short'],
    ['no hydrograph', 'status 0, and it wrote no outlet hydrograph (OUTLET_HYDRO)'],
    ['leaks', 'status 0, and its mass conservation error is 78.3 %'],
  ])('%s: fails, and an old summary does not hide it', async (fault, cause) => {
    const { project, env } = replaying('y_network', 'y_network', fault);
    project.write({ 'y_network.sum': project.read('expected/y_network.sum') });
    const keepFailedIn = project.path('kept/run');
    expect(await project.attempt({ gssha }, env, { keepFailedIn })).toMatchObject({
      status: 'failed',
      cause: `GSSHA exited with ${cause}`,
    });
    expect([existsSync(project.path('y_network.otl')), existsSync(`${keepFailedIn}/y_network.prj`)]).toEqual([
      false,
      true,
    ]);
  });

  it.each([
    ['crashes on exit', 'GSSHA was ended by SIGKILL after it had written complete results'],
    ['leaks a little', 'GSSHA finished, but its mass conservation error is -2.5 %'],
  ])('%s: succeeds with a warning', async (fault, warning) => {
    const { project, env } = replaying('y_network', 'y_network', fault);
    expect((await project.run({ gssha }, env)).warnings).toEqual([warning]);
  });

  it('is refused when it is not there', async () => {
    const { diagnostics } = await TestProject.plane().compile({ gssha: { executable: './absent' } });
    expect(diagnostics.map(({ message }) => message)).toEqual(['--gssha names ./absent, but there is no such program']);
  });
});
