// A process that does one job at a time for a worker. A crash or a long computation here leaves the worker unharmed.
import { AttemptReplaced } from '../../activities/adapter/attempt.js';
import type { Channel } from '../../activities/adapter/context.js';
import { executeStep, executeTask, prepareStep } from '../../activities/adapter/execute.js';
import { finishRun } from '../../activities/adapter/finish.js';
import { OpenRun } from '../../activities/adapter/open-run.js';
import { openPage } from '../../activities/adapter/page.js';
import { Home } from '../../activities/state/home.js';
import type { Progress } from '../../activities/state/records.js';
import { PassingFault } from '../../activities/step.js';
import { messageOf, systemCode, UserError } from '../../specs/shared/diagnostics.js';
import { sweepDeadBuffers } from './dead-buffers.js';
import { type Fault, type Job, Order, type Report } from './protocol.js';

const PROGRESS_INTERVAL_MS = 200;
const PASSING_CODES = ['ENOSPC', 'EDQUOT', 'EMFILE', 'ENFILE', 'EAGAIN', 'ENOMEM', 'ESTALE', 'EIO'];
const ACCESS_CODES = ['EACCES', 'EPERM', 'EROFS', 'ENOTDIR', 'ENAMETOOLONG'];

const home = Home.fromEnv(process.env);
let current: AbortController | undefined;

function send(report: Report): void {
  process.send?.(report);
}

async function perform(job: Job, channel: Channel): Promise<unknown> {
  if (job.type === 'fire') return (await import('../schedules/firing.js')).freezeFiring(home, job.request);
  const run = OpenRun.get(home, job.request.runId);
  switch (job.type) {
    case 'step':
      return executeStep(run, job.request.step, job.rank, channel);
    case 'task':
      return job.request.task === 'prepare'
        ? prepareStep(run, job.request, job.rank, channel)
        : executeTask(run, job.request, job.rank, channel);
    case 'page':
      return openPage(run, job.request.fromStep);
    case 'finish':
      return finishRun(run, job.request, job.rank);
    case 'nest':
      return (await import('../runs/nested.js')).freezeNested(run, job.request.step);
  }
}

function classify(error: unknown): Fault {
  const message = messageOf(error);
  const code = systemCode(error) ?? '';
  if (error instanceof UserError) return { cause: 'user', message, diagnostics: error.diagnostics };
  if (error instanceof AttemptReplaced) return { cause: 'replaced', message };
  if (error instanceof PassingFault || PASSING_CODES.includes(code)) return { cause: 'passing', message };
  if (ACCESS_CODES.includes(code)) return { cause: 'user', message };
  return { cause: 'unexpected', message, stack: error instanceof Error ? error.stack : undefined };
}

/** Sends at most one report an interval. The last one always follows, or a long silence would show stale progress. */
function progressSender(): { onProgress: Channel['onProgress']; stop: () => void } {
  let sentAt = 0;
  let latest: Progress;
  let timer: NodeJS.Timeout | undefined;
  const stop = (): void => {
    clearTimeout(timer);
    timer = undefined;
  };
  const flush = (): void => {
    stop();
    sentAt = Date.now();
    send({ type: 'progress', progress: latest });
  };
  const onProgress = (progress: Progress): void => {
    latest = progress;
    const waitMs = sentAt + PROGRESS_INTERVAL_MS - Date.now();
    if (waitMs <= 0) flush();
    else timer ??= setTimeout(flush, waitMs);
  };
  return { onProgress, stop };
}

async function take(job: Job): Promise<void> {
  current = new AbortController();
  using _sweep = sweepDeadBuffers();
  const progress = progressSender();
  try {
    const value = await perform(job, { signal: current.signal, onProgress: progress.onProgress });
    send({ type: 'done', value, residentBytes: process.memoryUsage.rss() });
  } catch (error) {
    send({ type: 'fault', fault: classify(error) });
  } finally {
    progress.stop();
  }
}

process.on('message', (message) => {
  const order = Order.parse(message);
  if (order.type === 'abort') current?.abort(new Error('the step was stopped'));
  else void take(order);
});
process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'));
