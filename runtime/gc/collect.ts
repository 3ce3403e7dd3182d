import { renameSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { isMissing, PRIVATE_PREFIX, randomToken, remove } from '../../activities/state/files.js';
import type { Area, Home } from '../../activities/state/home.js';
import { runningRuns } from '../runs/launch.js';
import { type EnvOption, readSettings, type Settings } from '../settings.js';
import { stackDaemon } from '../stack/control.js';
import { withTemporal } from '../temporal/connect.js';
import { type Item, takeInventory } from './inventory.js';

export interface GcOptions extends EnvOption {
  /** Delete what no run has used for this long. Default: 30 days. */
  olderThanMs?: number;
  /** Then delete more, least recently used first, until no more than this is left. */
  maxBytes?: number;
  /** Also give up failed and cancelled runs that could be continued. */
  abandon?: boolean;
  dryRun?: boolean;
}

export interface GcSummary {
  removed: { area: Area; count: number; bytes: number }[];
  freedBytes: number;
  /** Without Temporal's database and the embedded ClickHouse. */
  keptBytes: number;
  /** Runs kept because they are running or can be continued. */
  keptRuns: string[];
}

const DEFAULT_AGE_MS = 30 * 86_400_000;

const bytesOf = (items: Item[]): number => items.reduce((sum, { bytes }) => sum + bytes, 0);

/** The latest time of use to delete, so that what is left is young enough and small enough. */
function cutoffOf(items: Item[], { olderThanMs = DEFAULT_AGE_MS, maxBytes = Infinity }: GcOptions): number {
  let cutoff = Date.now() - olderThanMs;
  let left = bytesOf(items);
  for (const { usedAt, bytes } of items.filter((item) => item.usedAt < Infinity).sort((a, b) => a.usedAt - b.usedAt)) {
    if (left <= maxBytes) break;
    left -= bytes;
    cutoff = Math.max(cutoff, usedAt);
  }
  return cutoff;
}

/** Renamed first, so that nothing is ever seen half deleted. */
function discard({ path }: Item): void {
  const aside = join(dirname(path), PRIVATE_PREFIX + randomToken());
  try {
    renameSync(path, aside);
  } catch (error) {
    if (!isMissing(error)) throw error;
  }
  remove(aside);
}

function productsInUse(home: Home): Set<string | undefined> {
  return new Set(
    runningRuns({ home }).flatMap((run) => run.settledSteps().map((index) => run.outcome(index)?.products)),
  );
}

/** The local Temporal server would keep the histories for a year. A cluster has its own retention. */
async function forgetHistories(settings: Settings, cutoff: number): Promise<void> {
  if (settings.cluster || !stackDaemon(settings.home).running()) return;
  await withTemporal(
    settings,
    async (client) => {
      const query = `CloseTime <= "${new Date(Math.max(0, cutoff)).toISOString()}"`;
      for await (const { workflowId, runId } of client.workflow.list({ query })) {
        const request = { namespace: client.options.namespace, workflowExecution: { workflowId, runId } };
        // One that is on its way out already refuses.
        await client.workflowService.deleteWorkflowExecution(request).catch(() => undefined);
      }
    },
    { anyBuild: true },
  );
}

/** Deletes old records and stored results. It never touches outputs, nor what a run needs in order to continue. */
export async function collectGarbage(options: GcOptions = {}): Promise<GcSummary> {
  const settings = readSettings(options);
  const { items, keptRuns } = takeInventory(settings.home, options.abandon ?? false);
  const cutoff = cutoffOf(items, options);
  const removed: Item[] = [];
  let inUse: Set<string | undefined> | undefined;
  for (const item of items.filter(({ usedAt }) => usedAt <= cutoff)) {
    // A run may have taken up a product since the inventory.
    if (item.area === 'products' && (inUse ??= productsInUse(settings.home)).has(basename(item.path))) continue;
    if (!options.dryRun) discard(item);
    removed.push(item);
  }
  if (!options.dryRun) await forgetHistories(settings, cutoff);
  const byArea = [...new Set(removed.map(({ area }) => area))].map((area) => {
    const own = removed.filter((item) => item.area === area);
    return { area, count: own.length, bytes: bytesOf(own) };
  });
  return { removed: byArea, freedBytes: bytesOf(removed), keptBytes: bytesOf(items) - bytesOf(removed), keptRuns };
}
