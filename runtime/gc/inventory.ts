// Lists what the state folder holds, with when each thing was last of use.
import { existsSync, lstatSync, readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { z } from 'zod';
import { digestValue } from '../../activities/state/digest.js';
import { isMissing, listFolder, PRIVATE_PREFIX, readJson } from '../../activities/state/files.js';
import type { Area, Home } from '../../activities/state/home.js';
import { StepYield } from '../../activities/state/records.js';
import { RunFolder } from '../../activities/state/run-folder.js';
import { versionsIn } from '../../activities/versions/store.js';
import { type KnownRun, protectionOf } from './resumable.js';

export interface Item {
  area: Area;
  path: string;
  bytes: number;
  /** Infinity for what must stay. */
  usedAt: number;
}

export interface Inventory {
  items: Item[];
  /** The runs that are kept because they are running or can be continued. */
  keptRuns: string[];
}

/** In the order of deletion: with the receipts gone first, no new run can take up a product that is about to go. */
const AREAS: Area[] = [
  'receipts',
  'latest',
  'jobs',
  'runs',
  'products',
  'checkpoints',
  'stores',
  'digests',
  'outputs',
  'versions',
  'tmp',
];
/** File times and run records come from different clocks. */
const CLOCK_SLACK_MS = 2_000;
/** Nothing says whether a scratch file is in use but its age. */
const SCRATCH_GRACE_MS = 86_400_000;

function measure(path: string): { bytes: number; changedAt: number } {
  try {
    const stats = lstatSync(path);
    const total = { bytes: stats.blocks * 512 || stats.size, changedAt: stats.mtimeMs };
    for (const name of stats.isDirectory() ? readdirSync(path) : []) {
      const { bytes, changedAt } = measure(join(path, name));
      total.bytes += bytes;
      total.changedAt = Math.max(total.changedAt, changedAt);
    }
    return total;
  } catch (error) {
    if (isMissing(error)) return { bytes: 0, changedAt: 0 };
    throw error;
  }
}

/** With unfinished ones, and with each stored fit on its own. */
function entriesOf(folder: string): string[] {
  const paths = (existsSync(folder) ? readdirSync(folder) : []).map((name) => join(folder, name));
  return paths.flatMap((path) => (path.endsWith(join('stores', 'fits')) ? entriesOf(path) : path));
}

const receiptKey = ({ result, products, outputs }: StepYield): string => digestValue([result, products, outputs]);

/** When each run, spec folder, product and receipt was last used, by its id, path or digest. */
function lastUses(runs: KnownRun[], kept: Set<string>): Map<string, number> {
  const uses = new Map<string, number>();
  for (const { folder, record } of runs) {
    const usedAt = kept.has(folder.id) ? Infinity : Date.parse(record.endedAt ?? record.startedAt);
    const outcomes = folder.settledSteps().flatMap((index) => folder.outcome(index) ?? []);
    for (const key of [
      folder.id,
      dirname(record.spec),
      ...outcomes.flatMap((outcome) => [receiptKey(outcome), outcome.products ?? '']),
    ]) {
      uses.set(key, Math.max(usedAt, uses.get(key) ?? 0));
    }
  }
  return uses;
}

function readRuns(home: Home): KnownRun[] {
  return RunFolder.ids(home)
    .flatMap((id) => {
      const folder = RunFolder.find(home, id);
      const record = folder?.readableRecord();
      return folder && record ? [{ folder, record }] : [];
    })
    .sort((a, b) => a.record.startedAt.localeCompare(b.record.startedAt));
}

export function takeInventory(home: Home, abandon: boolean): Inventory {
  const began = Date.now();
  const runs = readRuns(home);
  const { runIds, periods } = protectionOf(runs, abandon);
  const uses = lastUses(runs, runIds);
  const busySince = Math.min(
    began,
    ...periods.filter(({ to }) => to === Infinity).map(({ from }) => from - CLOCK_SLACK_MS),
  );

  const unlessResumable = (time: number): number =>
    periods.some(({ from, to }) => time > from - CLOCK_SLACK_MS && time < to + CLOCK_SLACK_MS) ? Infinity : time;
  const lastUse = (area: Area, path: string, changedAt: number): number => {
    const name = basename(path);
    if (area === 'tmp' || name.startsWith(PRIVATE_PREFIX)) return began - changedAt < SCRATCH_GRACE_MS ? Infinity : 0;
    // A record that cannot be read may be a newer release's.
    if (area === 'runs') return uses.get(name) ?? Infinity;
    // A job goes with its run, and one that has no run yet is about to get it.
    if (area === 'jobs') return uses.get(path) ?? (began - changedAt < SCRATCH_GRACE_MS ? Infinity : changedAt);
    // What a running run has just made is in no outcome yet.
    if (changedAt >= busySince) return Infinity;
    switch (area) {
      case 'products':
        return Math.max(changedAt, uses.get(name) ?? 0);
      case 'receipts': {
        const receipt = readJson(path, StepYield);
        return Math.max(changedAt, (receipt && uses.get(receiptKey(receipt))) ?? 0);
      }
      case 'checkpoints':
        return unlessResumable(changedAt);
      case 'stores':
        return listFolder(path).reduce(
          (last, session) => Math.max(last, uses.get(session.replace(/\.\d+$/, '')) ?? 0),
          unlessResumable(changedAt),
        );
      case 'outputs':
        // The register is what lets headrace replace a folder of its own making.
        return existsSync(readJson(path, z.object({ path: z.string() }))?.path ?? '') ? Infinity : changedAt;
      case 'versions':
        // `keepVersions` bounds those of a folder that is still there.
        return versionsIn(path).some(({ folder }) => existsSync(folder)) ? Infinity : changedAt;
      default:
        return changedAt;
    }
  };

  const items = AREAS.flatMap((area) =>
    entriesOf(home.path(area)).map((path): Item => {
      const { bytes, changedAt } = measure(path);
      return { area, path, bytes, usedAt: lastUse(area, path, changedAt) };
    }),
  );
  return { items, keptRuns: [...runIds] };
}
