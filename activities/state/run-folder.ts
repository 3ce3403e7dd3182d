import { existsSync, mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { basename, extname, join } from 'node:path';
import { z } from 'zod';
import { RunId } from '../../compiler/dispatch.js';
import { Graph } from '../../compiler/graph.js';
import { systemCode, UserError } from '../../specs/shared/diagnostics.js';
import { didYouMean } from '../../specs/shared/suggest.js';
import { listFolder, PRIVATE_PREFIX, randomToken, readJson, remove, writeJson } from './files.js';
import { currentBuild, type Env, type Home } from './home.js';
import { Progress, RECORD_VERSION, type RunOptions, RunRecord, StepOutcome, StepYield } from './records.js';

const StoredEnv = z.record(z.string(), z.string());

/** The readable start of a run id. */
export function runIdStem(spec: string): string {
  const name = basename(spec, extname(spec)).normalize('NFD').replace(/\p{M}/gu, '');
  return (
    name
      .replace(/[^\w]+/g, '-')
      .replace(/^-|-$/g, '')
      .slice(0, 40) || 'run'
  );
}

/** One run's record on disk. Workers take their orders from here and from nowhere else. */
export class RunFolder {
  private loadedGraph: Graph | undefined;
  private indices: Map<string, number> | undefined;

  private constructor(
    readonly home: Home,
    readonly id: string,
  ) {}

  static find(home: Home, id: string): RunFolder | undefined {
    const exists = RunId.safeParse(id).success && existsSync(home.path('runs', id, 'run.json'));
    return exists ? new RunFolder(home, id) : undefined;
  }

  static open(home: Home, id: string): RunFolder {
    const run = RunFolder.find(home, id);
    if (run) return run;
    const suggestion = didYouMean(id, RunFolder.ids(home)) ?? '`headrace runs` lists them';
    throw new UserError('unknown-run', `there is no run "${id}" in ${home.root}`, undefined, suggestion);
  }

  static ids(home: Home): string[] {
    return listFolder(home.path('runs'));
  }

  /**
   * Freezes a graph as run `id`. If that run exists already, it is returned as it is, so two callers cannot make two.
   * `env` is what its steps will see; without it they see the worker's.
   */
  static freeze(home: Home, id: string, graph: Graph, options: RunOptions, env?: Env): RunFolder {
    const draft = join(home.create('runs'), PRIVATE_PREFIX + randomToken());
    const { version, digest } = currentBuild();
    const record: RunRecord = {
      version: RECORD_VERSION,
      runId: RunId.parse(id),
      format: graph.format,
      spec: graph.spec,
      title: graph.title,
      status: 'running',
      options,
      versions: {
        headrace: version,
        build: digest,
        node: process.version,
        platform: `${process.platform}-${process.arch}`,
      },
      startedAt: new Date().toISOString(),
      diagnostics: [],
    };
    try {
      mkdirSync(join(draft, 'spec'), { recursive: true });
      writeFileSync(join(draft, 'spec', basename(graph.spec)), graph.specText);
      writeJson(join(draft, 'graph.json'), graph, { durable: true });
      writeJson(join(draft, 'run.json'), record, { durable: true });
      if (env) writeJson(join(draft, 'environment.json'), env, { durable: true, mode: 0o600 });
      renameSync(draft, home.path('runs', id));
    } catch (error) {
      remove(draft);
      if (!['ENOTEMPTY', 'EEXIST', 'EPERM'].includes(systemCode(error) ?? '')) throw error;
    }
    return RunFolder.open(home, id);
  }

  path(...below: string[]): string {
    return this.home.path('runs', this.id, ...below);
  }

  get graph(): Graph {
    this.loadedGraph ??= this.required('graph.json', Graph);
    return this.loadedGraph;
  }

  /** Read afresh each time: other processes change it. */
  record(): RunRecord {
    return this.required('run.json', RunRecord);
  }

  /** For listings, where one damaged record must not hide the rest. */
  readableRecord(): RunRecord | undefined {
    return readJson(this.path('run.json'), RunRecord);
  }

  /** The submitter's environment. It may hold secrets, so it is kept only while the run lasts. */
  storedEnv(): Env | undefined {
    return readJson(this.path('environment.json'), StoredEnv);
  }

  end(record: RunRecord): void {
    remove(this.path('environment.json'));
    remove(this.path('progress'));
    writeJson(this.path('run.json'), record, { durable: true });
  }

  indexOf(stepId: string): number {
    this.indices ??= new Map(this.graph.steps.map((step, index) => [step.id, index]));
    const index = this.indices.get(stepId);
    if (index === undefined) throw new Error(`run ${this.id} has no step "${stepId}"`);
    return index;
  }

  outcome(index: number): StepOutcome | undefined {
    return readJson(this.path('steps', `${index}.json`), StepOutcome);
  }

  saveOutcome(index: number, outcome: StepOutcome, { durable = false } = {}): void {
    writeJson(this.path('steps', `${index}.json`), outcome, { durable });
  }

  /** What a step that has not succeeded has to show so far. */
  interim(index: number): StepYield | undefined {
    return readJson(this.path('interim', `${index}.json`), StepYield);
  }

  saveInterim(index: number, interim: StepYield): void {
    writeJson(this.path('interim', `${index}.json`), interim);
  }

  /** Indices of the steps that have ended. */
  settledSteps(): number[] {
    return listFolder(this.path('steps')).map((name) => Number.parseInt(name, 10));
  }

  /** Indices of the steps that some worker has taken up; some may have ended since. */
  startedSteps(): number[] {
    const names = [...listFolder(this.path('attempts')), ...listFolder(this.path('progress'))];
    return [...new Set(names.map((name) => Number.parseInt(name, 10)))].filter(Number.isInteger);
  }

  progress(index: number): Progress | undefined {
    return readJson(this.path('progress', `${index}.json`), Progress);
  }

  saveProgress(index: number, progress: Progress): void {
    writeJson(this.path('progress', `${index}.json`), progress);
  }

  private required<Value>(name: string, schema: z.ZodType<Value>): Value {
    const value = readJson(this.path(name), schema);
    if (value !== undefined) return value;
    throw new UserError('unreadable-record', `${this.path(name)} is damaged, or was written by a newer headrace`);
  }
}
