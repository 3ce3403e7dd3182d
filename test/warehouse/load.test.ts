import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { afterAll, describe, expect, it } from 'vitest';
import { listFiles } from '../../activities/state/files.js';
import { load, type LoadOptions } from '../../runtime/warehouse/load.js';
import { sql } from '../../runtime/warehouse/sql.js';
import { Sandbox, until } from '../support/sandbox.js';

const sandbox = new Sandbox();
const here = { env: sandbox.env, cwd: sandbox.root };
afterAll(() => sandbox.close());

function loadText(content: string | Uint8Array, options: LoadOptions = { replace: true }, table = 'db.t') {
  sandbox.write({ 'in.csv': content });
  return load(table, 'in.csv', { ...here, ...options });
}

async function loaded(content: string | Uint8Array, options?: LoadOptions) {
  const { columns } = await loadText(content, { replace: true, ...options });
  const rows = await sql('SELECT * FROM db.t', here);
  return Object.fromEntries(columns.map(({ name, type }) => [`${name} ${type}`, rows.map((row) => row[name])]));
}

const CLEAN = 'id,town,rate,opened,ok\n007,Zürich,1.5,2024-01-02,yes\n12,"A, ""B""",-2000.25,2024-03-25,no\n';
const VALUES = {
  'id String': ['007', '12'],
  'town String': ['Zürich', 'A, "B"'],
  'rate Float64': [1.5, -2000.25],
  'opened Date': ['2024-01-02', '2024-03-25'],
  'ok String': ['yes', 'no'],
};

describe('a new table from text', () => {
  it.each(
    Object.entries({
      clean: CLEAN,
      'UTF-16 with CRLF': Buffer.from(`\ufeff${CLEAN.replaceAll('\n', '\r\n')}`, 'utf16le'),
      'Windows-1252 with CR': Buffer.from(CLEAN.trimEnd().replaceAll('\n', '\r'), 'latin1'),
      gzipped: gzipSync(CLEAN),
      'a title, padding and empty rows': `Loans\n\n${CLEAN.replaceAll('\n', ' ,\u00a0\n,,,\n')}`,
      German: 'id;town;rate;opened;ok\n007;Zürich;1,5;02.01.2024;yes\n12;"A, ""B""";−2.000,25;25.03.2024;no',
      American: 'id\ttown\trate\topened\tok\n007\tZürich\t1.5D0\t1/2/2024\tyes\n12\tA, "B"\t-2,000.25\t3/25/2024\tno',
    }),
  )('%s', async (_name, content) => expect(await loaded(content)).toEqual(VALUES));

  it('judges a type by the last row as much as by the first', async () => {
    const content = Buffer.from(`a,b,c\r\n${'1,1,x\r\n'.repeat(30_000)}1.5,n/a?,é\r\n`, 'latin1');
    const { columns, rows, diagnostics } = await loadText(content);
    expect([rows, ...columns.map(({ type }) => type)]).toEqual([30_001, 'Float64', 'String', 'String']);
    expect(diagnostics).toMatchObject([{ code: 'kept-as-text', source: { line: 30_002, column: 5 } }]);
    expect(await sql("SELECT c FROM db.t WHERE c != 'x'", here)).toEqual([{ c: 'é' }]);
  });

  it('keeps gaps, long codes, old dates, times and awkward text', async () => {
    const content = [
      'n,country,code,born,at,"x`); DROP"',
      'NA,NA,123456789012345678901,1950-01-01,2024-01-01T01:00+01:00,"\\N"',
      '2,,1,,2024-01-01 5:00 pm," a\tb\nc "',
    ];
    expect(await loaded(content.join('\n'))).toEqual({
      'n Nullable(Int64)': [null, 2],
      'country String': ['NA', ''],
      'code String': ['123456789012345678901', '1'],
      'born Nullable(Date32)': ['1950-01-01', null],
      "at DateTime('UTC')": ['2024-01-01 00:00:00', '2024-01-01 17:00:00'],
      'x`); DROP String': ['\\N', ' a\tb\nc '],
    });
  });

  it('points out what may not be data', async () => {
    const { diagnostics } = await loadText('name,,day\nx,1,5/3/24\nname,,day\nTotal,1,');
    expect(diagnostics.map(({ code, source }) => `${source?.line} ${code}`)).toEqual([
      '3 repeated-heading',
      '4 total-row',
      '1 unnamed-column',
      '2 kept-as-text',
    ]);
  });

  it('clears up after a load that was killed', async () => {
    sandbox.write({ 'long.csv': `a,b\n${'1,2\n'.repeat(500_000)}` });
    const { child, exit } = sandbox.spawn(['load', 'db.long', 'long.csv']);
    const scratch = () => listFiles(join(sandbox.home, 'tmp'));
    await until(() => scratch().length > 1, 'the load to start');
    child.kill('SIGKILL');
    await exit;
    await loadText(CLEAN);
    expect([scratch(), await sql('SHOW TABLES FROM db', here)]).toEqual([[], [{ name: 't' }]]);
  });

  it('follows the options where the file is ambiguous', async () => {
    expect(
      await loaded('a\tb\tc\n1,234\t1/2/2024\t5', { decimal: ',', dateOrder: 'month-first', text: ['c'] }),
    ).toEqual({
      'a Float64': [1.234],
      'b Date': ['2024-01-02'],
      'c String': ['5'],
    });
  });

  it.each([
    ['a\tb\n1\t1,234', '2:3 error ambiguous-number: the comma in 1,234 could mark decimals or thousands'],
    ['a,b\n1,01/02/2024', '2:3 error ambiguous-date: 01/02/2024 could have its day or its month first'],
    ['a,b\n1,2\n1,2\n1,2,3', '4:5 error bad-table: this row has 3 cells, but the heading on line 1 has 2'],
    ['a,b,c\n"x\ny",2,3\n1,2,3\n1,2', '5:3 error bad-table: this row has 2 cells'],
    ['a,b\n1,2\n"3,4\n5,6', '3:1 error bad-table: a quotation mark is never closed'],
    ['a,a\n1,2', '1:3 error duplicate-name: two columns are called a'],
    ['1,2\n3,4', '1:1 error no-heading'],
    ['', '1:1 error bad-table: the file has no rows'],
    [Buffer.concat([Buffer.from('a,b\né,ü\n'), Buffer.from('é,1', 'latin1')]), '3:1 error mixed-encoding'],
    ['PK\0\0', '1:1 error not-text'],
  ])('refuses %j', (content, message) => expect(loadText(content)).rejects.toThrow(message));
});

