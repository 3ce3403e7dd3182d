import { randomBytes } from 'node:crypto';
import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import type { z } from 'zod';
import { systemCode } from '../../specs/shared/diagnostics.js';

/** Starts the name of anything unfinished. Digests and listings pass over such names. */
export const PRIVATE_PREFIX = '.headrace-';

export const randomToken = (): string => randomBytes(6).toString('hex');

export function isMissing(error: unknown): boolean {
  return systemCode(error) === 'ENOENT' || systemCode(error) === 'ENOTDIR';
}

export function ensureFolder(path: string): string {
  fs.mkdirSync(path, { recursive: true });
  return path;
}

export function remove(path: string): void {
  fs.rmSync(path, { recursive: true, force: true, maxRetries: 3 });
}

/** Readers see the old content or the new, never a part. With `durable`, that also holds after a power cut. */
export function writeAtomically(path: string, data: string | Uint8Array, { durable = false, mode = 0o666 } = {}): void {
  const draft = join(ensureFolder(dirname(path)), PRIVATE_PREFIX + randomToken());
  try {
    fs.writeFileSync(draft, data, { mode, flush: durable });
    fs.renameSync(draft, path);
  } catch (error) {
    remove(draft);
    throw error;
  }
}

export function writeJson(path: string, value: unknown, options?: { durable?: boolean; mode?: number }): void {
  writeAtomically(path, JSON.stringify(value), options);
}

/** For headrace's own files. One that is absent, cut short or of another shape reads as undefined. */
export function readJson<Value>(path: string, schema: z.ZodType<Value>): Value | undefined {
  if (!fs.existsSync(path)) return undefined;
  try {
    return schema.safeParse(JSON.parse(fs.readFileSync(path, 'utf8'))).data;
  } catch (error) {
    if (isMissing(error) || error instanceof SyntaxError) return undefined;
    throw error;
  }
}

/** Sorted names in a folder; none when it does not exist. */
export function listFolder(folder: string): string[] {
  try {
    return fs
      .readdirSync(folder)
      .filter((name) => !name.startsWith(PRIVATE_PREFIX))
      .sort();
  } catch (error) {
    if (isMissing(error)) return [];
    throw error;
  }
}

/** Sorted relative paths, with forward slashes, of every file below a folder. Links to folders are not followed. */
export function listFiles(folder: string): string[] {
  return listFolder(folder).flatMap((name) =>
    fs.lstatSync(join(folder, name), { throwIfNoEntry: false })?.isDirectory()
      ? listFiles(join(folder, name)).map((below) => `${name}/${below}`)
      : [name],
  );
}

/** Copies a file or a tree, sharing blocks where the file system can. */
export function copy(from: string, to: string): void {
  fs.cpSync(from, to, { recursive: true, mode: fs.constants.COPYFILE_FICLONE });
}

export function flushToDisk(path: string): void {
  const descriptor = fs.openSync(path, process.platform === 'win32' ? 'r+' : 'r');
  try {
    fs.fsyncSync(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}
