// Jobs on disk: a frozen document with its inputs, and the results that its run writes beside it.
import { randomBytes } from 'node:crypto';
import { renameSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { digestBytes } from '../../activities/state/digest.js';
import {
  listFolder,
  PRIVATE_PREFIX,
  randomToken,
  readJson,
  remove,
  writeAtomically,
} from '../../activities/state/files.js';
import type { Home } from '../../activities/state/home.js';
import { JobDocument, resultsFolderOf } from '../../specs/openmodeller/job.js';
import { systemCode } from '../../specs/shared/diagnostics.js';
import { JobId } from './protocol.js';

const DOCUMENT_NAME = 'job.json';
const WARNINGS_NAME = 'warnings.json';

/** With an idempotency key the id follows from it, so that two submissions meet in one folder. */
export function newJobId(idempotencyKey?: string): string {
  return `job-${idempotencyKey === undefined ? randomBytes(8).toString('hex') : digestBytes(idempotencyKey).slice(0, 16)}`;
}

export class StoredJob {
  private constructor(
    readonly id: string,
    readonly folder: string,
    readonly document: JobDocument,
  ) {}

  static find(home: Home, id: string): StoredJob | undefined {
    const document = JobId.safeParse(id).success
      ? readJson(home.path('jobs', id, DOCUMENT_NAME), JobDocument)
      : undefined;
    return document && new StoredJob(id, home.path('jobs', id), document);
  }

  static all(home: Home): StoredJob[] {
    return listFolder(home.path('jobs')).flatMap((id) => StoredJob.find(home, id) ?? []);
  }

  /** All at once or not at all. If the id is taken, that job stays and is returned. `inputs` are texts by relative path. */
  static freeze(home: Home, id: string, document: JobDocument, inputs: Record<string, string>): StoredJob {
    const draft = join(home.create('jobs'), PRIVATE_PREFIX + randomToken());
    try {
      const files = { ...inputs, [DOCUMENT_NAME]: JSON.stringify(document, undefined, 1) };
      for (const [name, text] of Object.entries(files)) writeAtomically(join(draft, name), text, { durable: true });
      renameSync(draft, home.path('jobs', id));
    } catch (error) {
      remove(draft);
      if (!['ENOTEMPTY', 'EEXIST', 'EPERM'].includes(systemCode(error) ?? '')) throw error;
    }
    const job = StoredJob.find(home, id);
    if (!job) throw new Error(`${home.path('jobs', id)} is damaged`);
    return job;
  }

  get documentPath(): string {
    return join(this.folder, DOCUMENT_NAME);
  }

  /** What the compiler had to say of the job. */
  warnings(): string[] {
    return readJson(join(this.folder, WARNINGS_NAME), z.array(z.string())) ?? [];
  }

  saveWarnings(warnings: string[]): void {
    writeAtomically(join(this.folder, WARNINGS_NAME), JSON.stringify(warnings));
  }

  resultsOf(taskId: string): string {
    return join(this.folder, resultsFolderOf(taskId));
  }
}
