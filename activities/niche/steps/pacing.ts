import { deserialize, serialize } from 'node:v8';
import type { StepContext } from '../../step.js';
import type { FitHost } from '../algorithm.js';

const PAUSE_EVERY_MS = 100;
const CHECKPOINT_EVERY_MS = 3_000;

/** A test that passes at most once in each interval. */
function every(intervalMs: number): () => boolean {
  let last = performance.now();
  return () => {
    if (performance.now() - last < intervalMs) return false;
    last = performance.now();
    return true;
  };
}

/** A `pause` that inner loops can afford. */
export function pacedPause(context: Pick<StepContext, 'pause' | 'progress'>): FitHost['pause'] {
  const isDue = every(PAUSE_EVERY_MS);
  return async (progress) => {
    if (!isDue()) return;
    if (progress) context.progress(progress());
    await context.pause();
  };
}

export function fitHostOf(context: StepContext): FitHost {
  const isDue = every(CHECKPOINT_EVERY_MS);
  return {
    pause: pacedPause(context),
    warn: (code, message) => context.warn(code, message, context.step.source),
    checkpoint(name, state) {
      if (isDue()) context.saveCheckpoint(name, serialize(state()));
    },
    restore(name, schema) {
      const saved = context.loadCheckpoint(name);
      if (saved) context.log.info('continuing from a checkpoint');
      return saved && schema.safeParse(deserialize(saved)).data;
    },
  };
}
