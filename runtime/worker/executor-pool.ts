import { type ChildProcess, fork } from 'node:child_process';
import { SMALL_YOUNG_HEAP } from '../../activities/process/footprint.js';
import { signalGroup } from '../../activities/process/identity.js';
import { guardProcessGroup } from '../../activities/process/reaper.js';
import type { Home } from '../../activities/state/home.js';
import { packagePath } from '../../specs/shared/package-path.js';
import type { Progress } from '../../activities/state/records.js';
import { type Answer, type Fault, type Job, type Order, Report } from './protocol.js';

/** After a cancel, how long a step has to save a checkpoint before it is killed. */
const ABORT_GRACE_MS = 4_000;
const IDLE_MS = 60_000;
/** Native libraries seldom give memory back, so an executor that has grown is replaced. */
const RETIRE_ABOVE_BYTES = 400 * 2 ** 20;

/** Keeps executor processes warm between jobs. */
export class ExecutorPool {
  private readonly idle = new Map<ChildProcess, NodeJS.Timeout>();
  /** The kinds of work that each has done, and so has loaded and compiled. */
  private readonly practice = new WeakMap<ChildProcess, Set<string>>();
  private closed = false;

  constructor(private readonly home: Home) {
    this.park(this.spawn());
  }

  async perform(
    job: Job,
    signal: AbortSignal,
    onProgress: (progress: Progress) => void,
    kind: string = job.type,
  ): Promise<Answer> {
    signal.throwIfAborted();
    const executor = this.unpark(kind) ?? this.spawn();
    this.practice.set(executor, (this.practice.get(executor) ?? new Set<string>()).add(kind));
    const answer = await converse(executor, job, signal, onProgress);
    const sound = answer.type === 'done' ? answer.residentBytes < RETIRE_ABOVE_BYTES : answer.fault.cause === 'user';
    if (sound && !signal.aborted && !this.closed) this.park(executor);
    else {
      kill(executor);
      if (this.idle.size === 0 && !this.closed) this.park(this.spawn());
    }
    return answer;
  }

  close(): void {
    this.closed = true;
    for (let executor = this.unpark(); executor; executor = this.unpark()) kill(executor);
  }

  private spawn(): ChildProcess {
    const executor = fork(packagePath('dist/runtime/worker/executor-main.js'), [this.home.root], {
      env: { ...process.env, HEADRACE_HOME: this.home.root },
      execArgv: ['--expose-gc', SMALL_YOUNG_HEAP],
      detached: process.platform !== 'win32',
      stdio: ['ignore', 'inherit', 'inherit', 'ipc'],
    });
    const release = executor.pid === undefined ? undefined : guardProcessGroup(executor.pid);
    executor.on('error', () => kill(executor));
    executor.on('exit', () => {
      release?.();
      clearTimeout(this.idle.get(executor));
      this.idle.delete(executor);
    });
    return executor;
  }

  private park(executor: ChildProcess): void {
    const retire = (): void => {
      if (this.idle.size > 1 && this.idle.delete(executor)) kill(executor);
    };
    this.idle.set(executor, setTimeout(retire, IDLE_MS).unref());
  }

  /** The most recently used one that knows this kind of work, or else any. */
  private unpark(kind = ''): ChildProcess | undefined {
    const idle = [...this.idle.keys()];
    const executor = idle.findLast((each) => this.practice.get(each)?.has(kind)) ?? idle.at(-1);
    if (!executor) return undefined;
    clearTimeout(this.idle.get(executor));
    this.idle.delete(executor);
    return executor;
  }
}

function kill(executor: ChildProcess): void {
  if (executor.pid !== undefined && executor.exitCode === null && executor.signalCode === null)
    signalGroup(executor.pid, 'SIGKILL');
}

function converse(
  executor: ChildProcess,
  job: Job,
  signal: AbortSignal,
  onProgress: (progress: Progress) => void,
): Promise<Answer> {
  return new Promise((resolve) => {
    let deadline: NodeJS.Timeout | undefined;
    const send = (order: Order): void => void executor.send(order);
    const end = (answer: Answer): void => {
      clearTimeout(deadline);
      signal.removeEventListener('abort', onAbort);
      executor.off('message', onMessage).off('exit', onExit).off('error', onError);
      resolve(answer);
    };
    const onAbort = (): void => {
      send({ type: 'abort' });
      deadline = setTimeout(() => kill(executor), ABORT_GRACE_MS);
    };
    const onMessage = (message: unknown): void => {
      const report = Report.parse(message);
      if (report.type === 'progress') onProgress(report.progress);
      else end(report);
    };
    const onExit = (code: number | null, ending: NodeJS.Signals | null): void =>
      end({ type: 'fault', fault: deathOf(code, ending) });
    const onError = (error: Error): void => end({ type: 'fault', fault: { cause: 'passing', message: error.message } });
    signal.addEventListener('abort', onAbort);
    executor.on('message', onMessage).on('exit', onExit).on('error', onError);
    send(job);
  });
}

function deathOf(code: number | null, signal: NodeJS.Signals | null): Fault {
  if (signal === 'SIGKILL' || signal === 'SIGTERM') {
    return { cause: 'killed', message: `the step's process was ended by ${signal}, perhaps for want of memory` };
  }
  return { cause: 'unexpected', message: `the step's process crashed (${signal ?? `exit status ${code}`})` };
}
