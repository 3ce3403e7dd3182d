// The data build on the embedded ClickHouse and a real Temporal, over the example's generated book.
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { run } from '../../runtime/runs/manage.js';
import { sql } from '../../runtime/warehouse/sql.js';
import { ROOT, Sandbox, statusesOf } from '../support/sandbox.js';

const sandbox = new Sandbox();
const { env } = sandbox;
const rows = (query: string) => sql(query, { env });
const value = async (query: string) => Object.values((await rows(query))[0])[0];
const DATA_ONLY = { buildModel: 'no', biasCorrect: 'no', assessModel: 'no' };
const build = (set: Record<string, string | number> = {}) =>
  run(sandbox.path('mortgage.gom'), { env, set: { ...DATA_ONLY, ...set } });
const fingerprint = () => value('SELECT toString((count(), sum(cityHash64(*)))) FROM example.modelling');

beforeAll(async () => {
  sandbox.copy(join(ROOT, 'examples/mortgage'), '.');
  await sandbox.run('generate.yaml', ['--set', 'loans=400']);
});
afterAll(() => sandbox.close());

describe('sampling below 100 %', () => {
  const thin = {
    window: '',
    mtgFields: 'fannie',
    strats1: 'occ, aoDqCap6',
    sampleSize1: 2_000,
    strats2: 'targetDeath',
    sampleSize2: 3_000,
  };

  it('draws equal counts, static strata included, and keeps the rows it drew whole', async () => {
    expect((await build(thin)).status).toBe('completed');
    for (const [pass, fields, size] of [
      [1, thin.strats1, 2_000],
      [2, thin.strats2, 3_000],
    ] as const) {
      const strata = (await rows(
        `SELECT count, sampleRate, drawn FROM example.strat${pass} AS strata
         LEFT JOIN (SELECT ${fields}, count() AS drawn FROM example.sample${pass} GROUP BY ALL) AS sample USING (${fields})`,
      )) as { count: number; sampleRate: number; drawn: number }[];
      const thinned = strata.filter(({ sampleRate }) => sampleRate < 1);
      expect(thinned.length).toBeGreaterThan(0);
      expect(new Set(thinned.map(({ count, sampleRate }) => (count * sampleRate).toFixed(6))).size).toBe(1);
      expect(strata.reduce((sum, { count, sampleRate }) => sum + count * sampleRate, 0)).toBeCloseTo(size, 6);
      for (const { count, sampleRate, drawn } of strata) {
        expect(Math.abs(drawn - count * sampleRate)).toBeLessThanOrEqual(
          4 * Math.sqrt(count * sampleRate * (1 - sampleRate)),
        );
      }
    }
    const wrong = `SELECT count() FROM example.modelling AS built JOIN example.loans AS loans USING lnId
      WHERE trgUpbAct != monthly.upb[indexOf(monthly.month, trgDt)] OR aoUpb != monthly.upb[indexOf(monthly.month, aoDt)]`;
    expect(await value(wrong)).toBe(0);
    expect(sandbox.read('out/graphs/strats/pass1.html')).toContain('Sample by aoDqCap6');
  });

  it('draws the same rows from tables in another order, and others with another seed', async () => {
    const first = await fingerprint();
    expect(Object.values(statusesOf(await build(thin)))).toEqual(['reused', 'reused', 'reused']);
    await rows(`CREATE TABLE loans ENGINE = MergeTree PARTITION BY bucket % 3 ORDER BY fico AS SELECT * FROM example.loans;
      CREATE TABLE economy ENGINE = MergeTree ORDER BY -lbrForce AS SELECT * FROM example.economy`);
    expect(Object.values(statusesOf(await build({ ...thin, mtgDb: 'loans', econDb: 'economy' })))).toEqual([
      'ran',
      'ran',
      'ran',
    ]);
    expect(await fingerprint()).toBe(first);
    await build({ ...thin, seed: 2 });
    expect(await fingerprint()).not.toBe(first);
  });
});

