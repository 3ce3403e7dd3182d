import { spawn } from 'node:child_process';
import { closeSync, existsSync, openSync, readFileSync, renameSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import { UserError } from '../../specs/shared/diagnostics.js';
import { readJson, writeJson } from '../state/files.js';
import { currentBuild, type Env, type Home } from '../state/home.js';
import { packagePath } from '../../specs/shared/package-path.js';
import { lockHolder, tryLock } from '../state/lock.js';
import { SMALL_YOUNG_HEAP } from './footprint.js';
import { identifyProcess, ProcessIdentity, stopProcess } from './identity.js';
import { lastLines } from './run-process.js';

const START_TIMEOUT_MS = 120_000;
const STOP_GRACE_MS = 15_000;
const LOG_BYTES = 2 ** 23;

/** A background process of which each home has at most one: the local stack, or the embedded ClickHouse. */
export class Daemon<Address> {
  readonly logPath: string;
  private readonly lockFolder: string;
  private readonly noticePath: string;

  /** `entry` is its module below `dist/`. */
  constructor(
    private readonly home: Home,
    private readonly area: 'stack' | 'warehouse',
    private readonly entry: string,
    private readonly addressSchema: z.ZodType<Address>,
  ) {
    this.logPath = home.path(area, `${area}.log`);
    this.lockFolder = home.path(area, 'lock');
    this.noticePath = home.path(area, `${area}.json`);
  }

  /** Called by the daemon itself. False when another one has this home. */
  claim(): boolean {
    return tryLock(this.lockFolder);
  }

  /** Called by the daemon itself, once it can serve. */
  announce(address: Address): void {
    writeJson(
      this.noticePath,
      { process: identifyProcess(process.pid), build: currentBuild().digest, address },
      { mode: 0o600 },
    );
  }

  /** What the last daemon announced, whether or not it still runs. */
  lastNotice(): { process: ProcessIdentity; build: string; address: Address } | undefined {
    const notice = readJson(
      this.noticePath,
      z.object({ process: ProcessIdentity, build: z.string(), address: z.unknown() }),
    );
    const address = this.addressSchema.safeParse(notice?.address);
    return notice && address.success ? { ...notice, address: address.data } : undefined;
  }

  running(): ReturnType<Daemon<Address>['lastNotice']> {
    const holder = lockHolder(this.lockFolder);
    const notice = holder && this.lastNotice();
    return notice?.process.pid === holder?.pid && notice?.process.started === holder?.started ? notice : undefined;
  }

  /** Starts the daemon unless it runs. Concurrent callers may each start one; all but one leave at once. */
  async ensure(env: Env): Promise<Address> {
    const deadline = Date.now() + START_TIMEOUT_MS;
    let child: ReturnType<typeof spawn> | undefined;
    while (Date.now() < deadline) {
      const notice = this.running();
      if (notice) return notice.address;
      if (child?.exitCode) break;
      const ended = !child || child.exitCode !== null || child.signalCode !== null;
      if (ended && !lockHolder(this.lockFolder)) child = this.spawn(env);
      await sleep(20);
    }
    const log = existsSync(this.logPath) ? lastLines(readFileSync(this.logPath, 'utf8'), 6) : '';
    throw new UserError(
      `${this.area}-failed`,
      `the local ${this.area} did not start; ${this.logPath} ends with:\n${log}`,
    );
  }

  /** Returns whether there was one to stop. */
  async stop(graceMs = STOP_GRACE_MS): Promise<boolean> {
    const holder = lockHolder(this.lockFolder);
    if (holder) await stopProcess(holder, graceMs);
    return holder !== undefined;
  }

  private spawn(env: Env): ReturnType<typeof spawn> {
    const folder = this.home.create(this.area);
    if ((statSync(this.logPath, { throwIfNoEntry: false })?.size ?? 0) > LOG_BYTES) {
      renameSync(this.logPath, join(folder, `${this.area}.old.log`));
    }
    const log = openSync(this.logPath, 'a');
    // The home is repeated as an argument so that `ps` shows whose daemon this is.
    const child = spawn(process.execPath, [SMALL_YOUNG_HEAP, packagePath('dist', this.entry), this.home.root], {
      cwd: this.home.root,
      env: { ...env, HEADRACE_HOME: this.home.root },
      detached: true,
      stdio: ['ignore', log, log],
      windowsHide: true,
    });
    closeSync(log);
    child.unref();
    return child;
  }
}
