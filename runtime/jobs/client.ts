// The client of `headrace serve`.
import { createHash, randomUUID } from 'node:crypto';
import { createReadStream, createWriteStream, existsSync, renameSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import type { z } from 'zod';
import { ensureFolder, PRIVATE_PREFIX, randomToken, remove } from '../../activities/state/files.js';
import { displayPath, messageOf, UserError } from '../../specs/shared/diagnostics.js';
import { chooseTasks } from './choose-tasks.js';
import { kindOfJob, parseJob } from './parse-job.js';
import { planJob } from './plan.js';
import {
  bodyTooLarge,
  Capabilities,
  DEFAULT_PORT,
  type Job,
  type JobInfo,
  JobList,
  JobProgress,
  JobRefused,
  Refusal,
} from './protocol.js';

export interface JobClientOptions {
  /** Default: HEADRACE_API_URL, else `http://127.0.0.1:8470`. */
  url?: string;
  /** Default: HEADRACE_API_TOKEN. */
  token?: string;
}

export interface FollowOptions {
  onProgress?: (job: JobProgress) => void;
  /** Told once each time that the server stops answering. */
  onNote?: (note: string) => void;
  /** How long to keep asking a server that does not answer. Default: five minutes. */
  patienceMs?: number;
  /** Stops the following, not the job. */
  signal?: AbortSignal;
}

export interface DownloadOptions {
  /** Default: every task that has finished. */
  tasks?: string[];
  /** Replace files that differ from the results. */
  force?: boolean;
}

const UNREACHABLE = 'server-unreachable';
const isPassing = (error: unknown): boolean =>
  error instanceof UserError && error.diagnostics[0].code.startsWith('server-');
const jobPath = (id: string): string => `jobs/${encodeURIComponent(id)}`;

export class JobClient {
  readonly url: string;
  private readonly token: string | undefined;

  constructor({ url = process.env.HEADRACE_API_URL, token = process.env.HEADRACE_API_TOKEN }: JobClientOptions = {}) {
    this.url = (url || `http://127.0.0.1:${DEFAULT_PORT}`).replace(/\/+$/, '');
    this.token = token || undefined;
    if (!/^https?:\/\//.test(this.url) || !URL.canParse(this.url)) {
      throw new UserError(
        'bad-option',
        `"${this.url}" is not a server's address`,
        undefined,
        `write it like http://127.0.0.1:${DEFAULT_PORT}`,
      );
    }
  }

  capabilities(): Promise<Capabilities> {
    return this.json('capabilities', Capabilities);
  }

  /** Judges a job by the server's own datasets, algorithms and limits, and returns its task ids. Throws `JobRefused`. */
  async check(job: Job): Promise<string[]> {
    const request = parseJob(kindOfJob(job), job);
    const capabilities = await this.capabilities();
    const { bodyBytes } = capabilities.limits;
    if (Buffer.byteLength(JSON.stringify(job)) > bodyBytes) throw bodyTooLarge(bodyBytes);
    return planJob(request, capabilities).document.tasks.map(({ id }) => id);
  }

  /** Checks, then submits. Submitting again with the same key returns the first job. */
  async submit(job: Job, { idempotencyKey = randomUUID() }: { idempotencyKey?: string } = {}): Promise<JobProgress> {
    await this.check(job);
    const headers = { 'content-type': 'application/json', 'idempotency-key': idempotencyKey };
    const send = (): Promise<JobProgress> =>
      this.json(`jobs/${kindOfJob(job)}`, JobProgress, { method: 'POST', headers, body: JSON.stringify(job) });
    // The key makes it safe to repeat a request whose answer was lost.
    return send().catch((error: unknown) => (isPassing(error) ? sleep(1_000).then(send) : Promise.reject(error)));
  }

  /** Newest first. */
  async list(): Promise<JobInfo[]> {
    return (await this.json('jobs', JobList)).jobs;
  }

  progress(id: string): Promise<JobProgress> {
    return this.json(jobPath(id), JobProgress);
  }

  cancel(id: string): Promise<JobProgress> {
    return this.json(`${jobPath(id)}/cancel`, JobProgress, { method: 'POST' });
  }

  /** Waits for a job to end, through restarts of the server. A failed job is a result, not an error. */
  async follow(
    id: string,
    { onProgress, onNote, patienceMs = 300_000, signal }: FollowOptions = {},
  ): Promise<JobProgress> {
    const began = Date.now();
    let silentSince: number | undefined;
    for (;;) {
      try {
        const job = await this.json(jobPath(id), JobProgress, { signal });
        onProgress?.(job);
        if (job.status !== 'running') return job;
        silentSince = undefined;
      } catch (error) {
        if (!isPassing(error) || Date.now() - (silentSince ?? Date.now()) >= patienceMs) throw error;
        if (silentSince === undefined) onNote?.(`Still waiting: ${this.url} does not answer`);
        silentSince ??= Date.now();
      }
      await sleep(Math.min(2_000, 100 + (Date.now() - began) / 20), undefined, { signal });
    }
  }

  /** Saves results as `<folder>/<task>/<file>`, each whole or not at all, and returns their paths. */
  async download(id: string, folder: string, { tasks = [], force = false }: DownloadOptions = {}): Promise<string[]> {
    const names = chooseTasks(await this.progress(id), tasks).flatMap((task) =>
      task.files.map(({ name }) => `${task.id}/${name}`),
    );
    for (const name of names) await this.save(`${jobPath(id)}/results/${name}`, resolve(folder, name), force);
    return names.map((name) => resolve(folder, name));
  }

  private async save(route: string, path: string, force: boolean): Promise<void> {
    const { body } = await this.request(route);
    const draft = join(ensureFolder(dirname(path)), PRIVATE_PREFIX + randomToken());
    try {
      await pipeline(body ?? [], createWriteStream(draft));
      if (!force && existsSync(path) && (await digestOf(path)) !== (await digestOf(draft))) {
        throw new UserError(
          'output-exists',
          `${displayPath(path)} exists already, with other content`,
          undefined,
          'choose another folder, or pass --force',
        );
      }
      renameSync(draft, path);
    } catch (error) {
      throw error instanceof TypeError ? this.unreachable(error) : error;
    } finally {
      remove(draft);
    }
  }

  private async json<Value>(route: string, schema: z.ZodType<Value>, init?: RequestInit): Promise<Value> {
    const text = await (
      await this.request(route, init)
    )
      .text()
      .catch((error: unknown) => Promise.reject(this.unreachable(error)));
    const { data } = schema.safeParse(jsonOrUndefined(text));
    if (data !== undefined) return data;
    throw new UserError('bad-answer', `${this.url} does not answer like headrace's job API`);
  }

  private async request(route: string, init: RequestInit = {}): Promise<Response> {
    const headers = new Headers(init.headers);
    if (this.token !== undefined) headers.set('authorization', `Bearer ${this.token}`);
    const response = await fetch(`${this.url}/${route}`, { ...init, headers, redirect: 'error' }).catch(
      (error: unknown) => {
        init.signal?.throwIfAborted();
        throw this.unreachable(error);
      },
    );
    if (response.ok) return response;
    const { data } = Refusal.safeParse(jsonOrUndefined(await response.text().catch(() => '')));
    if (data) throw new JobRefused(data.errors);
    throw new UserError(
      response.status >= 500 ? UNREACHABLE : 'bad-answer',
      `${this.url} answered with status ${response.status}`,
    );
  }

  private unreachable(error: unknown): UserError {
    const cause = messageOf((error instanceof Error && error.cause) || error);
    return new UserError(
      UNREACHABLE,
      `cannot reach ${this.url}: ${cause}`,
      undefined,
      'start `headrace serve`, or name a server with --server',
    );
  }
}

function jsonOrUndefined(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

async function digestOf(path: string): Promise<string> {
  const hash = createHash('sha256');
  await pipeline(createReadStream(path), hash);
  return hash.digest('hex');
}
