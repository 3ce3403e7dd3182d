import { statSync } from 'node:fs';
import { delimiter, resolve } from 'node:path';
import { digestPath } from '../state/digest.js';
import type { Home } from '../state/home.js';

/** A thousand steps often run one program, which is then read once. */
const known = new Map<string, { stamp: string; digest: string }>();

/** The digest of the file that a bare program name stands for on the PATH, if there is one. */
export async function digestProgram(
  home: Home,
  name: string,
  cwd: string,
  searchPath = '',
): Promise<string | undefined> {
  for (const folder of searchPath.split(delimiter)) {
    const path = resolve(cwd, folder, name);
    try {
      const stats = statSync(path, { throwIfNoEntry: false });
      if (!stats?.isFile() || (stats.mode & 0o111) === 0) continue;
      const stamp = [stats.ino, stats.size, stats.ctimeMs].join(' ');
      if (known.get(path)?.stamp !== stamp) known.set(path, { stamp, digest: (await digestPath(home, path)) ?? '' });
      return known.get(path)?.digest;
    } catch {
      // The system's own search passes over a folder that it may not enter, too.
    }
  }
  return undefined;
}
