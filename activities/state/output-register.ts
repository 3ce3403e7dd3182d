import { lstatSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { digestBytes, digestValue } from './digest.js';
import { listFiles, readJson, writeJson } from './files.js';
import type { Home } from './home.js';

/** What headrace remembers of a file or folder that it published. */
const OutputEntry = z.object({
  path: z.string(),
  spec: z.string(),
  /** For a folder: its listing as published, and that of `<folder>.previous` if nobody had touched it. */
  listing: z.string().optional(),
  previousListing: z.string().optional(),
  /** For a delivery: a digest of what was delivered. */
  content: z.string().optional(),
});
export type OutputEntry = z.infer<typeof OutputEntry>;

const entryPath = (home: Home, path: string): string => home.path('outputs', `${digestBytes(path)}.json`);

export function registeredOutput(home: Home, path: string): OutputEntry | undefined {
  return readJson(entryPath(home, path), OutputEntry);
}

export function registerOutput(home: Home, entry: OutputEntry): void {
  writeJson(entryPath(home, entry.path), entry);
}

/** Changes when a file in the folder is added, removed or edited, but not when the folder is renamed. */
export function listingDigest(folder: string): string {
  return digestValue(
    listFiles(folder).map((name) => {
      const { size, mtimeMs } = lstatSync(join(folder, name));
      return [name, size, mtimeMs];
    }),
  );
}
