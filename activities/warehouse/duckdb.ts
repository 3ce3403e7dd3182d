import { type DuckDBConnection, DuckDBInstance } from '@duckdb/node-api';
import type { z } from 'zod';
import { messageOf, type SourceSpan, UserError } from '../../specs/shared/diagnostics.js';
import { PassingFault } from '../step.js';

export const duckName = (name: string): string => `"${name.replaceAll('"', '""')}"`;
export const duckText = (text: string): string => `'${text.replaceAll("'", "''")}'`;

export interface DuckOptions {
  /** Where results that outgrow memory spill. */
  spillFolder?: string;
  /** Where relative file names in queries are looked for, before the working directory. */
  searchFolder?: string;
  /** Floating-point sums depend on the order of their terms: use 1 where a result must repeat to the last bit. */
  threads?: number;
  signal?: AbortSignal;
}

/** A private in-memory DuckDB. */
export class Duck {
  private constructor(
    readonly connection: DuckDBConnection,
    private readonly signal: AbortSignal | undefined,
  ) {}

  static async with<Result>(options: DuckOptions, work: (duck: Duck) => Promise<Result>): Promise<Result> {
    const { spillFolder, searchFolder, threads, signal } = options;
    const instance = await DuckDBInstance.create(':memory:', {
      autoinstall_known_extensions: 'false',
      ...(spillFolder === undefined ? {} : { temp_directory: spillFolder }),
      ...(threads === undefined ? {} : { threads: String(threads) }),
    });
    const connection = await instance.connect();
    const interrupt = (): void => connection.interrupt();
    signal?.addEventListener('abort', interrupt);
    try {
      if (searchFolder !== undefined) await connection.run(`SET file_search_path = ${duckText(searchFolder)}`);
      return await work(new Duck(connection, signal));
    } finally {
      signal?.removeEventListener('abort', interrupt);
      connection.closeSync();
      instance.closeSync();
    }
  }

  /** `source` is the spec line to blame if DuckDB rejects the statement. */
  async run(sql: string, source?: SourceSpan): Promise<void> {
    await this.translated(() => this.connection.run(sql), source);
  }

  /** A small result. Integers of any width arrive as numbers, dates as `Date`. */
  async rows<Row>(sql: string, row: z.ZodType<Row>, source?: SourceSpan): Promise<Row[]> {
    const reader = await this.translated(() => this.connection.runAndReadAll(sql), source);
    const plain = ([name, value]: [string, unknown]): [string, unknown] => [
      name,
      typeof value === 'bigint' ? Number(value) : value,
    ];
    return reader.getRowObjectsJS().map((each) => row.parse(Object.fromEntries(Object.entries(each).map(plain))));
  }

  /** Wraps a call on `connection`, so that DuckDB's complaint becomes a diagnostic. */
  async translated<Result>(call: () => Promise<Result>, source?: SourceSpan): Promise<Result> {
    this.signal?.throwIfAborted();
    try {
      return await call();
    } catch (error) {
      this.signal?.throwIfAborted();
      if (error instanceof UserError) throw error;
      const message = messageOf(error)
        .replace(/^Failed to extract statements: /, '')
        .replace(/\n+LINE \d+:.*/s, '');
      if (message.includes('No space left')) throw new PassingFault(message);
      throw new UserError('query-failed', `DuckDB: ${message.trim().slice(0, 800)}`, source);
    }
  }
}
