import { PassThrough } from 'node:stream';
import { text } from 'node:stream/consumers';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { Home } from '../../activities/state/home.js';
import { ClickHouse } from '../../activities/warehouse/clickhouse.js';
import { warehouseDaemon } from '../../activities/warehouse/embedded.js';
import { printSql, sql } from '../../runtime/warehouse/sql.js';
import { Sandbox, until } from '../support/sandbox.js';

const sandbox = new Sandbox();
const here = { env: sandbox.env, cwd: sandbox.root };
const home = new Home(sandbox.home);
beforeAll(() => sandbox.write({ 'data/my rows.csv': 'n,name\n1,a\n2,b\n' }));
afterAll(() => sandbox.close());

async function printed(script: string, options: Parameters<typeof printSql>[2]) {
  const output = new PassThrough();
  const [all] = await Promise.all([
    text(output),
    printSql(script, output, { ...here, ...options }).finally(() => output.end()),
  ]);
  return all;
}

describe.each(['clickhouse', 'duckdb'] as const)('on %s', (engine) => {
  const script = `-- a comment; with a semicolon
    CREATE TEMPORARY TABLE t AS SELECT 9007199254740993 AS big, 'a;"b"' AS words, NULL::INT8 AS gap, CAST(0.1 AS FLOAT) AS f;
    SELECT * FROM t;`.replace('NULL::INT8', engine === 'duckdb' ? 'NULL::INT' : 'nullIf(1, 1)');

  it.each([
    ['csv', 'big,words,gap,f\n9007199254740993,"a;""b""",,0.1\n'],
    ['json', '[\n{"big":9007199254740993,"words":"a;\\"b\\"","gap":null,"f":0.1}\n]\n'],
    [
      'table',
      '             big  words   gap    f\n----------------  -----  ----  ---\n9007199254740993  a;"b"  NULL  0.1\n',
    ],
  ] as const)('prints %s', async (format, expected) =>
    expect(await printed(script, { engine, format })).toBe(expected),
  );

  it('prints an empty result as one', async () => {
    const none = 'SELECT 1 AS n WHERE false';
    expect([await printed(none, { engine, format: 'csv' }), await printed(none, { engine, format: 'json' })]).toEqual([
      'n\n',
      '[]\n',
    ]);
  });

  it('blames the statement that failed', () =>
    expect(sql('SELECT 1;\n\n  SELECT nothing_here', { ...here, engine })).rejects.toThrow(
      /^sql:3:3 error .*nothing_here/,
    ));
});

it("finds a file beside the script or where the user is, and honours a statement's own FORMAT", async () => {
  sandbox.write({ 'data/sum.sql': "SELECT sum(n) AS n FROM file('my rows.csv')" });
  expect(await sandbox.ok(['sql', '--file', 'data/sum.sql', '--format', 'csv'])).toBe('n\n3\n');
  expect(await printed("SELECT name FROM file('data/my rows.csv', CSVWithNames) FORMAT Values", {})).toBe(
    "('a'),('b')",
  );
  await printed("SELECT 5 AS n INTO OUTFILE 'five.csv' FORMAT CSV", {});
  expect(sandbox.read('five.csv')).toBe('5\n');
});

it('loads and queries through CLICKHOUSE_URL, sending a local file to the server', async () => {
  const { url, password } = await warehouseDaemon(home).ensure(sandbox.env);
  const env = { HEADRACE_HOME: sandbox.path('client'), CLICKHOUSE_URL: url.replace('//', `//default:${password}@`) };
  expect(await sandbox.ok(['load', 'far.rows', 'data/my rows.csv'], { env })).toBe(
    'Created far.rows with 2 rows and 2 columns\n  n     Int64\n  name  String\n',
  );
  await sql("INSERT INTO far.rows SELECT * FROM file('data/my rows.csv', CSVWithNames)", { ...here, env });
  expect(await sql('SELECT sum(n) AS n FROM far.rows', here)).toEqual([{ n: 6 }]);
  expect(sandbox.exists('client/warehouse')).toBe(false);
});

it('stops a query that was cancelled', async () => {
  const cancel = new AbortController();
  const running = async () =>
    (await sql("SELECT 1 FROM system.processes WHERE query LIKE 'SELECT sleepEach%'", here)).length;
  const endless = ClickHouse.with({ home, env: sandbox.env, signal: cancel.signal }, (clickhouse) =>
    clickhouse.command('SELECT sleepEachRow(0.05) FROM numbers(100000) SETTINGS max_block_size = 1'),
  );
  await until(running, 'the query to start');
  cancel.abort();
  await expect(endless).rejects.toThrow('aborted');
  await until(async () => (await running()) === 0, 'the query to end');
});
