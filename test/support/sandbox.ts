// A temporary folder with its own HEADRACE_HOME, in which the built command runs as a user would run it.
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import type { RunSummary } from '../../runtime/runs/summary.js';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const CLI = join(ROOT, 'dist/cli/main.js');

export interface Exit {
  code: number | null;
  stdout: string;
  stderr: string;
}

export interface CallOptions {
  /** Relative to the sandbox. */
  cwd?: string;
  env?: Record<string, string | undefined>;
}

export async function until<T>(condition: () => T | Promise<T>, what: string, timeoutMs = 120_000) {
  for (const deadline = Date.now() + timeoutMs; Date.now() < deadline; await sleep(25)) {
    const value = await condition();
    if (value) return value as NonNullable<T>;
  }
  throw new Error(`timed out waiting for ${what}`);
}

export class Sandbox {
  readonly root = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'headrace-test-')));
  readonly home = join(this.root, '.home');
  readonly env: Record<string, string | undefined> = {
    ...Object.fromEntries(
      Object.entries(process.env).filter(([name]) => !/^(TEMPORAL_|CLICKHOUSE_|HEADRACE_(?!TEMPORAL))/.test(name)),
    ),
    HEADRACE_HOME: this.home,
  };

  path(...below: string[]) {
    return join(this.root, ...below);
  }

  write(files: Record<string, string | Uint8Array>) {
    for (const [name, content] of Object.entries(files)) {
      fs.mkdirSync(dirname(this.path(name)), { recursive: true });
      fs.writeFileSync(this.path(name), content, {
        mode: typeof content === 'string' && content.startsWith('#!') ? 0o755 : 0o644,
      });
    }
  }

  read(name: string) {
    return fs.readFileSync(this.path(name), 'utf8');
  }

  exists(name: string) {
    return fs.existsSync(this.path(name));
  }

  /** A writable copy, even of a read-only original. */
  copy(from: string, to: string) {
    if (!fs.statSync(from).isDirectory()) {
      this.write({ [to]: fs.readFileSync(from) });
      fs.chmodSync(this.path(to), fs.statSync(from).mode | 0o200);
    } else {
      fs.mkdirSync(this.path(to), { recursive: true });
      for (const name of fs.readdirSync(from)) this.copy(join(from, name), join(to, name));
    }
    return this.path(to);
  }

  /** Starts `headrace` without waiting for it. */
  spawn(
    args: string[],
    { cwd = '.', env }: CallOptions = {},
  ): { child: ChildProcess; seen: Exit; exit: Promise<Exit> } {
    const child = spawn(process.execPath, [CLI, ...args], {
      cwd: this.path(cwd),
      env: { ...this.env, ...env },
      stdio: ['ignore', 'pipe', 'pipe'],
    });
    const seen: Exit = { code: null, stdout: '', stderr: '' };
    child.stdout.setEncoding('utf8').on('data', (text: string) => (seen.stdout += text));
    child.stderr.setEncoding('utf8').on('data', (text: string) => (seen.stderr += text));
    return { child, seen, exit: once(child, 'close').then(() => ({ ...seen, code: child.exitCode })) };
  }

  headrace(args: string[], options?: CallOptions) {
    return this.spawn(args, options).exit;
  }

  /** Runs a command that must succeed, and returns what it printed. */
  async ok(args: string[], options?: CallOptions) {
    const { code, stdout, stderr } = await this.headrace(args, options);
    if (code !== 0) throw new Error(`headrace ${args.join(' ')} exited with ${code}\n${stderr}`);
    return stdout;
  }

  /** `headrace run SPEC --json`, which must succeed. */
  async run(spec: string, args: string[] = [], options?: CallOptions) {
    return JSON.parse(await this.ok(['run', spec, ...args, '--json'], options)) as RunSummary;
  }

  /** Every process that this sandbox started, found by the HEADRACE_HOME that it inherited. Linux only. */
  processes() {
    return fs.readdirSync('/proc').flatMap((entry) => {
      try {
        const env = fs.readFileSync(`/proc/${entry}/environ`, 'utf8').split('\0');
        const command = fs.readFileSync(`/proc/${entry}/cmdline`, 'utf8').replaceAll('\0', ' ').trim();
        return /^\d+$/.test(entry) && env.includes(`HEADRACE_HOME=${this.home}`)
          ? [{ pid: Number(entry), command }]
          : [];
      } catch {
        return [];
      }
    });
  }

  /** Signals this sandbox's processes whose command line matches; by default all of them, as a power cut would. */
  kill(matching = /./, signal: NodeJS.Signals = 'SIGKILL') {
    const victims = this.processes().filter(({ command }) => matching.test(command));
    for (const { pid } of victims) {
      try {
        process.kill(pid, signal);
      } catch {
        // It ended by itself.
      }
    }
    return victims.length;
  }

  async close() {
    if (process.platform === 'linux') await until(() => this.kill() === 0, 'the processes to end');
    else await this.headrace(['down']);
    fs.rmSync(this.root, { recursive: true, force: true, maxRetries: 5 });
  }
}

/** Command lines of the stack's parts, for `Sandbox.kill`. */
export const PARTS = {
  worker: /stack-main/,
  server: /server start-dev/,
  executor: /executor-main/,
  warehouse: /embedded-main/,
};

export const statusesOf = ({ steps }: Pick<RunSummary, 'steps'>) =>
  Object.fromEntries(steps.map(({ id, status }) => [id, status]));
