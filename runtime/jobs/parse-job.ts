import { z } from 'zod';
import { didYouMean } from '../../specs/shared/suggest.js';
import { CreationJob, type JobKind, JobRefused, type Problem, ReprojectionJob, type ResolvedJob } from './protocol.js';

function wording(issue: z.core.$ZodRawIssue): string | undefined {
  // The finished issue no longer knows its schema, so the keys that it allows travel in the message.
  if (issue.code === 'unrecognized_keys' && issue.inst instanceof z.ZodObject)
    return Object.keys(issue.inst.shape).join(', ');
  return issue.input === undefined ? 'is missing' : undefined;
}

function problemsOf(issue: z.core.$ZodIssue): Problem[] {
  const path = issue.path.filter((part) => typeof part !== 'symbol');
  if (issue.code !== 'unrecognized_keys') return [{ code: 'bad-job', message: issue.message, path }];
  return issue.keys.slice(0, 10).map((key) => ({
    code: 'bad-job',
    message: 'is not a key here',
    path: [...path, key],
    suggestion: didYouMean(key, issue.message.split(', ')) ?? `the keys are ${issue.message}`,
  }));
}

export const kindOfJob = (job: unknown): JobKind =>
  typeof job === 'object' && job !== null && 'models' in job ? 'reprojection' : 'creation';

/** Checks a job's shape and applies its defaults. */
export function parseJob(kind: JobKind, job: unknown): ResolvedJob {
  const { data, error } = (kind === 'creation' ? CreationJob : ReprojectionJob).safeParse(job, { error: wording });
  if (error) throw new JobRefused(error.issues.flatMap(problemsOf));
  return data;
}
