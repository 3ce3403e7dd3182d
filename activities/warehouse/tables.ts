import { join } from 'node:path';
import { z } from 'zod';
import { UserError } from '../../specs/shared/diagnostics.js';
import { digestValue } from '../state/digest.js';
import { listFolder, readJson, remove, writeJson } from '../state/files.js';
import { PassingFault } from '../step.js';
import { ClickHouse, type WarehouseAccess } from './clickhouse.js';
import { quoteName, quoteTable, quoteText, splitTableName } from './quote.js';

/** A condition on a system table's `database` column and its column for the table's name. */
export function isTable(name: string, tableColumn: 'name' | 'table'): string {
  const { database, table } = splitTableName(name);
  return `database = ${database === undefined ? 'currentDatabase()' : quoteText(database)} AND ${tableColumn} = ${quoteText(table)}`;
}

/** In order; none when there is no such table. */
export function columnsOf(clickhouse: ClickHouse, name: string): Promise<{ name: string; type: string }[]> {
  const query = `SELECT name, type FROM system.columns WHERE ${isTable(name, 'table')} ORDER BY position`;
  return clickhouse.rows(query, z.object({ name: z.string(), type: z.string() }));
}

export async function createDatabaseOf(clickhouse: ClickHouse, name: string): Promise<void> {
  const { database } = splitTableName(name);
  if (database === undefined) return;
  // Asked first, since a user who may not create databases is refused even with IF NOT EXISTS.
  const found = await clickhouse.rows(
    `SELECT name FROM system.databases WHERE name = ${quoteText(database)}`,
    z.unknown(),
  );
  if (found.length === 0) await clickhouse.command(`CREATE DATABASE IF NOT EXISTS ${quoteName(database)}`);
}

const Text = z.object({ text: z.string() });
const Remembered = z.object({ stamp: z.string(), digest: z.string() });

/**
 * A digest of a table's columns and rows, in any order; undefined when there is no such table.
 * A MergeTree table is scanned again only when the checksums of its parts have changed.
 */
export function digestTable(access: WarehouseAccess, name: string): Promise<string | undefined> {
  return ClickHouse.with(access, async (clickhouse) => {
    const columns = await columnsOf(clickhouse, name);
    if (columns.length === 0) return undefined;
    const parts = await clickhouse.rows(
      `SELECT concat(name, hash_of_all_files) AS text FROM system.parts WHERE active AND ${isTable(name, 'table')} ORDER BY text`,
      Text,
    );
    const stamp = digestValue([columns, parts]);
    const memo = access.home.path('digests', `${digestValue(['table', name])}.json`);
    const remembered = readJson(memo, Remembered);
    if (parts.length > 0 && remembered?.stamp === stamp) return remembered.digest;
    // A NULL would make its whole row's hash NULL, and the sum would pass over that row.
    const values = columns.map((column) =>
      /Nullable|Variant|Dynamic|JSON/.test(column.type)
        ? `toString(tuple(${quoteName(column.name)}))`
        : quoteName(column.name),
    );
    const [content] = await clickhouse.rows(
      `SELECT concat(toString(count()), ' ', toString(sum(sipHash64(${values.join(', ')})))) AS text FROM ${quoteTable(name)}`,
      Text,
    );
    const digest = digestValue([columns, content]);
    writeJson(memo, { stamp, digest });
    return digest;
  });
}

/** Puts `staged` in the place of `name` in one step. What was there is left under the staged name, to be discarded. */
export function exchangeTable(access: WarehouseAccess, staged: string, name: string): Promise<void> {
  return ClickHouse.with(access, async (clickhouse) => {
    const exists = (await columnsOf(clickhouse, name)).length > 0;
    const [from, to] = [quoteTable(staged), quoteTable(name)];
    await clickhouse.command(exists ? `EXCHANGE TABLES ${from} AND ${to}` : `RENAME TABLE ${from} TO ${to}`);
  });
}

/**
 * Drops a staged table. A server that is out of reach must not keep a run from ending, so the table is then noted,
 * and dropped along with the next one.
 */
export async function discardTable(access: WarehouseAccess, staged: string): Promise<void> {
  const notes = access.home.path('warehouse', 'stale', digestValue(access.env.CLICKHOUSE_URL ?? ''));
  try {
    await ClickHouse.with(access, async (clickhouse) => {
      const drop = (name: string): Promise<void> => clickhouse.command(`DROP TABLE IF EXISTS ${quoteTable(name)} SYNC`);
      await drop(staged);
      for (const note of listFolder(notes).map((name) => join(notes, name))) {
        const stale = readJson(note, z.string());
        if (stale !== undefined) await drop(stale);
        remove(note);
      }
    });
  } catch (error) {
    if (!(error instanceof PassingFault || error instanceof UserError)) throw error;
    access.home.create('warehouse');
    writeJson(join(notes, digestValue(staged)), staged);
  }
}
