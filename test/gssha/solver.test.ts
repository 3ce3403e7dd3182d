import { existsSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { prepareModel } from '../../activities/watershed/prepare.js';
import { inverseCubeRoot } from '../../activities/watershed/solver/arithmetic.js';
import { parseLastFrame } from '../../specs/gssha/results.js';
import { agreement, rowsOf } from './agreement.js';
import { type Cards, GAUGED, grid, LOAM, tables, TestProject } from './projects.js';

const apart = (value: number, expected: number) => Math.abs(value / expected - 1);
const onLoam = (cards: Cards = {}, files = {}) =>
  TestProject.plane({ GREEN_AMPT: '', MAPPING_TABLE: 'p.cmt', ...cards }, { 'p.cmt': tables(LOAM), ...files });
const rain = (kind: string, values: number[], minutes = 10) =>
  `EVENT "e"\nNRGAG 1\nNRPDS ${values.length}\nCOORD 0 0 "g"\n${values
    .map((value, at) => `${kind} 2020 06 01 ${Math.floor((at * minutes) / 60)} ${(at * minutes) % 60} ${value}\n`)
    .join('')}`;

/** The root of a rising function. */
function solve(rising: (x: number) => number, low: number, high: number) {
  for (let round = 0; round < 60; round++) {
    if (rising((low + high) / 2) > 0) high = (low + high) / 2;
    else low = (low + high) / 2;
  }
  return low;
}

describe('against GSSHA 7.13', () => {
  it.each(['plane_interception', 'plane_gar_two_bursts', 'y_network'])('%s agrees', async (name) => {
    const project = TestProject.fixture(name);
    await project.run();
    expect(agreement(project.path(name), project.path(`expected/${name}`))).toContain('mass 0.0000 %');
  });

  it("writes a batch under GSSHA's names and in its layouts", async () => {
    const project = TestProject.fixture('mode_batch');
    await project.run({ gssha: { mode: '-b3' } });
    const shape = (name: string) => project.read(name).replace(/\d/g, '9');
    for (const stem of ['0000_hill', '0001_hill', '0002_hill']) {
      agreement(project.path(stem), project.path(`expected/${stem}`));
      for (const extension of ['.otl', '.opt'])
        expect(shape(stem + extension)).toBe(shape(`expected/${stem}${extension}`));
    }
  });

  it('gives gauges and the flood grid as GSSHA does', async () => {
    const project = TestProject.fixture('y_network');
    await project.run();
    const both = (extension: string) =>
      ['', 'expected/'].map((folder) => project.read(`${folder}y_network${extension}`));
    for (const extension of ['.ohl', '.opt', '.gfl']) {
      const [ours, theirs] = both(extension).map((text) => text.replace(/\d/g, '9'));
      expect(ours).toBe(theirs);
    }
    const [ours, theirs] = both('.opt').map((text) => rowsOf(text)[0]);
    ours.forEach((value, at) => expect(apart(value, theirs[at])).toBeLessThan(0.005));
    const [ourFlood, theirFlood] = both('.gfl').map((text) => parseLastFrame(text, 182)!);
    ourFlood.forEach((depth, at) => expect(Math.abs(depth - theirFlood[at])).toBeLessThan(0.0001));
  });
});

describe('against closed forms', () => {
  it('follows the kinematic wave on a plane', async () => {
    const { outlet } = (await TestProject.plane().run()).hydrographs;
    const [length, width, alpha, rate] = [200, 10, 2, 0.05 / 3_600];
    const flow = (depth: number) => width * alpha * depth ** (5 / 3);
    const equilibrium = rate * length * width;
    const falling = (seconds: number) =>
      flow(solve((h) => (alpha * h ** (5 / 3)) / rate + (5 / 3) * alpha * h ** (2 / 3) * seconds - length, 0, 1));
    for (const minute of [5, 10, 15])
      expect(Math.abs(outlet[minute] - flow(rate * minute * 60))).toBeLessThan(0.01 * equilibrium);
    expect(apart(outlet[60], equilibrium)).toBeLessThan(1e-5);
    for (const minute of [65, 70, 80, 90, 120]) {
      expect(Math.abs(outlet[minute] - falling((minute - 60) * 60))).toBeLessThan(0.01 * equilibrium);
    }
  });

  it.each([4, 10, 20, 30, 45, 60])('infiltrates as Green and Ampt say by minute %i', async (minutes) => {
    const [conductivity, storage, rate] = [6.6, 88.9 * 0.284, 50];
    const atPonding = (conductivity * storage) / (rate - conductivity);
    const hoursPonded = minutes / 60 - atPonding / rate;
    const ponded = (f: number) =>
      f - atPonding - conductivity * hoursPonded - storage * Math.log((f + storage) / (atPonding + storage));
    const expectedMm = hoursPonded < 0 ? (rate * minutes) / 60 : solve(ponded, atPonding, 100);
    const { balance } = await onLoam({ TOT_TIME: minutes }).run();
    expect(apart(balance.infiltratedM3 / 2, expectedMm)).toBeLessThan(0.002);
  });

  it('reaches equilibrium on the tilted V', async () => {
    const across = (column: number) => Math.abs(column - 40);
    const project = TestProject.plane(
      {
        GRIDSIZE: 20,
        ROWS: 50,
        COLS: 81,
        OUTROW: 50,
        OUTCOL: 41,
        OUTSLOPE: 0.02,
        TOT_TIME: 90,
        TIMESTEP: 10,
        RAIN_INTENSITY: 10.8,
        RAIN_DURATION: 90,
        MANNING_N: undefined,
        ROUGHNESS: 'p.ovn',
      },
      {
        'p.msk': grid(50, 81, () => 1, 20),
        'p.ele': grid(50, 81, (row, column) => (100 + across(column) - 0.4 * row).toFixed(1), 20),
        'p.ovn': grid(50, 81, (_row, column) => (across(column) === 0 ? 0.15 : 0.015), 20),
      },
    );
    const { balance, hydrographs } = await project.run();
    expect(balance.rainM3).toBeCloseTo(26_244, 4);
    expect(apart(hydrographs.outlet[90], 4.86)).toBeLessThan(0.001);
    for (const [minute, gssha] of [
      [20, 0.913],
      [30, 2.218],
      [40, 3.906],
      [50, 4.756],
    ]) {
      expect(Math.abs(hydrographs.outlet[minute] - gssha)).toBeLessThan(0.02 * 4.86);
    }
  });

  it('leaves the retention depth on every cell but the outlet', async () => {
    const { balance } = await TestProject.plane({ RETENTION: 5, TOT_TIME: 6_000, TIMESTEP: 20 }).run();
    expect(balance.onSurfaceM3).toBeCloseTo(19 * 100 * 0.005, 1);
  });

  it('keeps its cube roots to 1e-7', () => {
    const roots = new Float64Array(1);
    for (let value = 1e-9, growth = 1; value < 10; value *= 1 + (growth++ % 9) / 100) {
      expect(apart(inverseCubeRoot(value, roots, 0), 1 / Math.cbrt(value))).toBeLessThan(1e-7);
    }
  });
});

describe('stability', () => {
  const rough = (stepS: number) =>
    TestProject.plane(
      {
        ROWS: 12,
        COLS: 12,
        OUTROW: 12,
        OUTCOL: 12,
        TIMESTEP: stepS,
        MANNING_N: 0.02,
        RAIN_INTENSITY: 120,
        TOT_TIME: 90,
        FLOOD_GRID: 'p.gfl',
      },
      {
        'p.msk': grid(12, 12, () => 1),
        'p.ele': grid(12, 12, (row, column) =>
          row + column === 22 ? 40 : 50 - 0.3 * (row + column) + 0.5 * Math.sin(row * 7.3 + column * column),
        ),
      },
    ).run();

  it('gives on pitted ground with a long step what it gives with a short one', async () => {
    const [fine, coarse] = [await rough(2), await rough(60)];
    expect(Math.abs(coarse.balance.errorPercent)).toBeLessThan(1e-9);
    expect(apart(coarse.events[0].outlet.volume, fine.events[0].outlet.volume)).toBeLessThan(0.005);
    expect(coarse.events[0].outlet.peak).toBeLessThan(1.02 * ((14_400 * 0.12) / 3_600));
    expect(apart(coarse.events[0].outlet.peak, fine.events[0].outlet.peak)).toBeLessThan(0.02);
    expect(Math.min(...coarse.hydrographs.outlet)).toBeGreaterThanOrEqual(0);
  });

  it('carries what Manning says over a nearly level plane with a long step', async () => {
    const project = TestProject.plane(
      {
        TIMESTEP: 60,
        TOT_TIME: 300,
        RAIN_DURATION: 300,
        RAIN_INTENSITY: 200,
        OUTSLOPE: 0.0002,
        WRITE_OV_HOTSTART: 'end',
      },
      { 'p.ele': grid(1, 20, (_row, column) => 100 - 0.002 * column) },
    );
    await project.run();
    const depths = rowsOf(project.read('end')).at(-1)!;
    // At equilibrium each face carries all the rain above it, by Manning's formula.
    for (const cell of [9, 14, 18]) {
      const slope = (0.002 + depths[cell] - depths[cell + 1]) / 10;
      const carried = (Math.sqrt(slope) * depths[cell] ** (5 / 3)) / 0.05;
      expect(apart(carried, ((cell + 1) * 10 * 0.2) / 3_600)).toBeLessThan(0.1);
    }
  });

  it('routes channels with a long step and an adverse bed', async () => {
    const run = (TIMESTEP: string) =>
      TestProject.fixture('y_network')
        .edit('y_network.cif', 'ELEV 103.320000', 'ELEV 105.5')
        .run({ set: { TIMESTEP } });
    const [fine, coarse] = [await run('5'), await run('60')];
    expect(Math.abs(coarse.balance.errorPercent)).toBeLessThan(1e-9);
    expect(coarse.balance.inChannelsM3).toBeGreaterThan(50);
    expect(apart(coarse.events[0].outlet.peak, fine.events[0].outlet.peak)).toBeLessThan(0.03);
  });
});

describe('rain', () => {
  // The plane has 2,000 m2, and each event loses its first step of 5 s.
  it.each([
    ['GAGES', [9, 6, 3, 7], 9 - 6 / 120],
    ['ACCUM', [9, 15, 18, 25], 9 - 6 / 120],
    ['RADAR', [9, 36, 18, 42], 9 - 6 / 120],
    ['RATES', [36, 18, 42, 9], 16 - 6 / 120],
  ])('%s applies to the intervals that GSSHA applies it to', async (kind, values, depthMm) => {
    const { balance } = await TestProject.plane(GAUGED, { 'p.gag': rain(kind, values) }).run();
    expect(balance.rainM3).toBeCloseTo(2 * depthMm, 9);
  });

  it.each([
    ['RAIN_THIESSEN', [10, 10, 30]],
    ['RAIN_INV_DISTANCE', [10, (10 / 25 + 30 / 196) / (1 / 25 + 1 / 196), 30]],
  ])('%s spreads gauges over cells', async (card, expected) => {
    const gauges =
      'EVENT "e"\nNRGAG 2\nNRPDS 2\nCOORD 5 5 "a"\nCOORD 195 5 "b"\nRATES 2020 6 1 0 0 10 30\nRATES 2020 6 1 9 0 0 0\n';
    const project = TestProject.plane({ ...GAUGED, [card]: '', DIS_RAIN: 'p.drn' }, { 'p.gag': gauges });
    await project.run();
    const rates = parseLastFrame(project.read('p.drn'), 20)!;
    [rates[0], rates[5], rates[19]].forEach((rate, at) => expect(rate).toBeCloseTo(expected[at], 5));
  });

  it('soaks up light rain, and lets a dry spell restore the soil', async () => {
    const storm = { 'p.gag': rain('RATES', [3, 60, 1, 1, 1, 1, 60, 0], 30) };
    const cards = { ...GAUGED, TOT_TIME: 260, SURF_MOIST: 'p.smo' };
    const redistributing = onLoam({ ...cards, GREEN_AMPT: undefined, INF_REDIST: '', END_TIME: '2020 6 1 3 0' }, storm);
    const [plain, recovered] = [
      await onLoam(cards, storm).run(),
      await redistributing.run({ set: { END_TIME: 'off' } }),
    ];
    expect(plain.hydrographs.outlet[29]).toBe(0);
    expect(recovered.hydrographs.outlet.slice(0, 60)).toEqual(plain.hydrographs.outlet.slice(0, 60));
    expect(recovered.balance.infiltratedM3).toBeGreaterThan(1.03 * plain.balance.infiltratedM3);
    expect(Math.abs(recovered.balance.errorPercent)).toBeLessThan(1e-9);
    await redistributing.run();
    const [moisture] = parseLastFrame(redistributing.read('p.smo'), 20)!;
    expect(moisture).toBeGreaterThan(0.3);
    expect(moisture).toBeLessThan(0.42);
  });
});

describe('control and output cards', () => {
  it('ends at END_TIME, and spaces rows by whole steps', async () => {
    const { minutes } = (await TestProject.plane({ END_TIME: '2020 6 1 12 30', TIMESTEP: 45, HYD_FREQ: 10 }).run())
      .hydrographs;
    expect(minutes).toEqual([0, 9.75, 19.5, 29.25]);
  });

  it('writes cubic feet and Julian dates, and keeps the summary metric', async () => {
    const project = TestProject.plane({ QOUT_CFS: '', STRICT_JULIAN_DATE: '', OPTIMIZE: 'p.opt' });
    const { balance } = await project.run();
    expect(project.read('p.otl').split('\r\n')[60]).toBe('2459002.04166667            0.981');
    expect(rowsOf(project.read('p.opt'))[0]).toEqual([1, 0.98, Number((balance.dischargedM3 * 35.32).toFixed(4))]);
    expect(project.read('p.sum')).toContain('Event peak discharge (cubic meters per second):        0.0278');
  });

  it('writes each map with its unit, and the same run whatever is asked for', async () => {
    const maps = {
      DEPTH: 'p.dep',
      INF_DEPTH: 'p.idp',
      RATE_OF_INFIL: 'p.rof',
      DISCHARGE: 'p.dsc',
      SURF_MOIST: 'p.smo',
    };
    const project = onLoam(
      { ...maps, TOT_TIME: 45, IN_THETA_LOCATION: 'p.ith', OUT_THETA_LOCATION: 'p.oth' },
      { 'p.ith': '1\n1 3\n' },
    );
    const run = await project.run();
    expect(run.events).toEqual((await onLoam({ TOT_TIME: 45 }).run()).events);
    expect(project.read('p.dep').match(/TS .*/g)).toEqual(['TS 1 0.083333', 'TS 1 30.083333']);
    const atOutlet = (name: string) => parseLastFrame(project.read(name), 20)![19];
    expect(atOutlet('p.idp')).toBeCloseTo(0.014557, 5);
    expect(atOutlet('p.rof')).toBeCloseTo(0.66 * (1 + 25.2476 / 14.557), 2);
    expect(apart(atOutlet('p.dsc'), run.hydrographs.outlet[30])).toBeLessThan(0.02);
    expect(atOutlet('p.smo')).toBe(0.434);
    expect(rowsOf(project.read('p.oth')).slice(0, 2)).toEqual([
      [0, 0.15],
      [1, 0.434],
    ]);
  });

  it('writes a GRASS grid for each frame under MAP_TYPE 0', async () => {
    const project = TestProject.plane({ MAP_TYPE: 0, DEPTH: 'maps/', FLOOD_GRID: 'p.gfl' });
    await project.run();
    expect([0, 3, 4].map((frame) => existsSync(project.path(`maps/depth.00${frame}`)))).toEqual([true, true, false]);
    expect(project.read('p.gfl')).toMatch(/^north: 10\.000000\r\n[^]*cols: 20\r\n(0\.\d{6} ){19}0\.\d{6}\r\n$/);
  });

  it('writes link/node files that agree with each other', async () => {
    const project = TestProject.fixture('y_network');
    const set = {
      CHAN_DEPTH: 'depth',
      CHAN_DISCHARGE: 'flow',
      CHAN_STAGE: 'stage',
      CHAN_VELOCITY: 'speed',
      FLOOD_STREAM: 'most',
      OUT_DEP_LOCATION: 'at',
    };
    const { hydrographs } = await project.run({ set });
    expect(project.read('depth').split('\r\n').slice(0, 7)).toEqual([
      'GSSHA_LINKNODE_STREAM_DEPTH',
      'NUM_LINKS     3',
      'TIME_STEP     2',
      'NUM_TS        120',
      'START_TIME     1  6 2020 12  0  0',
      'TS    0',
      `5   ${'1  0.00000   '.repeat(5)}`,
    ]);
    const gauge = (name: string, frame = 25) => rowsOf(project.read(name).split(`TS    ${frame}\r\n`)[1])[0][10];
    const depth = gauge('depth');
    expect(gauge('flow')).toBeCloseTo(hydrographs.gauges[0][25], 4);
    expect(gauge('stage') - depth).toBeCloseTo(102.6, 4);
    expect(gauge('speed') * (1.5 + 1.5 * depth) * depth).toBeCloseTo(gauge('flow'), 3);
    expect(gauge('most', 0)).toBeGreaterThanOrEqual(depth);
    expect(rowsOf(project.read('at'))[25][1]).toBeCloseTo(depth, 4);
  });

  it('carries on from its own hot starts', async () => {
    const project = TestProject.fixture('y_network');
    const storm = {
      PRECIP_FILE: 'off',
      PRECIP_UNIF: '',
      RAIN_INTENSITY: '40',
      RAIN_DURATION: '30',
      START_DATE: '2020 6 1',
      START_TIME: '0 0',
      GREEN_AMPT: 'off',
    };
    const whole = await project.run({ set: { ...storm, TOT_TIME: '60' } });
    const first = await project.run({
      set: { ...storm, TOT_TIME: '30', WRITE_OV_HOTSTART: 'land', WRITE_CHAN_HOTSTART: 'river' },
    });
    const second = await project.run({
      set: { ...storm, TOT_TIME: '30', RAIN_INTENSITY: '0', READ_OV_HOTSTART: 'land', READ_CHAN_HOTSTART: 'river' },
    });
    expect(second.balance.initialM3).toBeCloseTo(first.balance.onSurfaceM3 + first.balance.inChannelsM3, 2);
    second.hydrographs.outlet.forEach((flow, row) =>
      expect(apart(flow, whole.hydrographs.outlet[15 + row])).toBeLessThan(0.005),
    );
  });

  it('starts wetter from a soil moisture hot start', async () => {
    const project = onLoam({ SOIL_MOIST_DEPTH: 0.2 });
    const dry = await project.run({ set: { WRITE_SM_HOTSTART: 'soil' } });
    const moistures = rowsOf(project.read('soil')).at(-1)!;
    expect(moistures.reduce((sum, each) => sum + (each - 0.15) * 0.2 * 100, 0)).toBeCloseTo(
      dry.balance.infiltratedM3,
      5,
    );
    const wet = await project.run({ set: { READ_SM_HOTSTART: 'soil' } });
    expect(wet.balance.infiltratedM3).toBeLessThan(0.9 * dry.balance.infiltratedM3);
  });
});

describe('a prepared model', () => {
  it('runs again with other values, writes nothing unasked, and gives a failure as a value', async () => {
    const project = TestProject.fixture('mode_batch');
    const [{ params }] = await project.steps();
    const model = prepareModel(params.model);
    const run = (values: number[]) => model.run({ values, texts: ['hill.opt'] }, project.host());
    const first = await run([0.05, 0.66]);
    expect(first).toMatchObject({ texts: { 'hill.opt': expect.stringMatching(/^1 {5}0\.683 /) } });
    expect(await run([0.000001, 0.66])).toMatchObject({
      status: 'failed',
      cause: 'the overland roughness (Manning n) must be above 0, not 0',
    });
    expect(await run([0.050001, 0.66])).toEqual(first);
    expect(existsSync(project.path('hill.opt'))).toBe(false);
  });

  it('stops at its time limit', async () => {
    const run = await TestProject.plane({ TOT_TIME: 5_000_000 }).attempt(
      { gssha: { timeoutMs: 20 } },
      {},
      { outputs: undefined },
    );
    expect(run).toMatchObject({ status: 'failed', timedOut: true });
  });
});
