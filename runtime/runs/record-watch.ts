import { type FSWatcher, watch } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import type { RunFolder } from '../../activities/state/run-folder.js';

/** Lets a follower look at a run seldom, and still learn of its end at once. */
export class RecordWatch implements Disposable {
  private readonly watcher: FSWatcher | undefined;
  private resting: AbortController | undefined;

  constructor(run: RunFolder) {
    try {
      this.watcher = watch(run.path(), (_event, name) => name === 'run.json' && this.resting?.abort());
      this.watcher.on('error', () => undefined);
    } catch {
      // Where files cannot be watched, the next look finds the change.
    }
  }

  /** Ends early when the run's record is replaced. Throws an AbortError when `signal` aborts. */
  async rest(ms: number, signal?: AbortSignal): Promise<void> {
    const resting = (this.resting = new AbortController());
    const giveUp = (): void => resting.abort(signal?.reason);
    if (signal?.aborted) giveUp();
    signal?.addEventListener('abort', giveUp);
    try {
      await sleep(ms, undefined, { signal: resting.signal });
    } catch (error) {
      if (signal?.aborted) throw error;
    } finally {
      signal?.removeEventListener('abort', giveUp);
    }
  }

  [Symbol.dispose](): void {
    this.watcher?.close();
  }
}
