import { existsSync, statSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import { Daemon } from '../../activities/process/daemon.js';
import { THRIFTY_MALLOC } from '../../activities/process/footprint.js';
import { ProcessIdentity, stopProcess } from '../../activities/process/identity.js';
import { readJson, remove } from '../../activities/state/files.js';
import { currentBuild, type Home } from '../../activities/state/home.js';
import { warehouseDaemon } from '../../activities/warehouse/embedded.js';
import { type EnvOption, readSettings, type Settings } from '../settings.js';

const StackAddress = z.object({ address: z.string(), uiUrl: z.string(), doorbellPort: z.number() });
export type StackAddress = z.infer<typeof StackAddress>;

export function stackDaemon(home: Home): Daemon<StackAddress> {
  return new Daemon(home, 'stack', 'runtime/stack/stack-main.js', StackAddress);
}

/**
 * Files in the stack's folder that say something by being there, or by their age.
 * `used`: a command needed the stack. `pulse`: the stack is awake. `pinned`: `up` started it. `stopped`: `down` ended it.
 */
export type Flag = 'used' | 'pulse' | 'pinned' | 'stopped';

export function raiseFlag(home: Home, flag: Flag): void {
  home.create('stack');
  writeFileSync(home.path('stack', flag), '');
}

export const hasFlag = (home: Home, flag: Flag): boolean => existsSync(home.path('stack', flag));

export function flagAgeMs(home: Home, flag: Flag): number {
  return Date.now() - (statSync(home.path('stack', flag), { throwIfNoEntry: false })?.mtimeMs ?? 0);
}

export const serverRecordPath = (home: Home): string => home.path('stack', 'server.json');

/** Ends a Temporal server whose stack died without it. */
export async function stopOrphanedServer(home: Home): Promise<void> {
  const server = readJson(serverRecordPath(home), ProcessIdentity);
  if (server) await stopProcess(server, 0);
}

const FROZEN_AFTER_MS = 20_000;

async function isFrozen(home: Home): Promise<boolean> {
  if (flagAgeMs(home, 'pulse') < FROZEN_AFTER_MS) return false;
  // A machine that has just woken from sleep looks the same for a moment.
  await sleep(4_000);
  return flagAgeMs(home, 'pulse') >= FROZEN_AFTER_MS;
}

export interface StackOptions {
  /** Leave a stack of another build running. For a client that only follows a run, or two builds would take turns. */
  anyBuild?: boolean;
  /** Told of slow first-time work, such as fetching Temporal. */
  onNote?: (note: string) => void;
}

/** Starts the home's stack, or replaces one that is frozen or of another build. */
export async function ensureStack(
  { home, env }: Settings,
  { anyBuild = false, onNote }: StackOptions = {},
): Promise<StackAddress> {
  const daemon = stackDaemon(home);
  raiseFlag(home, 'used');
  remove(home.path('stack', 'stopped'));
  const notice = daemon.running();
  if (notice && (await isFrozen(home))) await stopProcess(notice.process, 0);
  else if (notice && !anyBuild && notice.build !== currentBuild().digest) {
    await stopProcess(notice.process, 15_000);
    await warehouseDaemon(home).stop();
  } else if (notice) return notice.address;
  const { findTemporal } = await import('./temporal-binary.js');
  return daemon.ensure({ ...THRIFTY_MALLOC, ...env, HEADRACE_TEMPORAL_BIN: await findTemporal(env, onNote) });
}

/** Starts the local stack and keeps it from leaving when idle. */
export async function up(
  options: EnvOption & Pick<StackOptions, 'onNote'> = {},
): Promise<{ address: string; uiUrl: string }> {
  const settings = readSettings(options);
  raiseFlag(settings.home, 'pinned');
  const { address, uiUrl } = await ensureStack(settings, { onNote: options.onNote });
  return { address, uiUrl };
}

/** Stops the local stack and the embedded ClickHouse. Unfinished runs go on when it next starts. Returns whether anything ran. */
export async function down(options: EnvOption = {}): Promise<boolean> {
  const { home } = readSettings(options);
  const hadStack = existsSync(home.path('stack'));
  if (hadStack) raiseFlag(home, 'stopped');
  remove(home.path('stack', 'pinned'));
  const stopped = [await stackDaemon(home).stop(), await warehouseDaemon(home).stop()];
  await stopOrphanedServer(home);
  return stopped.includes(true);
}