describe('an existing table', () => {
  it.each(['MergeTree PARTITION BY zip ORDER BY n', 'Memory'])('%s gets all of a file or none', async (engine) => {
    await sql(
      `DROP TABLE IF EXISTS kept; CREATE TABLE kept (n Int8, zip FixedString(3), day Date DEFAULT 1) ENGINE = ${engine}`,
      here,
    );
    const fill = (content: string) => loadText(content, {}, 'kept');
    expect(await fill('ZIP,n\n021,1\n100,2')).toMatchObject({ action: 'filled', rows: 2, diagnostics: [] });
    await fill('zip,n\n021,3');
    await expect(fill('zip,n\n021,4\n021,300')).rejects.toThrow(
      '3:5 error bad-cell: column n is Int8, which cannot hold "300"',
    );
    await expect(fill('zip,n\n021,')).rejects.toThrow('column n is Int8, which cannot hold an empty cell');
    await expect(fill('zip,day\n021,1950-01-01')).rejects.toThrow('column day is Date, which cannot hold "1950-01-01"');
    await expect(fill('zips,n\n021,1')).rejects.toThrow(/kept has no column zips[^]*did you mean zip\?/);
    expect(await sql('SELECT n, zip FROM kept ORDER BY n', here)).toEqual([
      { n: 1, zip: '021' },
      { n: 2, zip: '100' },
      { n: 3, zip: '021' },
    ]);
    expect(await sql("SELECT name FROM system.tables WHERE name LIKE '%headrace%'", here)).toEqual([]);
  });
});

describe('Parquet', () => {
  const write = (select: string) => sql(`COPY (${select}) TO '${sandbox.path('in.parquet')}'`, { engine: 'duckdb' });

  it('keeps its types', async () => {
    await write(`SELECT 1::SMALLINT a, 0.1::FLOAT b, '007' c, DATE '1960-01-01' d, NULL::BIGINT e, [1, NULL] f,
      1.50::DECIMAL(9, 2) g, true h, [{'x': 1}] i, TIMESTAMP '2024-01-01 01:02:03.5' j`);
    const { columns } = await load('typed', 'in.parquet', here);
    expect(columns.map(({ type }) => type).join(' ')).toBe(
      "Int16 Float32 String Date32 Nullable(Int64) Array(Nullable(Int32)) Decimal(9, 2) Bool Array(Tuple(`x` Int32)) DateTime64(6, 'UTC')",
    );
    expect(await sql('SELECT * FROM typed', here)).toEqual([
      {
        a: 1,
        b: 0.1,
        c: '007',
        d: '1960-01-01',
        e: null,
        f: [1, null],
        g: 1.5,
        h: true,
        i: [{ x: 1 }],
        j: '2024-01-01 01:02:03.500000',
      },
    ]);
  });

  it('fills a Nested column, and refuses what a column would change', async () => {
    await sql('CREATE TABLE narrow (n Int8, m Nested(x Int32)) ENGINE = MergeTree ORDER BY n', here);
    for (const bad of ['300', '1.5', 'NULL']) {
      await write(`SELECT ${bad} AS n`);
      await expect(load('narrow', 'in.parquet', here)).rejects.toThrow(`column n is Int8, which cannot hold ${bad}`);
    }
    await write("SELECT 3 AS N, [{'x': 4}] AS m");
    await load('narrow', 'in.parquet', here);
    expect(await sql('SELECT * FROM narrow', here)).toEqual([{ n: 3, 'm.x': [4] }]);
  });
});
