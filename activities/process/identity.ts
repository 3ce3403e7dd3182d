import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';

/** A process id alone is not enough: ids are used again after a process ends and after a reboot. */
export const ProcessIdentity = z.object({ pid: z.number().int().positive(), host: z.string(), started: z.string() });
export type ProcessIdentity = z.infer<typeof ProcessIdentity>;

let bootId: string | undefined;

/** Undefined when there is no such process, or only its zombie. */
function startMark(pid: number): string | undefined {
  try {
    if (process.platform === 'linux') {
      const stat = readFileSync(`/proc/${pid}/stat`, 'utf8');
      const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
      bootId ??= readFileSync('/proc/sys/kernel/random/boot_id', 'utf8').trim();
      return fields[0] === 'Z' ? undefined : `${bootId} ${fields[19]}`;
    }
    process.kill(pid, 0);
    if (process.platform === 'win32') return 'running';
    const env = { PATH: '/bin:/usr/bin', TZ: 'UTC' };
    return spawnSync('ps', ['-o', 'lstart=', '-p', String(pid)], { encoding: 'utf8', env }).stdout.trim() || undefined;
  } catch {
    return undefined;
  }
}

export function identifyProcess(pid: number): ProcessIdentity {
  return { pid, host: hostname(), started: startMark(pid) ?? 'ended' };
}

export function isAlive({ pid, host, started }: ProcessIdentity): boolean {
  // A Linux mark holds the boot id, so it is safe even where the host name changes with the network.
  return (process.platform !== 'win32' || host === hostname()) && startMark(pid) === started;
}

/** Signals a process and, if it leads one, its whole group. */
export function signalGroup(pid: number, signal: NodeJS.Signals): void {
  try {
    if (process.platform === 'win32') spawnSync('taskkill', ['/pid', String(pid), '/t', '/f']);
    else process.kill(-pid, signal);
  } catch {
    // The group has ended already.
  }
}

/** Asks a group leader that headrace started to stop, and kills its group after `graceMs`. */
export async function stopProcess(identity: ProcessIdentity, graceMs: number): Promise<void> {
  const deadline = Date.now() + graceMs;
  if (graceMs > 0 && isAlive(identity)) signalGroup(identity.pid, 'SIGTERM');
  while (isAlive(identity) && Date.now() < deadline + 5_000) {
    if (Date.now() >= deadline) signalGroup(identity.pid, 'SIGKILL');
    await sleep(20);
  }
}
