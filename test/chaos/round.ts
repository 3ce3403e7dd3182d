// One run of a scenario under faults, in a sandbox of its own, and the checks on what it leaves.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { digestBytes } from '../../activities/state/digest.js';
import { listFiles, listFolder } from '../../activities/state/files.js';
import { Home } from '../../activities/state/home.js';
import { RunFolder } from '../../activities/state/run-folder.js';
import { readRunLog } from '../../activities/state/run-log.js';
import { Random } from '../../numerics/random.js';
import { Sandbox, until } from '../support/sandbox.js';
import { DISK_BYTES, type FaultName, FAULTS } from './faults.js';
import type { Scenario } from './scenarios.js';

export interface Outcome {
  /** Digests by path. */
  outputs: Record<string, string>;
  /** From the first step's start to the end. */
  workMs: number;
  injected: FaultName[];
  problems: string[];
}

/** These hold times or run ids. */
const UNREPEATABLE = /(report(\.previous)?\.html|\.log)$/;
const PATIENCE_MS = 300_000;

export class Round {
  readonly sandbox = new Sandbox();
  readonly random: Random;
  client!: ReturnType<Sandbox['spawn']>;
  /** Further commands at work on the same run. */
  readonly bystanders: ReturnType<Sandbox['spawn']>[] = [];
  private readonly tolerated = new Set<number | null>([0, null]);
  private readonly problems: string[] = [];
  private completed = false;
  private clientIsUp = false;
  private abandoned = false;

  constructor(
    readonly scenario: Scenario,
    seed: number,
  ) {
    this.random = Random.seeded(seed, scenario.name);
  }

  /** Lets the command end with this status. */
  readonly tolerate = (code: number) => void this.tolerated.add(code);

  readonly isAtWork = () =>
    this.runs().some((run) => run.readableRecord()?.status === 'running' && run.startedSteps().length > 0);

  /** For a fault that missed the run and so started another: what this round leaves proves nothing. */
  abandon() {
    this.abandoned = true;
  }

  /** Without `unbroken`, this is the unbroken run. */
  async play(faults: FaultName[] = [], unbroken?: Outcome): Promise<Outcome> {
    const { sandbox } = this;
    const ownDisk = faults.includes('full disk');
    if (ownDisk) execFileSync('mount', ['-t', 'tmpfs', '-o', `size=${DISK_BYTES}`, 'tmpfs', sandbox.root]);
    try {
      await this.scenario.prepare(sandbox);
      const injected: FaultName[] = [];
      await this.keepGoing(() => this.isAtWork());
      const began = Date.now();
      for (const fault of faults) {
        await sleep(this.random.uniform(0, (unbroken?.workMs ?? 0) / faults.length));
        if (!this.runs().some((run) => run.readableRecord()?.status === 'running')) break;
        if (await FAULTS[fault](this)) injected.push(fault);
        // Mostly the next fault waits until work has resumed; the rest fall on the recovery itself.
        const before = this.signOfLife();
        await this.keepGoing(this.random.uniform() < 0.25 ? () => true : () => this.signOfLife() !== before);
      }
      await this.keepGoing(() => false);
      const workMs = Date.now() - began;
      const outputs = await this.inspect(unbroken);
      return this.abandoned
        ? { outputs, workMs, injected: [], problems: [] }
        : { outputs, workMs, injected, problems: this.problems };
    } finally {
      if (ownDisk) execFileSync('umount', ['--lazy', sandbox.root]);
      await sandbox.close();
    }
  }

  private runs() {
    const home = new Home(this.sandbox.home);
    return RunFolder.ids(home).flatMap((id) => RunFolder.find(home, id) ?? []);
  }

  private signOfLife() {
    const stamp = (path: string) => statSync(path, { throwIfNoEntry: false })?.mtimeMs;
    return this.runs()
      .flatMap((run) => [stamp(run.path('log.jsonl')), stamp(run.path('progress'))])
      .join();
  }

  /** Repeats the command whenever it has ended short of success, which is all that a user should ever have to do. */
  private keepGoing(enough: () => boolean) {
    const step = () => {
      if (this.completed || this.problems.length > 0) return true;
      if (!this.clientIsUp) this.startClient();
      return enough();
    };
    return until(step, `${this.scenario.name} to go on`, PATIENCE_MS);
  }

  private startClient() {
    this.clientIsUp = true;
    this.client = this.sandbox.spawn(this.scenario.command, { cwd: 'work' });
    void this.client.exit.then(({ code, stderr }) => {
      if (!this.tolerated.has(code)) this.problems.push(`the command exited with ${code}: ${stderr.slice(-600)}`);
      this.completed = code === 0;
      this.clientIsUp = false;
    });
  }

  private async inspect(unbroken?: Outcome) {
    const { sandbox, problems } = this;
    for (const { code, stderr } of await Promise.all(this.bystanders.map(({ exit }) => exit))) {
      if (!this.tolerated.has(code)) problems.push(`a twin command exited with ${code}: ${stderr.slice(-600)}`);
    }
    const work = sandbox.path('work');
    // The kept folder of a failed trial is named after its run.
    const digestOf = (name: string) =>
      digestBytes(
        readFileSync(join(work, name), 'latin1')
          .replaceAll(sandbox.root, '')
          .replace(/\/stores\/\w+\/[^/]+/g, ''),
      );
    const outputs = Object.fromEntries(
      listFiles(work)
        .filter((name) => !UNREPEATABLE.test(name))
        .map((name) => [name, digestOf(name)]),
    );
    for (const [name, query] of Object.entries(this.scenario.queries ?? {}))
      outputs[name] = await sandbox.ok(['sql', query, '--format', 'csv']);
    for (const name of Object.keys(unbroken ? { ...unbroken.outputs, ...outputs } : {})) {
      // A calibration that was stopped published its best so far, which is now the previous output.
      const interim = this.tolerated.has(130) && /\.previous\//.test(name);
      if (outputs[name] !== unbroken?.outputs[name] && !interim)
        problems.push(`${name} differs from the unbroken run's`);
    }

    const litter = (readdirSync(work, { recursive: true }) as string[]).filter((name) =>
      /\.headrace-[^/]*$/.test(name),
    );
    if (litter.length > 0) problems.push(`left behind: ${litter.join(', ')}`);
    const finishes = this.runs().flatMap((run) =>
      readRunLog(run)
        .filter(({ msg }) => msg.startsWith('ran in'))
        .map(({ step }) => `${run.graph.format} step ${step}`),
    );
    for (const step of new Set(finishes.filter((name, index) => finishes.indexOf(name) < index)))
      problems.push(`${step} ran to its end twice`);
    for (const run of this.runs()) {
      if (run.record().status === 'running' || listFolder(run.path('attempts')).length > 0)
        problems.push(`run ${run.id} was left open`);
    }
    await sandbox.ok(['down']);
    await until(() => sandbox.processes().length === 0, 'processes to end', 10_000).catch(() =>
      problems.push(
        `stray processes: ${sandbox
          .processes()
          .map(({ command }) => command)
          .join('; ')}`,
      ),
    );
    return outputs;
  }
}
