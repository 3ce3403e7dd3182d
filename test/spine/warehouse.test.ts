import { afterAll, describe, expect, it } from 'vitest';
import { z } from 'zod';
import { Home } from '../../activities/state/home.js';
import { PassingFault } from '../../activities/step.js';
import { ClickHouse } from '../../activities/warehouse/clickhouse.js';
import { Duck, duckText } from '../../activities/warehouse/duckdb.js';
import { warehouseDaemon } from '../../activities/warehouse/embedded.js';
import { digestTable, discardTable, exchangeTable } from '../../activities/warehouse/tables.js';
import { freePort } from '../../runtime/stack/temporal-server.js';
import { PARTS, Sandbox, until } from '../support/sandbox.js';

const sandbox = new Sandbox();
const access = { home: new Home(sandbox.home), env: sandbox.env };
const command = (sql: string) => ClickHouse.with(access, (clickhouse) => clickhouse.command(sql));
const rows = (sql: string) => ClickHouse.with(access, (clickhouse) => clickhouse.rows(sql, z.unknown()));
const create = (name: string, select: string) =>
  command(`CREATE TABLE ${name} ENGINE = MergeTree ORDER BY tuple() AS ${select}`);
afterAll(() => sandbox.close());

describe('the embedded ClickHouse', () => {
  it('moves rows out and in through Parquet, and keeps them through a kill', async () => {
    await create('trip', 'SELECT number AS n FROM numbers(1000)');
    const path = sandbox.path('trip.parquet');
    await ClickHouse.with(access, async (clickhouse) => {
      await clickhouse.toParquet('SELECT n FROM trip', path);
      await clickhouse.insertParquet('trip', path);
    });
    const counted = await Duck.with({}, (duck) =>
      duck.rows(`SELECT count(*) AS n FROM ${duckText(path)}`, z.unknown()),
    );
    expect(counted).toEqual([{ n: 1000 }]);
    await until(() => sandbox.kill(PARTS.warehouse) === 0, 'the warehouse to die');
    expect(await rows('SELECT count() AS n FROM trip')).toEqual([{ n: 2000 }]);
  });

  it('digests a table by its rows, whatever their order, NULLs included', async () => {
    await create('up', 'SELECT number AS n, nullIf(1, 1) AS gap FROM numbers(5)');
    await create('down', 'SELECT toUInt64(4 - number) AS n, nullIf(1, 1) AS gap FROM numbers(5)');
    await create('other', 'SELECT toUInt64(number + 1) AS n, nullIf(1, 1) AS gap FROM numbers(5)');
    const [up, down, other, absent] = await Promise.all(
      ['up', 'down', 'other', 'no.such'].map((name) => digestTable(access, name)),
    );
    expect(down).toBe(up);
    expect(other).not.toBe(up);
    expect(absent).toBeUndefined();
    await exchangeTable(access, 'other', 'up');
    expect(await digestTable(access, 'up')).toBe(other);
  });

  it('tells a bad query from a server that does not answer', async () => {
    await expect(rows('SELECT * FROM nowhere')).rejects.toMatchObject({ diagnostics: [{ code: 'table-missing' }] });
    await expect(rows('SELECT nothing FROM numbers(1)')).rejects.toMatchObject({
      diagnostics: [{ code: 'column-missing' }],
    });
    const env = { CLICKHOUSE_URL: `http://127.0.0.1:${await freePort()}` };
    await expect(ClickHouse.with({ ...access, env }, (clickhouse) => clickhouse.command('SELECT 1'))).rejects.toThrow(
      PassingFault,
    );
  });

  it('leaves no table of a creation that a kill cut short', async () => {
    const unfinished = () => rows("SELECT name FROM system.tables WHERE name LIKE '\\_tmp%' OR name = 'slow'");
    const creation = create(
      'slow',
      'SELECT sleepEachRow(0.1) AS n FROM numbers(600) SETTINGS max_block_size = 1',
    ).catch(() => 'cut short');
    await until(async () => (await unfinished()).length > 0, 'the creation to start');
    await until(() => sandbox.kill(PARTS.warehouse) === 0, 'the warehouse to die');
    expect([await creation, await unfinished()]).toEqual(['cut short', []]);
  });

  it('drops a staged table later if it cannot now', async () => {
    await create('stale', 'SELECT toUInt64(1) AS n');
    await command(
      'CREATE DICTIONARY holding (n UInt64) PRIMARY KEY n SOURCE(CLICKHOUSE(TABLE stale)) LAYOUT(FLAT()) LIFETIME(0)',
    );
    await discardTable(access, 'stale');
    expect(await rows('EXISTS stale')).toEqual([{ result: 1 }]);
    await command('DROP DICTIONARY holding');
    await discardTable(access, 'another');
    expect(await rows('EXISTS stale')).toEqual([{ result: 0 }]);
  });

  it('answers nobody who lacks its password', async () => {
    const { url } = await warehouseDaemon(access.home).ensure(access.env);
    expect((await fetch(url, { method: 'POST', body: 'SELECT 1' })).status).toBe(403);
  });
});
