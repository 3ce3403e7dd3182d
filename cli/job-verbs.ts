// What each `headrace job` command does.
import { countOf, displayPath, UserError } from '../runtime/front.js';
import { JobClient } from '../runtime/jobs/client.js';
import { readJobFile } from '../runtime/jobs/job-file.js';
import type { Job, JobProgress } from '../runtime/jobs/protocol.js';
import { columns, EXIT, note, print, printDiagnostics, printJson } from './output.js';

interface Flags {
  server?: string;
  json?: boolean;
  key?: string;
  detach?: boolean;
  output?: string;
  task?: string[];
  force?: boolean;
}

const clientOf = ({ server }: Flags): JobClient => new JobClient({ url: server });

async function withJobFile<Result>(path: string, work: (job: Job) => Promise<Result>): Promise<Result> {
  const { job, diagnostics, placed } = await readJobFile(path);
  printDiagnostics(diagnostics);
  return work(job).catch((error: unknown) => Promise.reject(placed(error)));
}

function printJob(job: JobProgress, { json }: Flags): void {
  if (json) return printJson(job);
  const rows = job.tasks.map(({ id, status: state, progress, message, files }) => [
    '',
    id,
    state,
    `${progress}%`,
    state === 'finished' ? files.map(({ name }) => name).join(', ') : message,
  ]);
  print(`Job ${job.id} ${job.status}, ${job.progress}%\n${columns(rows)}`);
  for (const task of job.tasks) for (const warning of task.warnings) note(`warning: ${task.id}: ${warning}`);
}

/** Tells of each task as it ends, and sets the exit status. */
async function waitFor(id: string, flags: Flags): Promise<JobProgress> {
  const told = new Set<string>();
  process.once('SIGINT', () => {
    note(`The job goes on. \`headrace job cancel ${id}\` stops it.`);
    process.exit(EXIT.interrupted);
  });
  const job = await clientOf(flags).follow(id, {
    onNote: note,
    onProgress({ tasks }) {
      for (const task of tasks) {
        if (task.status === 'queued' || task.status === 'processing' || told.has(task.id)) continue;
        told.add(task.id);
        note(`${task.status.padEnd(9)} ${task.id} (${told.size} of ${tasks.length})`);
      }
    },
  });
  process.exitCode = job.status === 'completed' ? EXIT.done : job.status === 'failed' ? EXIT.failed : EXIT.interrupted;
  return job;
}

const savedLine = (paths: string[], folder: string): string =>
  `Saved ${countOf(paths.length, 'file')} in ${displayPath(folder)}`;

export async function capabilities(flags: Flags): Promise<void> {
  const offer = await clientOf(flags).capabilities();
  if (flags.json) return printJson(offer);
  const table = (items: { id: string }[], details: string[]): string =>
    columns(items.map(({ id }, index) => ['', id, details[index]]));
  const ids = (items: { id: string }[]): string => items.map(({ id }) => id).join(', ');
  print(
    `Datasets and their layers\n${table(
      offer.datasets,
      offer.datasets.map(({ layers }) => ids(layers)),
    )}`,
  );
  print(
    `Algorithms and their parameters\n${table(
      offer.algorithms,
      offer.algorithms.map(({ parameters }) => ids(parameters)),
    )}`,
  );
  print(`Output types: ${offer.outputTypes.join(', ')}`);
  print(`Limits: ${countOf(offer.limits.tasks, 'task')} and ${countOf(offer.limits.bodyBytes, 'byte')} a job`);
}

export async function check(flags: Flags, path: string): Promise<void> {
  const tasks = await withJobFile(path, (job) => clientOf(flags).check(job));
  if (flags.json) printJson({ ok: true, tasks });
  else print(`${displayPath(path)} is sound: ${countOf(tasks.length, 'task')}`);
}

export async function submit(flags: Flags, path: string): Promise<void> {
  const { detach, output, force } = flags;
  if (detach && output !== undefined)
    throw new UserError('bad-option', '--output waits for the results, so it cannot go with --detach');
  const client = clientOf(flags);
  const submitted = await withJobFile(path, (job) => client.submit(job, { idempotencyKey: flags.key }));
  for (const warning of submitted.warnings) note(`warning: ${warning}`);
  if (detach) return flags.json ? printJson(submitted) : print(submitted.id);
  note(`Submitted ${submitted.id} to ${client.url}`);
  const job = await waitFor(submitted.id, flags);
  if (output !== undefined && job.tasks.some((task) => task.status === 'finished')) {
    note(savedLine(await client.download(job.id, output, { force }), output));
  }
  printJob(job, flags);
}

export async function list(flags: Flags): Promise<void> {
  const jobs = await clientOf(flags).list();
  if (flags.json) printJson({ jobs });
  else print(columns(jobs.map((job) => [job.id, job.kind, job.status, job.submittedAt])) || 'There are no jobs.');
}

export async function status(flags: Flags, id: string): Promise<void> {
  printJob(await clientOf(flags).progress(id), flags);
}

export async function follow(flags: Flags, id: string): Promise<void> {
  printJob(await waitFor(id, flags), flags);
}

export async function cancel(flags: Flags, id: string): Promise<void> {
  printJob(await clientOf(flags).cancel(id), flags);
}

export async function download(flags: Flags, id: string): Promise<void> {
  const { output = id, task: tasks, force } = flags;
  const client = clientOf(flags);
  const lacking = tasks ? [] : (await client.progress(id)).tasks.filter((task) => task.status !== 'finished');
  const files = await client.download(id, output, { tasks, force });
  for (const task of lacking) note(`warning: ${task.id} has no results (${task.status}): ${task.message}`);
  if (flags.json) printJson({ files });
  else print(savedLine(files, output));
}
