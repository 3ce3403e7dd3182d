// A lane runs one trial after another. All lanes follow the same search through the store, and each takes the most
// urgent candidate that no other has claimed, so no slot waits for Temporal between two runs.
import { statfsSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Point } from '../../numerics/optimisers/method.js';
import { UserError } from '../../specs/shared/diagnostics.js';
import { remove } from '../state/files.js';
import { redactor } from '../state/redact.js';
import { PassingFault, type StepContext } from '../step.js';
import type { Model, RunHost } from './models/model.js';
import { progressOf } from './progress.js';
import type { Search } from './search.js';
import type { Session } from './session.js';
import { Claims } from './store/claims.js';
import type { Failure, TrialRecord } from './store/records.js';

export type LaneHost = RunHost & Pick<StepContext, 'progress' | 'assertCurrent' | 'log'>;

export interface Shift {
  lane: number;
  /** No run is started after this long. */
  lengthMs: number;
  /** The lanes at work, and the most there may be. */
  lanes: number;
  jobs: number;
}

const LEAST_FREE_BYTES = 2 ** 20;
const LONGEST_NAP_MS = 50;
/** A run that something outside killed says nothing of its parameters, unless that keeps happening. */
const TRIES_WHEN_KILLED = 3;

const wasKilled = ({ reason, exitCode, timedOut }: Failure): boolean =>
  !timedOut && (/\bSIG(KILL|TERM|HUP)\b/.test(reason) || exitCode === 128 + 9 || exitCode === 128 + 15);

/** Returns the most candidates that were open at once, which is the lanes worth having; 0 when the search is over. */
export async function workShift({ search, model, watch }: Session, host: LaneHost, shift: Shift): Promise<number> {
  const { store, settings } = search;
  const claims = new Claims(store.folder, shift.lane);
  const startedAt = Date.now();
  let [widest, reported, workedAt] = [0, -1, startedAt];
  for (;;) {
    await host.pause();
    const candidates = await search.catchUp(() => host.pause());
    assertSomeRunWorks(search, model);
    if (candidates.length === 0) return 0;
    widest = Math.max(widest, Math.min(shift.jobs, candidates.length));
    if (search.tally.done !== reported) {
      host.progress(progressOf(settings, search.tally, shift.lanes));
      reported = search.tally.done;
    }
    if (widest > shift.lanes || Date.now() - startedAt >= shift.lengthMs) return widest;

    const point = candidates.find((candidate) => claims.take(candidate.point))?.point;
    if (!point) {
      await sleep(Math.min(LONGEST_NAP_MS, 1 + (Date.now() - workedAt) / 25));
      continue;
    }
    // Another lane may have saved this very point and let go of it since the store was read.
    store.refresh();
    if (!store.find(point)) {
      const record = await runTrial(search, model, host, point);
      await watch?.assertUnchanged();
      host.assertCurrent();
      store.save(shift.lane, record);
    }
    claims.release(point);
    workedAt = Date.now();
  }
}

/** What a model does on a full disk says nothing of its parameters, and few models say that the disk was the cause. */
function assertRoom(folder: string): void {
  const { blocks, bavail, bfree, bsize } = statfsSync(folder);
  const freeBytes = bsize * (process.getuid?.() === 0 ? bfree : bavail);
  if (blocks > 0 && freeBytes < LEAST_FREE_BYTES) throw new PassingFault('the disk is full');
}

async function runTrial({ store }: Search, model: Model, host: LaneHost, point: Point): Promise<TrialRecord> {
  const keepFailedIn = store.failedFolder(point);
  for (let tries = 1; ; tries++) {
    remove(keepFailedIn);
    assertRoom(store.folder);
    const began = performance.now();
    const result = await model.run(point, host, keepFailedIn);
    const durationMs = Number((performance.now() - began).toFixed(1));
    assertRoom(store.folder);
    if (result.status === 'ok') return { point, durationMs, result };
    if (result.output.includes('No space left on device')) throw new PassingFault('the disk is full');
    if (wasKilled(result) && tries < TRIES_WHEN_KILLED) continue;
    const redact = redactor(host.env);
    const kept = result.folder !== undefined && store.keepWithinLimits(result.folder);
    if (kept) host.log.warn(`a run failed: ${result.reason}; its files are in ${result.folder}`);
    return {
      point,
      durationMs,
      result: {
        ...result,
        reason: redact(result.reason),
        output: redact(result.output),
        folder: kept ? result.folder : undefined,
      },
    };
  }
}

function assertSomeRunWorks(search: Search, model: Model): void {
  const start = search.hopelessStart();
  if (!start) return;
  const { reason, output, folder } = start.first;
  const lines = [
    start.count === 1
      ? `the model's run failed: ${reason}`
      : `the first ${start.count} runs all failed; the first: ${reason}`,
    output,
    folder && `its files are in ${folder}`,
  ];
  throw new UserError('model-fails', lines.filter(Boolean).join('\n'), undefined, model.advice);
}
