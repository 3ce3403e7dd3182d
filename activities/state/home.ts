import { mkdirSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { z } from 'zod';
import { packagePath } from '../../specs/shared/package-path.js';

export type Env = Record<string, string | undefined>;

/** What the state folder holds; docs/architecture.md describes each area. */
export type Area =
  | 'runs'
  | 'receipts'
  | 'latest'
  | 'products'
  | 'checkpoints'
  | 'stores'
  | 'digests'
  | 'outputs'
  | 'versions'
  | 'schedules'
  | 'jobs'
  | 'stack'
  | 'warehouse'
  | 'tmp';

function userFolder(env: Env, kind: 'data' | 'cache'): string {
  const xdg = kind === 'data' ? env.XDG_DATA_HOME : env.XDG_CACHE_HOME;
  if (xdg) return join(xdg, 'headrace');
  if (process.platform === 'win32') return join(env.LOCALAPPDATA ?? homedir(), 'headrace', kind);
  if (process.platform === 'darwin') {
    return join(homedir(), 'Library', kind === 'data' ? 'Application Support' : 'Caches', 'headrace');
  }
  return join(homedir(), kind === 'data' ? '.local/share' : '.cache', 'headrace');
}

/** For downloads, which all of a user's homes share. */
export const cacheFolder = (env: Env): string => userFolder(env, 'cache');

/** The state folder, HEADRACE_HOME. */
export class Home {
  constructor(readonly root: string) {}

  static fromEnv(env: Env): Home {
    return new Home(resolve(env.HEADRACE_HOME || userFolder(env, 'data')));
  }

  path(area: Area, ...below: string[]): string {
    return join(this.root, area, ...below);
  }

  /** Only the owner may enter: whoever can write a run here can make a worker run a command. */
  create(area: Area): string {
    mkdirSync(this.path(area), { recursive: true, mode: 0o700 });
    return this.path(area);
  }
}

const Build = z.object({ version: z.string(), digest: z.string() });
let build: z.infer<typeof Build> | undefined;

/** The release, and a digest of the source that it was built from. */
export function currentBuild(): z.infer<typeof Build> {
  build ??= Build.parse(JSON.parse(readFileSync(packagePath('dist', 'build.json'), 'utf8')));
  return build;
}
