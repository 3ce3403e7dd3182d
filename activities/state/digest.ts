import { createHash } from 'node:crypto';
import { type BigIntStats, closeSync, openSync, readFileSync, readlinkSync, readSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import type { IHasher } from 'hash-wasm';
import { z } from 'zod';
import { isMissing, listFiles, readJson, remove, writeJson } from './files.js';
import type { Home } from './home.js';

export function digestBytes(data: string | Uint8Array): string {
  return createHash('sha256').update(data).digest('hex');
}

const isSpan = (value: object): boolean => 'file' in value && 'line' in value && 'column' in value && 'text' in value;

/** Of JSON data, whatever the order of its keys. Source spans are left out: moving a line changes no result. */
export function digestValue(value: unknown): string {
  const canonical = (_key: string, part: unknown): unknown => {
    if (typeof part !== 'object' || part === null || Array.isArray(part)) return part;
    return isSpan(part) ? undefined : Object.fromEntries(Object.entries(part).sort(([a], [b]) => (a < b ? -1 : 1)));
  };
  return digestBytes(JSON.stringify(value, canonical) ?? '');
}

/** Smaller files are read every time, and get a SHA-256. */
const REMEMBERED_FROM_BYTES = 2 ** 20;
const Remembered = z.object({ path: z.string(), stamp: z.string(), digest: z.string() });

// Unlike the modification time, the change time cannot be set back, so an edit cannot hide behind it.
const stampOf = (stats: BigIntStats): string => [stats.ino, stats.size, stats.mtimeNs, stats.ctimeNs].join(' ');

const CHUNK_BYTES = 2 ** 16;
const CHUNKS_A_TURN = 256;
const QUICK_TO_READ_BYTES = 2 ** 26;
/** Each reserves gigabytes of address space, so they are used again. */
const idleHashers: IHasher[] = [];

/** XXH128, which is five times as fast as SHA-256. It guards against change, not against forgery. */
async function fastDigest(path: string): Promise<string> {
  const hash = idleHashers.pop()?.init() ?? (await (await import('hash-wasm')).createXXHash128());
  const [descriptor, buffer] = [openSync(path, 'r'), new Uint8Array(CHUNK_BYTES)];
  try {
    for (let chunk = 1, bytes; (bytes = readSync(descriptor, buffer)) > 0; chunk++) {
      hash.update(buffer.subarray(0, bytes));
      if (chunk % CHUNKS_A_TURN === 0) await nextTurn();
    }
    return hash.digest();
  } finally {
    closeSync(descriptor);
    idleHashers.push(hash);
  }
}

async function digestLargeFile(home: Home, path: string, stats: BigIntStats): Promise<string> {
  const memo = home.path('digests', `${digestBytes(path)}.json`);
  const remembered = readJson(memo, Remembered);
  if (remembered?.stamp === stampOf(stats)) return remembered.digest;
  // A second write within one tick of the file system's clock would leave the stamp as it is.
  const tickMs = stats.ctimeNs % 1_000_000_000n === 0n ? 2_000 : 20;
  const unsettledMs = Math.min(tickMs, Number(stats.ctimeMs) + tickMs - Date.now());
  if (unsettledMs > 0 && stats.size < QUICK_TO_READ_BYTES) return fastDigest(path);
  if (unsettledMs > 0) await sleep(unsettledMs);
  const digest = await fastDigest(path);
  home.create('digests');
  // ext4 writes a file out at once when it replaces another, which a memo is not worth.
  remove(memo);
  writeJson(memo, { path, stamp: stampOf(stats), digest });
  return digest;
}

function statIfPresent(path: string): BigIntStats | undefined {
  try {
    return statSync(path, { bigint: true, throwIfNoEntry: false });
  } catch (error) {
    if (isMissing(error)) return undefined;
    throw error;
  }
}

/** Of a file's content, or of a folder's names and contents. Undefined when nothing is there. */
export async function digestPath(home: Home, path: string): Promise<string | undefined> {
  const stats = statIfPresent(path);
  if (!stats) return undefined;
  if (stats.isDirectory()) {
    const entries: (string | undefined)[][] = [];
    for (const name of listFiles(path)) {
      const entry = join(path, name);
      entries.push([name, statIfPresent(entry)?.isDirectory() ? readlinkSync(entry) : await digestPath(home, entry)]);
    }
    return digestValue(entries);
  }
  if (!stats.isFile()) return digestBytes(stampOf(stats));
  return stats.size < REMEMBERED_FROM_BYTES ? digestBytes(readFileSync(path)) : digestLargeFile(home, path, stats);
}
