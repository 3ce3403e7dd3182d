// As much of ClickHouse's HTTP interface as @clickhouse/client uses, on chdb. With it, one client serves both.
import { timingSafeEqual } from 'node:crypto';
import { once } from 'node:events';
import { createReadStream, createWriteStream } from 'node:fs';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { Session } from 'chdb';
import { z } from 'zod';
import { messageOf } from '../../specs/shared/diagnostics.js';
import { digestBytes } from '../state/digest.js';
import { randomToken, remove } from '../state/files.js';
import { quoteName, quoteText } from './quote.js';

export interface FrontOptions {
  dataFolder: string;
  /** For uploads and results on their way through, which chdb would otherwise hold in memory whole. */
  spoolFolder: string;
  password: string;
  /** Default: any free one. */
  port?: number;
}

export interface Front {
  url: string;
  idleMs(): number;
}

const SESSION_IDLE_MS = 600_000;
const TRAILING_FORMAT = /\sFORMAT\s+(\w+)\s*$/i;
const TRANSPORT_PARAMETER =
  /^(query|query_id|session_\w+|database|default_format|wait_end_of_query|\w*http_\w+|param_\w+)$/;

const Listing = z.object({ data: z.array(z.tuple([z.string(), z.string()])) });

/** CREATE TABLE … AS SELECT fills a table of ClickHouse's own first, and a kill leaves that behind. */
async function dropInterruptedCreations(session: Session): Promise<void> {
  const query = "SELECT database, name FROM system.tables WHERE match(name, '^_tmp_replace_[0-9a-f]+_[0-9a-z]+$')";
  const listing = Listing.parse((await session.queryAsync(query, { format: 'JSONCompact' })).json());
  for (const [database, name] of listing.data)
    await session.queryAsync(`DROP TABLE ${quoteName(database)}.${quoteName(name)} SYNC`);
}

export async function serveChdb(options: FrontOptions): Promise<Front> {
  // The engine stops when its last session closes, so the first one stays open.
  const keeper = new Session(options.dataFolder);
  await dropInterruptedCreations(keeper).catch(console.error);
  const sessions = new Map<string, { session: Session; expiry?: NodeJS.Timeout }>();
  const expected = Buffer.from(digestBytes(`Basic ${Buffer.from(`default:${options.password}`).toString('base64')}`));
  let active = 0;
  let lastActive = Date.now();

  /** A named session outlasts its request, until nobody has used it for a while. */
  function borrowSession(id: string | null): { session: Session; release(): void } {
    const held = (id && sessions.get(id)) || { session: new Session(options.dataFolder) };
    const close = (): void => {
      if (id) sessions.delete(id);
      held.session.close();
    };
    if (!id) return { session: held.session, release: close };
    sessions.set(id, held);
    clearTimeout(held.expiry);
    return { session: held.session, release: () => (held.expiry = setTimeout(close, SESSION_IDLE_MS).unref()) };
  }

  /** Nobody waits for the answer any more. An INSERT or an ALTER is left to finish, rather than be half done. */
  function abandon(tag: string): void {
    const abandoned = `Settings['log_comment'] = ${quoteText(tag)} AND query_kind IN ('Select', 'Create')`;
    keeper.queryAsync(`KILL QUERY WHERE ${abandoned} ASYNC`).catch(() => undefined);
  }

  async function answer(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const { pathname, searchParams } = new URL(request.url ?? '/', 'http://localhost');
    if (pathname === '/ping') return void response.end('Ok.\n');
    if (!timingSafeEqual(Buffer.from(digestBytes(request.headers.authorization ?? '')), expected)) {
      return void response
        .writeHead(403)
        .end('Code: 516. DB::Exception: the password is incorrect. (AUTHENTICATION_FAILED)');
    }
    const borrowed = borrowSession(searchParams.get('session_id'));
    const tag = randomToken();
    const spool = join(options.spoolFolder, tag);
    searchParams.set('log_comment', tag);
    response.on('close', () => response.writableEnded || abandon(tag));
    active++;
    try {
      await execute(borrowed.session, searchParams, request, response, spool);
    } catch (error) {
      if (response.headersSent) response.destroy();
      else response.writeHead(500).end(messageOf(error));
    } finally {
      remove(spool);
      borrowed.release();
      active--;
      lastActive = Date.now();
    }
  }

  const server = createServer(
    { requestTimeout: 0, keepAliveTimeout: 30_000, maxHeaderSize: 2 ** 20 },
    (request, response) => {
      answer(request, response).catch(() => response.destroy());
    },
  );
  await once(server.listen(options.port ?? 0, '127.0.0.1'), 'listening');
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    idleMs: () => (active > 0 ? 0 : Date.now() - lastActive),
  };
}

async function execute(
  session: Session,
  parameters: URLSearchParams,
  request: IncomingMessage,
  response: ServerResponse,
  spool: string,
): Promise<void> {
  const database = parameters.get('database');
  if (database && database !== 'default') await session.queryAsync(`USE ${quoteName(database)}`);
  const settings = [...parameters].filter(([name]) => !TRANSPORT_PARAMETER.test(name));
  await session.queryAsync(
    `SET ${settings.map(([name, value]) => `${quoteName(name)} = ${quoteText(value)}`).join(', ')}`,
  );
  const inUrl = parameters.get('query');
  const sql = inUrl ?? (await text(request));
  const format = TRAILING_FORMAT.exec(sql);
  const head = sql.slice(0, format?.index);
  if (format && inUrl && /^\s*INSERT\b/i.test(sql)) {
    await pipeline(request, createWriteStream(spool));
    await session.queryAsync(`${head} FROM INFILE ${quoteText(spool)} FORMAT ${format[1]}`);
    response.end();
  } else if (format && /^[\s(]*(SELECT|WITH)\b/i.test(sql) && !/\sINTO\s+OUTFILE\s/i.test(sql)) {
    await session.queryAsync(`${head}\nINTO OUTFILE ${quoteText(spool)} FORMAT ${format[1]}`);
    await pipeline(createReadStream(spool), response);
  } else {
    const result = await session.queryAsync(sql, { format: parameters.get('default_format') ?? 'TabSeparated' });
    response.end(result.bytes());
  }
}