it('works out the fields of a worked example, and reports each row that it leaves out', async () => {
  // Two copies of one loan at 6 %: A is seen to the end of 2020, B only to June. C failed its checks.
  await rows(`CREATE TABLE few ENGINE = Memory AS SELECT * REPLACE (
      id AS lnId, toFloat32(360) AS term, toDate('2020-01-01') AS fpDt, if(id = 'C', ['ltv'], []) AS \`qa.field\`,
      arrayMap(age -> addMonths(toDate('2020-01-01'), age), range(seen)) AS \`monthly.month\`,
      arrayMap(age -> toInt64(age), range(seen)) AS \`monthly.ageFpDt\`,
      arrayResize([0, 1, 2, 0, 0, 1, 2, 3, 4], seen) AS \`monthly.dq\`,
      arrayWithConstant(seen, 100000.) AS \`monthly.upb\`, arrayWithConstant(seen, 6.) AS \`monthly.curRate\`,
      ${['zb 00', 'mod N', 'bap N', 'program N', 'servicer unknown', 'ioRem 0']
        .map((pair) => pair.split(' '))
        .map(([name, text]) => `arrayWithConstant(seen, '${text}') AS \`monthly.${name}\``)
        .join(', ')}
    ) EXCEPT (id, seen) FROM (SELECT * FROM example.loans ORDER BY lnId LIMIT 1) AS loan, values('id String, seen UInt8', ('A', 12), ('B', 6), ('C', 12)) AS copies;
    CREATE TABLE holed ENGINE = Memory AS SELECT * FROM example.economy WHERE month != '2020-03-01'`);
  const where1 = 'aoAge IN (2, 4) OR aoAge = 10';
  const { results, diagnostics } = await build({ mtgDb: 'few', econDb: 'holed', window: 4, where1 });
  expect(
    await rows(`SELECT lnId, aoAge, aoTimes30, aoTimes60, aoMonthsCur, aoMaxDq12, servicer, round(aoPayment, 2) AS payment,
    trgDt, endAge, targetDq120, outcome FROM example.modelling`),
  ).toEqual([
    {
      lnId: 'A',
      aoAge: 4,
      aoTimes30: 1,
      aoTimes60: 1,
      aoMonthsCur: 2,
      aoMaxDq12: 2,
      servicer: 'other',
      payment: 601.97,
      trgDt: '2020-09-01',
      endAge: 8,
      targetDq120: 1,
      outcome: 2,
    },
  ]);
  expect(results.steps.join).toMatchObject({ sampledRows: 5, unobservedWindows: 3, rowsLost: 1, rows: 1 });
  expect(diagnostics.map(({ message }) => message)).toEqual([
    '3 of 5 rows are left out, as their window runs past the data in few',
    expect.stringMatching(
      /^1 of 5 rows are lost, as holed lacks their zip3 and month: 1 at aoDt \(such as \d{3} in 2020-03\)$/,
    ),
  ]);
});

it('builds from a third source and a second economy that are only YAML', async () => {
  await rows(`CREATE TABLE cars (id UInt32, region String, h Nested(day Date, owed Float64)) ENGINE = Memory;
    INSERT INTO cars VALUES (7, 'north', ['2021-01-31', '2021-02-28'], [900, 800]);
    CREATE TABLE fuel ENGINE = Memory AS SELECT 'north' AS area, toDate('2021-02-01') AS day, 2 AS price`);
  sandbox.write({
    'cars.yaml': `key: id\nhistory: h\nstatic: id, region\nasOf: { fields: { aoDt: mon.day, aoOwed: mon.owed } }
everyMonth: { keep: trgDt > aoDt, fields: { trgDt: mon.day, paid: aoOwed - mon.owed } }`,
    'fuel.yaml':
      'place: area\nloanPlace: region\nmonth: day\nmeasures: { Price: max(price) }\ndates: { trg: trgDt }\nfields: { litres: paid / trgPrice }',
  });
  const sources = { mtgDb: 'cars', mtgFields: 'cars.yaml', econDb: 'fuel', econFields: 'fuel.yaml' };
  await build({ ...sources, window: '', where1: '', tableKey: '', strats1: 'region', strats2: 'region' });
  expect(await rows('SELECT * FROM example.modelling')).toEqual([
    {
      id: 7,
      region: 'north',
      aoDt: '2021-01-31',
      aoOwed: 900,
      trgDt: '2021-02-28',
      paid: 100,
      trgPrice: 2,
      litres: 50,
    },
  ]);
});

it.each([
  ['mtgDb', 'example.laons', 'table-missing', /example\.laons/],
  ['strats1', 'stat', 'column-missing', /^there is no field stat in pass 1$/],
  ['strats1', 'aoUpb', 'bad-stratum', /^aoUpb is Float32, which cannot be stratified on$/],
  ['where1', 'aoAg > 3', 'column-missing', /aoAg/],
  ['where1', 'aoAge > 999', 'empty-query', /^no row of pass 1 meets where1/],
])('blames %s=%s, and leaves tables and outDir as they were', async (key, text, code, message) => {
  const before = [await fingerprint(), sandbox.read('out/model.gom')];
  const { status, diagnostics } = await build({ [key]: text });
  expect(status).toBe('failed');
  expect(diagnostics).toMatchObject([
    { code, message: expect.stringMatching(message), source: { text: `${key}=${text}` } },
  ]);
  expect([await fingerprint(), sandbox.read('out/model.gom')]).toEqual(before);
  expect(await rows("SELECT name FROM system.tables WHERE name LIKE '%headrace%'")).toEqual([]);
});
