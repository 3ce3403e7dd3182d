// Decides which runs somebody may still continue, and so which of the state folder's contents must stay.
import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import type { RunRecord } from '../../activities/state/records.js';
import type { RunFolder } from '../../activities/state/run-folder.js';
import { isMissing } from '../../activities/state/files.js';

export interface KnownRun {
  folder: RunFolder;
  record: RunRecord;
}

export interface Protection {
  runIds: Set<string>;
  /** Stretches of time in which those runs may have written checkpoints. */
  periods: { from: number; to: number }[];
}

/** Repeats of one command share a series, as do the firings of one schedule. */
const seriesOf = ({ runId, options }: RunRecord): string =>
  options.schedule === undefined ? runId.replace(/-\d+$/, '-') : `schedule ${options.schedule}`;

function specTextOf({ folder, record }: KnownRun): string | undefined {
  try {
    return readFileSync(folder.path('spec', basename(record.spec)), 'utf8');
  } catch (error) {
    if (isMissing(error)) return undefined;
    throw error;
  }
}

function groupBy<Item>(items: Item[], keyOf: (item: Item) => string): Map<string, Item[]> {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    const group = groups.get(keyOf(item)) ?? [];
    groups.set(keyOf(item), group);
    group.push(item);
  }
  return groups;
}

/** A stopped run is done with once the same command has completed, or the spec has been edited and has completed. */
function isSuperseded(run: KnownRun, completed: KnownRun[]): boolean {
  const later = completed.filter(({ record }) => record.startedAt > run.record.startedAt);
  if (later.some(({ record }) => seriesOf(record) === seriesOf(run.record))) return true;
  return later.length > 0 && specTextOf(later[later.length - 1]) !== specTextOf(run);
}

/** Running runs, and unless `abandon` those that failed or were cancelled and can be continued. Takes runs oldest first. */
export function protectionOf(runs: KnownRun[], abandon: boolean): Protection {
  const roots = runs.filter(({ record }) => record.options.parent === undefined);
  const completed = groupBy(
    roots.filter(({ record }) => record.status === 'completed'),
    ({ record }) => record.spec,
  );
  const stopped = roots.filter(
    (run) =>
      ['failed', 'cancelled'].includes(run.record.status) && !isSuperseded(run, completed.get(run.record.spec) ?? []),
  );
  const running = runs.filter(({ record }) => record.status === 'running');
  const live = new Set(running.map(({ record }) => seriesOf(record)));
  const open = [...stopped.filter(({ record }) => !abandon || live.has(seriesOf(record))), ...running];

  const protection: Protection = { runIds: new Set(running.map(({ record }) => record.runId)), periods: [] };
  for (const series of groupBy(open, ({ record }) => seriesOf(record)).values()) {
    // The first record keeps the start of the period, and the last names what a repeat will reuse.
    const [first, last] = [series[0].record, series[series.length - 1].record];
    protection.runIds.add(first.runId).add(last.runId);
    protection.periods.push({
      from: Date.parse(first.startedAt),
      to: last.endedAt ? Date.parse(last.endedAt) : Infinity,
    });
  }
  for (const { record } of runs) {
    if (protection.runIds.has(record.options.parent ?? '')) protection.runIds.add(record.runId);
  }
  return protection;
}
