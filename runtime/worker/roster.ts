// Which workers serve this state folder. Temporal's own list of pollers would drop a worker whose slots are all
// busy, and keep a dead one for five minutes.
import { statSync, utimesSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { z } from 'zod';
import { listFolder, randomToken, readJson, remove, writeJson } from '../../activities/state/files.js';
import { currentBuild, type Home } from '../../activities/state/home.js';
import type { Queue } from '../../compiler/dispatch.js';
import { TASK_QUEUES } from '../temporal/names.js';

const PULSE_MS = 5_000;
/** Leaves room for clocks that differ, and for a network file system's cache. */
const GONE_AFTER_MS = 60_000;

const Entry = z.object({ name: z.string(), build: z.string(), queues: z.array(z.enum(['light', 'heavy', 'gpu'])) });
export type RosterEntry = z.infer<typeof Entry>;

const ageMs = (path: string): number => Date.now() - (statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0);

function entryPaths(home: Home): string[] {
  return listFolder(home.path('stack', 'workers')).map((name) => home.path('stack', 'workers', name));
}

/** Lists this process until the function that it returns is called. */
export function joinRoster(home: Home, queues: Queue[]): () => void {
  for (const path of entryPaths(home)) if (ageMs(path) > 7 * 86_400_000) remove(path);
  const path = join(home.create('stack'), 'workers', `${randomToken()}.json`);
  writeJson(path, { name: `${process.pid}@${hostname()}`, build: currentBuild().digest, queues });
  const pulse = setInterval(() => {
    try {
      utimesSync(path, new Date(), new Date());
    } catch {
      // A worker that cannot reach the state folder serves nothing, and should look gone.
    }
  }, PULSE_MS).unref();
  return () => {
    clearInterval(pulse);
    remove(path);
  };
}

export function liveWorkers(home: Home): RosterEntry[] {
  return entryPaths(home).flatMap((path) => (ageMs(path) < GONE_AFTER_MS ? (readJson(path, Entry) ?? []) : []));
}

export function servedQueues(home: Home): Set<Queue> {
  return new Set(liveWorkers(home).flatMap(({ queues }) => queues));
}

export function unservedQueueNotes(home: Home): string[] {
  const served = servedQueues(home);
  return (['light', 'heavy'] as const)
    .filter((queue) => !served.has(queue))
    .map(
      (queue) =>
        `No worker polls the task queue ${TASK_QUEUES[queue]} with the state folder ${home.root}; ` +
        `runs wait until \`headrace worker --queues ${queue}\` is started`,
    );
}
