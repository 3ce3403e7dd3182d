import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { systemCode, UserError } from '../../specs/shared/diagnostics.js';
import type { Env } from '../state/home.js';
import { signalGroup } from './identity.js';
import { guardProcessGroup } from './reaper.js';

export interface ProcessRequest {
  /** Program and arguments; no shell reads them. */
  command: string[];
  cwd: string;
  env?: Env;
  timeoutMs?: number;
  /** Ends the process group, and makes the call throw the signal's reason. */
  signal?: AbortSignal;
  onStart?(pid: number): void;
  /** Standard output and error together, as they come. */
  onOutput?(text: string): void;
}

export interface ProcessResult {
  /** Null when a signal ended it. */
  exitCode: number | null;
  signal: NodeJS.Signals | null;
  timedOut: boolean;
  /** The end of its standard output and error. */
  output: string;
}

const KEPT_CHARACTERS = 16_000;
const TERMINATION_GRACE_MS = 1_000;
const FROZEN_AFTER_MS = 1_000;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** Runs a program in its own process group with no input. Nothing of that group is left when this returns. */
export async function runProcess(request: ProcessRequest): Promise<ProcessResult> {
  const { command, cwd, env, timeoutMs, signal } = request;
  signal?.throwIfAborted();
  const detached = process.platform !== 'win32';
  const child = spawn(command[0], command.slice(1), {
    cwd,
    env,
    detached,
    stdio: ['ignore', 'pipe', 'pipe'],
    windowsHide: true,
  });
  const { pid } = child;
  if (pid === undefined) throw startFailure(command[0], (await once(child, 'error'))[0]);
  const release = guardProcessGroup(pid);
  const closed = once(child, 'close');
  const timers: NodeJS.Timeout[] = [];
  let output = '';
  let timedOut = false;
  const stop = (): void => {
    signalGroup(pid, 'SIGTERM');
    timers.push(setTimeout(() => signalGroup(pid, 'SIGKILL'), TERMINATION_GRACE_MS));
  };
  try {
    request.onStart?.(pid);
    for (const stream of [child.stdout, child.stderr]) {
      stream.setEncoding('utf8').on('data', (text: string) => {
        output = (output + text).slice(-KEPT_CHARACTERS);
        request.onOutput?.(text);
      });
    }
    signal?.addEventListener('abort', stop);
    const expireAfter = (delayMs: number): void => {
      const dueAt = performance.now() + delayMs;
      const expire = (): void => {
        // A timer this late means that we were frozen. The program may have ended long ago, or been frozen too.
        if (performance.now() - dueAt > FROZEN_AFTER_MS) return expireAfter(delayMs);
        timedOut = true;
        return stop();
      };
      timers.push(setTimeout(expire, delayMs));
    };
    if (timeoutMs !== undefined) expireAfter(Math.min(timeoutMs, LONGEST_TIMER_MS));
    await once(child, 'exit');
  } finally {
    signal?.removeEventListener('abort', stop);
    timers.forEach(clearTimeout);
    signalGroup(pid, 'SIGKILL');
    release();
  }
  // A child that left the group may hold the pipes open for ever.
  const giveUp = setTimeout(
    () => [child.stdout, child.stderr].forEach((stream) => stream.destroy()),
    TERMINATION_GRACE_MS,
  );
  await closed;
  clearTimeout(giveUp);
  signal?.throwIfAborted();
  return { exitCode: child.exitCode, signal: child.signalCode, timedOut, output };
}

function startFailure(program: string, error: unknown): unknown {
  const code = systemCode(error);
  if (code === 'ENOENT') return new UserError('program-missing', `cannot run ${program}: there is no such program`);
  if (code !== 'EACCES') return error;
  return new UserError(
    'program-not-executable',
    `cannot run ${program}: it is not executable`,
    undefined,
    'try chmod +x',
  );
}

/** "exited with status 3", "was ended by SIGSEGV" or "ran out of time". */
export function describeExit({ exitCode, signal, timedOut }: ProcessResult): string {
  if (timedOut) return 'ran out of time';
  return exitCode === null ? `was ended by ${signal}` : `exited with status ${exitCode}`;
}

export function lastLines(output: string, count = 10): string {
  return output.trimEnd().split(/\r?\n/).slice(-count).join('\n').slice(-1_500);
}
