// The job API's services, without HTTP. Everything that it knows is on disk, so any server can answer for any job.
import { join } from 'node:path';
import { digestValue } from '../../activities/state/digest.js';
import { remove } from '../../activities/state/files.js';
import { RunFolder } from '../../activities/state/run-folder.js';
import { check } from '../runs/compile.js';
import { cancel, status } from '../runs/manage.js';
import { revive } from '../runs/revive.js';
import { defaultJobs } from '../runs/submit.js';
import { type EnvOption, readSettings, type Settings } from '../settings.js';
import { ensureStack } from '../stack/control.js';
import { type CapabilityOptions, capabilitiesOf } from './capabilities.js';
import { chooseTasks } from './choose-tasks.js';
import { parseJob } from './parse-job.js';
import { planJob } from './plan.js';
import { infoOf, progressOf } from './progress.js';
import { type Capabilities, type JobInfo, type JobKind, type JobProgress, JobRefused, refusal } from './protocol.js';
import { newJobId, StoredJob } from './store.js';

export type JobServiceOptions = CapabilityOptions & EnvOption;

export interface ResultFile {
  /** `<task>/<file>`. */
  name: string;
  path: string;
  bytes: number;
}

export class JobService {
  readonly capabilities: Capabilities;
  private readonly settings: Settings;

  constructor(options: JobServiceOptions) {
    this.capabilities = capabilitiesOf(options);
    // Runs keep their submitter's environment, and have no use for the token.
    const settings = readSettings(options);
    const { HEADRACE_API_TOKEN: _token, ...env } = settings.env;
    this.settings = { ...settings, env };
  }

  /** Carries on the jobs that a crash or `headrace down` left unfinished. */
  async resume(): Promise<void> {
    for (const { id } of this.list().filter((job) => job.status === 'running'))
      await revive(this.settings, this.open(id).run);
  }

  /** `created` is false when the idempotency key names a job that was submitted before. */
  async submit(kind: JobKind, body: unknown, idempotencyKey?: string): Promise<{ job: JobProgress; created: boolean }> {
    const { home, cluster } = this.settings;
    const request = parseJob(kind, body);
    const requestDigest = digestValue(request);
    const id = newJobId(idempotencyKey);
    let job = StoredJob.find(home, id);
    const created = !job;
    if (!job) {
      const { document, inputs } = planJob(request, this.capabilities);
      if (!cluster) await ensureStack(this.settings, {});
      job = StoredJob.freeze(home, id, { ...document, requestDigest }, inputs);
    }
    if (job.document.requestDigest !== requestDigest) {
      throw refusal(
        'key-reused',
        `this idempotency key belongs to ${id}, which is another job`,
        'use a new key for each job',
      );
    }
    const run = RunFolder.find(home, id) ?? (await this.freezeRun(job));
    // The job is safe on disk by now. If Temporal does not answer, the next look at its progress starts it.
    if (run.record().status === 'running') await revive(this.settings, run).catch(() => undefined);
    return { job: progressOf(job, run), created };
  }

  /** Newest first. */
  list(): JobInfo[] {
    const { home } = this.settings;
    return StoredJob.all(home)
      .flatMap((job) => {
        const run = RunFolder.find(home, job.id);
        return run?.readableRecord() ? [infoOf(job, run)] : [];
      })
      .sort((a, b) => b.submittedAt.localeCompare(a.submittedAt));
  }

  /** Looking at a job also repairs a crashed stack. */
  async progress(id: string): Promise<JobProgress> {
    const { job, run } = this.open(id);
    await status(id, this.settings);
    return progressOf(job, run);
  }

  /** Waits until the job has stopped. The results of its finished tasks stay. */
  async cancel(id: string): Promise<JobProgress> {
    const { job, run } = this.open(id);
    await cancel(id, this.settings);
    return progressOf(job, run);
  }

  /** The files of these tasks, which must have finished; with none named, of every task that has. */
  results(id: string, taskIds: string[]): ResultFile[] {
    const { job, run } = this.open(id);
    return chooseTasks(progressOf(job, run), taskIds).flatMap((task) =>
      task.files.map(({ name, bytes }) => ({
        name: `${task.id}/${name}`,
        path: join(job.resultsOf(task.id), name),
        bytes,
      })),
    );
  }

  reportPath(id: string): string {
    const { report } = this.open(id).run.record();
    if (report === undefined) throw refusal('not-finished', `${id} has no report until it has ended`);
    return report;
  }

  private open(id: string): { job: StoredJob; run: RunFolder } {
    const job = StoredJob.find(this.settings.home, id);
    const run = job && RunFolder.find(this.settings.home, id);
    if (!job || !run) throw refusal('unknown-job', `there is no job "${id}"`);
    return { job, run };
  }

  /** The run takes the job's id, so that a repeated submission can never start a second one. */
  private async freezeRun(job: StoredJob): Promise<RunFolder> {
    const { home, env, cluster } = this.settings;
    const { graph, diagnostics } = await check(job.documentPath, { env, format: 'openmodeller' });
    if (graph) {
      const remarks = diagnostics.filter(({ code }) => code !== 'default-parameters');
      job.saveWarnings([...new Set(remarks.map(({ message }) => message))]);
      const options = { jobs: defaultJobs(this.settings, graph), cache: true, force: false };
      return RunFolder.freeze(home, job.id, graph, options, cluster ? undefined : env);
    }
    remove(job.folder);
    // Each species' tasks repeat the fault of an algorithm.
    const errors = new Map(
      diagnostics.filter(({ severity }) => severity === 'error').map((error) => [error.message, error]),
    );
    throw new JobRefused(
      [...errors.values()].map(({ message, suggestion }) => ({ code: 'bad-job', message, suggestion })),
    );
  }
}
