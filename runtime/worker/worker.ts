import { type NativeConnection, Worker } from '@temporalio/worker';
import type { Home } from '../../activities/state/home.js';
import { packagePath } from '../../specs/shared/package-path.js';
import type { Queue } from '../../compiler/dispatch.js';
import { TASK_QUEUES } from '../temporal/names.js';
import { createActivities } from './activities.js';
import { ExecutorPool } from './executor-pool.js';
import { joinRoster } from './roster.js';
import type { SlotGate } from './slot-gate.js';

export interface WorkerOptions {
  home: Home;
  connection: NativeConnection;
  namespace: string;
  /** Activities at once, by queue to poll. The light queue also carries the workflows. */
  slots: Partial<Record<Queue, number>>;
  /** Limits heavy steps further, by what each run asked for. */
  gate?: SlotGate;
}

export interface RunningWorker {
  /** Settles when the worker has stopped, on request or for a fatal error. */
  stopped: Promise<void>;
  /** Lets running steps save a checkpoint and hands them back to Temporal. */
  stop(): void;
  isPolling(): boolean;
}

export async function startWorker({ home, connection, namespace, slots, gate }: WorkerOptions): Promise<RunningWorker> {
  const pool = new ExecutorPool(home);
  const queues = (Object.keys(TASK_QUEUES) as Queue[]).filter((queue) => slots[queue] !== undefined);
  const workers = await Promise.all(
    queues.map((queue) =>
      Worker.create({
        connection,
        namespace,
        taskQueue: TASK_QUEUES[queue],
        activities: createActivities(home, pool, queue === 'light' ? undefined : gate),
        workflowBundle: queue === 'light' ? { codePath: packagePath('dist', 'workflow-bundle.js') } : undefined,
        maxConcurrentActivityTaskExecutions: slots[queue],
        maxCachedWorkflows: 200,
        // A cancel arrives only in answer to a heartbeat.
        maxHeartbeatThrottleInterval: '500 ms',
        // After a crash, the next workflow task would wait ten seconds for the dead worker's own queue.
        stickyQueueScheduleToStartTimeout: '1 second',
        shutdownForceTime: '10 seconds',
      }),
    ),
  );
  const leaveRoster = joinRoster(home, queues);
  const isPolling = (worker: Worker): boolean => worker.getState() === 'RUNNING';
  const stop = (): void => {
    workers.filter(isPolling).forEach((worker) => worker.shutdown());
    leaveRoster();
  };
  const runs = workers.map((worker) => worker.run().finally(stop));
  const stopped = Promise.allSettled(runs).then(async () => {
    pool.close();
    await Promise.all(runs);
  });
  return { stopped, stop, isPolling: () => workers.every(isPolling) };
}
