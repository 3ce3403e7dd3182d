import { createReadStream, createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { type ClickHouseClient, ClickHouseLogLevel, type ClickHouseSettings, createClient } from '@clickhouse/client';
import type { z } from 'zod';
import { messageOf, type SourceSpan, systemCode, UserError } from '../../specs/shared/diagnostics.js';
import { randomToken } from '../state/files.js';
import type { Env, Home } from '../state/home.js';
import { PassingFault } from '../step.js';
import { warehouseDaemon } from './embedded.js';
import { quoteName, quoteTable } from './quote.js';

/** A step's context is one. */
export interface WarehouseAccess {
  home: Home;
  env: Env;
  signal?: AbortSignal;
}

export interface QueryOptions {
  /** The spec line to blame if ClickHouse rejects the query. */
  source?: SourceSpan;
  settings?: ClickHouseSettings;
}

/** Each running query of the embedded ClickHouse holds one of Node's pool threads, of which there are four by default. */
const EMBEDDED_ENV = { UV_THREADPOOL_SIZE: '64' };
const KILL_WAIT_MS = 5_000;
const WEEK_MS = 7 * 24 * 3_600_000;
const PASSING_ERRORS =
  /\((TOO_MANY_SIMULTANEOUS_QUERIES|TOO_MANY_PARTS|NETWORK_ERROR|SOCKET_TIMEOUT|NOT_ENOUGH_SPACE|CANNOT_WRITE_TO_FILE_DESCRIPTOR|TABLE_IS_READ_ONLY|KEEPER_EXCEPTION|ALL_CONNECTION_TRIES_FAILED|DEADLOCK_AVOIDED|ABORTED)\)/;

/** The server at CLICKHOUSE_URL, or else the home's embedded one, started if need be. */
export class ClickHouse {
  /** Starts the id of each of this connection's queries. */
  private readonly tag = `headrace-${randomToken()}-`;

  private constructor(
    private readonly client: ClickHouseClient,
    private readonly signal: AbortSignal | undefined,
  ) {}

  /** With `session`, USE, SET and temporary tables last from one statement to the next, and statements cannot overlap. */
  static async with<Result>(
    access: WarehouseAccess,
    work: (clickhouse: ClickHouse) => Promise<Result>,
    { session = false } = {},
  ): Promise<Result> {
    const { home, env, signal } = access;
    const client = createClient({
      ...(env.CLICKHOUSE_URL
        ? { url: env.CLICKHOUSE_URL }
        : await warehouseDaemon(home).ensure({ ...env, ...EMBEDDED_ENV })),
      application: 'headrace',
      request_timeout: WEEK_MS,
      session_id: session ? randomToken() : undefined,
      log: { level: ClickHouseLogLevel.OFF },
    });
    const clickhouse = new ClickHouse(client, signal);
    try {
      return await work(clickhouse);
    } finally {
      if (signal?.aborted) await clickhouse.killQueries();
      await client.close();
    }
  }

  /** A statement with no result. */
  command(query: string, options: QueryOptions = {}): Promise<void> {
    return this.translated(options, async () => {
      await this.client.command({
        ...this.parameters(query, options),
        clickhouse_settings: { wait_end_of_query: 1, ...options.settings },
      });
    });
  }

  /** A small result. 64-bit integers arrive as numbers: select `toString` of one that may pass 2^53. */
  async rows<Row>(query: string, row: z.ZodType<Row>, options: QueryOptions = {}): Promise<Row[]> {
    const settings = { output_format_json_quote_64bit_integers: 0, ...options.settings } as const;
    const rows = await this.translated(options, async () => {
      const result = await this.client.query({ ...this.parameters(query, { settings }), format: 'JSONEachRow' });
      return result.json();
    });
    return rows.map((each) => row.parse(each));
  }

  /** Streams a statement's raw answer, in the format that it or the `default_format` setting names. */
  stream(query: string, into: NodeJS.WritableStream, options: QueryOptions = {}): Promise<void> {
    return this.translated(options, async () => {
      const { stream } = await this.client.exec(this.parameters(query, options));
      await pipeline(stream, into, { signal: this.signal });
    });
  }

  /** A result of any size. */
  toParquet(query: string, path: string, options: QueryOptions = {}): Promise<void> {
    const settings = { output_format_parquet_string_as_string: 1, wait_end_of_query: 1, ...options.settings } as const;
    return this.stream(`${query}\nFORMAT Parquet`, createWriteStream(path), { ...options, settings });
  }

  /** Columns are matched by name. */
  insertParquet(table: string, path: string, options: QueryOptions = {}): Promise<void> {
    return this.insertFile(table, { path, format: 'Parquet' }, options);
  }

  /** `columns` are those that a format without names holds, in its order. */
  insertFile(
    table: string,
    { path, format, columns }: { path: string; format: string; columns?: string[] },
    options: QueryOptions = {},
  ): Promise<void> {
    return this.translated(options, async () => {
      const list = columns ? ` (${columns.map(quoteName).join(', ')})` : '';
      const query = `INSERT INTO ${quoteTable(table)}${list} FORMAT ${format}`;
      const { stream } = await this.client.exec({ ...this.parameters(query, options), values: createReadStream(path) });
      await stream.toArray();
    });
  }

  /** A server goes on with a query whose client has hung up. If it cannot be reached, there is nothing to stop. */
  private async killQueries(): Promise<void> {
    const query = `KILL QUERY WHERE startsWith(query_id, '${this.tag}') ASYNC`;
    await this.client
      .command({ query, session_id: randomToken(), abort_signal: AbortSignal.timeout(KILL_WAIT_MS) })
      .catch(() => undefined);
  }

  private parameters(
    query: string,
    { settings }: QueryOptions,
  ): { query: string; query_id: string; clickhouse_settings?: ClickHouseSettings; abort_signal?: AbortSignal } {
    return { query, query_id: this.tag + randomToken(), clickhouse_settings: settings, abort_signal: this.signal };
  }

  private async translated<Result>({ source }: QueryOptions, call: () => Promise<Result>): Promise<Result> {
    try {
      return await call();
    } catch (error) {
      this.signal?.throwIfAborted();
      throw translate(error, source);
    }
  }
}

/** ClickHouse's refusal is the user's to mend; anything that kept the query from being judged may pass. */
function translate(error: unknown, source: SourceSpan | undefined): unknown {
  if (systemCode(error) === 'ENOSPC') return error;
  const type = error instanceof Error && 'type' in error && typeof error.type === 'string' ? error.type : undefined;
  const message = messageOf(error).trim() || (systemCode(error) ?? 'no answer');
  if (type === undefined && !/Code: \d+/.test(message)) return new PassingFault(`cannot reach ClickHouse: ${message}`);
  if (PASSING_ERRORS.test(`${message} (${type})`)) return new PassingFault(`ClickHouse is in trouble: ${message}`);
  const cause = message
    .replace(/^.*?Code: \d+\. DB::\w*Exception: /s, '')
    .replace(/\.? [Ii]n scope .*?(?=\. Maybe you meant|$)/s, '')
    .replace(/\s*Expected one of: .*/s, '')
    .replace(/\?\.$/, '?');
  const code = /^UNKNOWN_(TABLE|DATABASE)$/.test(type ?? '')
    ? 'table-missing'
    : type === 'UNKNOWN_IDENTIFIER'
      ? 'column-missing'
      : 'query-failed';
  return new UserError(code, `ClickHouse: ${cause.slice(0, 800)}`, source);
}
