import { execFileSync } from 'node:child_process';
import {
  appendFileSync,
  copyFileSync,
  readFileSync,
  rmSync,
  statfsSync,
  statSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { listFiles } from '../../activities/state/files.js';
import { PARTS, until } from '../support/sandbox.js';
import type { Round } from './round.js';

/** Returns false when there was nothing to strike, so that it does not count. */
export type Fault = (round: Round) => Promise<boolean> | boolean;

const HEARTBEAT_TIMEOUT_MS = 8_000;
export const DISK_BYTES = 2 ** 31;

async function killEverything({ sandbox }: Round) {
  await until(() => sandbox.kill() === 0, 'every process to die');
  return true;
}

async function freeze({ sandbox }: Round, parts: RegExp) {
  const frozen = sandbox.kill(parts, 'SIGSTOP') > 0;
  await sleep(frozen ? HEARTBEAT_TIMEOUT_MS + 3_000 : 0);
  sandbox.kill(parts, 'SIGCONT');
  return frozen;
}

export const FAULTS = {
  'SIGKILL of the command': ({ client }) => client.child.kill('SIGKILL'),
  'SIGKILL of the worker': ({ sandbox }) => sandbox.kill(PARTS.worker) > 0,
  'SIGKILL of the Temporal server': ({ sandbox }) => sandbox.kill(PARTS.server) > 0,
  "SIGKILL of the steps' processes": ({ sandbox }) => sandbox.kill(PARTS.executor) > 0,
  'SIGKILL of everything': killEverything,
  'frozen worker': (round) => freeze(round, /stack-main|executor-main/),

  async 'ClickHouse out of reach'({ sandbox }) {
    if (sandbox.kill(PARTS.warehouse) === 0) return false;
    // Each new one is killed as it starts, so that callers find nobody for a while.
    for (const end = Date.now() + 3_000; Date.now() < end; await sleep(50)) sandbox.kill(PARTS.warehouse);
    return true;
  },

  async 'full disk'({ sandbox, random, tolerate }) {
    const resize = (bytes: number) => execFileSync('mount', ['-o', `remount,size=${bytes}`, sandbox.root]);
    const filler = sandbox.path('.filler');
    const { blocks, bfree, bsize } = statfsSync(sandbox.root);
    tolerate(1);
    resize((blocks - bfree) * bsize + 2 ** 26);
    try {
      writeFileSync(filler, Buffer.alloc(2 ** 27));
    } catch {
      await sleep(random.uniform(1_000, 4_000));
      return true;
    } finally {
      rmSync(filler);
      resize(DISK_BYTES);
    }
    return false;
  },

  async 'truncated checkpoint'(round) {
    const folders = ['checkpoints', 'stores'].map((area) => join(round.sandbox.home, area));
    const saved = () => folders.flatMap((folder) => listFiles(folder).map((name) => join(folder, name)));
    if (saved().length === 0) return false;
    await killEverything(round);
    const [newest] = saved().sort((a, b) => statSync(b).mtimeMs - statSync(a).mtimeMs);
    if (newest) truncateSync(newest, Math.floor(statSync(newest).size * round.random.uniform()));
    return newest !== undefined;
  },

  async 'Ctrl-C'({ client, tolerate }) {
    tolerate(130);
    const sent = client.child.kill('SIGINT');
    await client.exit;
    return sent;
  },

  'two identical commands'(round) {
    round.bystanders.push(round.sandbox.spawn(round.scenario.command, { cwd: 'work' }));
    return true;
  },

  async 'two specs with one output'(round) {
    if (!round.isAtWork()) return false;
    const { sandbox, scenario } = round;
    const name = join(dirname(scenario.spec), `rival-${basename(scenario.spec)}`);
    copyFileSync(sandbox.path('work', scenario.spec), sandbox.path('work', name));
    const command = scenario.command.map((word) => (word === scenario.spec ? name : word));
    const { code, stderr } = await sandbox.headrace(command, { cwd: 'work' });
    rmSync(sandbox.path('work', name));
    // Had the first run just ended, the rival was an ordinary second run.
    if (code === 0) round.abandon();
    else if (!/output-(in-use|exists)/.test(stderr)) throw new Error(`the rival exited with ${code}: ${stderr}`);
    return code === 2;
  },

  async 'spec edited in mid-run'({ sandbox, scenario, isAtWork, bystanders, client }) {
    const compiled = [client, ...bystanders].every(({ seen }) => /(Started|Attached to) run/.test(seen.stderr));
    if (!isAtWork() || !compiled) return false;
    const path = sandbox.path('work', scenario.spec);
    const original = readFileSync(path);
    appendFileSync(path, '\n}{ not a spec any more\n');
    await sleep(1_500);
    writeFileSync(path, original);
    return true;
  },
} satisfies Record<string, Fault>;

export type FaultName = keyof typeof FAULTS;
