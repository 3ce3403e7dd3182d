import { createHash } from 'node:crypto';
import { type BigIntStats, createReadStream, readFileSync, readlinkSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import { isMissing, listFiles, readJson, writeJson } from './files.js';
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

/** Smaller files are read every time. */
const REMEMBERED_FROM_BYTES = 2 ** 20;
const Remembered = z.object({ path: z.string(), stamp: z.string(), digest: z.string() });

// Unlike the modification time, the change time cannot be set back, so an edit cannot hide behind it.
const stampOf = (stats: BigIntStats): string => [stats.ino, stats.size, stats.mtimeNs, stats.ctimeNs].join(' ');

async function digestLargeFile(home: Home, path: string, stats: BigIntStats): Promise<string> {
  const memo = home.path('digests', `${digestBytes(path)}.json`);
  const remembered = readJson(memo, Remembered);
  if (remembered?.stamp === stampOf(stats)) return remembered.digest;
  // A second write within one tick of the file system's clock would leave the stamp as it is.
  const tickMs = stats.ctimeNs % 1_000_000_000n === 0n ? 2_000 : 20;
  await sleep(Math.min(tickMs, Math.max(0, Number(stats.ctimeMs) + tickMs - Date.now())));
  const hash = createHash('sha256');
  for await (const chunk of createReadStream(path, { highWaterMark: 2 ** 18 })) hash.update(chunk as Buffer);
  const digest = hash.digest('hex');
  home.create('digests');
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

/** SHA-256 of a file's content, or of a folder's names and contents. Undefined when nothing is there. */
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
