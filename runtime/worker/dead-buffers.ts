// V8 lets tens of MiB of dead buffers pile up, so that a long step would hold more memory than a short one.
import { getHeapStatistics } from 'node:v8';

const LOOK_EVERY_MS = 25;
const MOST_YOUNG_BYTES = 6 * 2 ** 20;
const MOST_OLD_BYTES = 16 * 2 ** 20;

/** After this much computing, a full collection costs little by comparison. Waiting for a program does not count. */
const LONG_JOB_CPU_MS = 500;

const heldBytes = (): number => getHeapStatistics().external_memory;

/** Makes a function that collects once the buffers have grown by `mostBytes` from their least. */
function collector(mostBytes: number, collect: () => void): () => void {
  let least = 0;
  return () => {
    const held = heldBytes();
    least = Math.min(least, held);
    if (held - least < mostBytes) return;
    collect();
    least = heldBytes();
  };
}

// A full collection takes ten times as long, so it waits for the job's end.
const freeYoung = collector(MOST_YOUNG_BYTES, () => globalThis.gc?.({ type: 'minor' }));
const freeAll = collector(MOST_OLD_BYTES, () => globalThis.gc?.());

/** For the length of a job, in a process that has `--expose-gc`. */
export function sweepDeadBuffers(): Disposable {
  const began = process.cpuUsage();
  const timer = setInterval(freeYoung, LOOK_EVERY_MS);
  return {
    [Symbol.dispose]() {
      clearInterval(timer);
      if (process.cpuUsage(began).user / 1_000 >= LONG_JOB_CPU_MS) globalThis.gc?.();
      freeAll();
    },
  };
}
