// Decides which faults are worth another attempt. Only faults are counted, so a restart uses up nothing.
import { ApplicationFailure } from '@temporalio/common';
import { z } from 'zod';
import type { OpenRun } from '../../activities/adapter/open-run.js';
import { readJson, writeJson } from '../../activities/state/files.js';
import { stepOutcome } from '../../activities/state/records.js';
import { redactor } from '../../activities/state/redact.js';
import { Diagnostic, formatDiagnostic } from '../../specs/shared/diagnostics.js';
import { withoutCarets } from '../../workflows/markdown.js';
import type { Fault } from './protocol.js';

const ATTEMPTS: Record<Fault['cause'], number> = {
  user: 1,
  unexpected: 3,
  killed: 10,
  passing: 14,
  replaced: Infinity,
};
const LONGEST_DELAY_MS = 15_000;
/** Faults this far apart are not one trouble, and are counted afresh. */
const FORGET_AFTER_MS = 30 * 60_000;

const Tally = z.object({ count: z.number(), at: z.number() });

export function failure(
  message: string,
  type: string,
  options: { nonRetryable?: boolean; nextRetryDelay?: number },
): ApplicationFailure {
  const made = ApplicationFailure.create({ message: withoutCarets(message), type, ...options });
  // The UI would show the adapter's own stack, which says nothing of the cause.
  made.stack = '';
  return made;
}

function countFault(run: OpenRun, work: string, cause: Fault['cause']): number {
  const path = run.folder.path('faults', `${work}.${cause}.json`);
  const before = readJson(path, Tally);
  const count = before && Date.now() - before.at < FORGET_AFTER_MS ? before.count + 1 : 1;
  writeJson(path, { count, at: Date.now() });
  return count;
}

/** Marks a step as failed, unless it has ended already. Returns the diagnostics as text. */
export function failStep(run: OpenRun, index: number, problems: Diagnostic[]): string {
  const { step } = run.surroundings(index);
  const redact = redactor(run.env);
  const diagnostics = problems.map((problem) => {
    const source = problem.source ?? step.source;
    return { ...problem, message: redact(problem.message), source: { ...source, text: redact(source.text) } };
  });
  const text = diagnostics.map(formatDiagnostic).join('\n');
  if (run.folder.outcome(index)) return text;
  run.folder.saveOutcome(index, stepOutcome('failed', diagnostics[0].message.split('\n')[0], { diagnostics }), {
    durable: true,
  });
  run.log.error({ step: step.id }, text);
  return text;
}

/** What to tell Temporal. `index` is absent for bookkeeping, which belongs to no step. */
export function judgeFault(run: OpenRun, index: number | undefined, work: string, fault: Fault): ApplicationFailure {
  const message = redactor(run.env)(fault.message);
  if (fault.cause === 'replaced') {
    const over =
      run.folder.record().status !== 'running' || (index !== undefined && run.folder.outcome(index) !== undefined);
    return failure(message, 'AttemptReplaced', { nonRetryable: over });
  }
  const count = fault.cause === 'user' ? 1 : countFault(run, work, fault.cause);
  const step = index === undefined ? undefined : run.surroundings(index).step.id;
  if (count < ATTEMPTS[fault.cause]) {
    const delayMs = fault.cause === 'passing' ? Math.min(LONGEST_DELAY_MS, 500 * 2 ** count) : 1_000;
    const note = `trying again in ${delayMs / 1_000} s: ${message}`;
    run.log.warn({ step, stack: fault.stack }, note);
    if (index !== undefined) run.folder.saveProgress(index, { message: note });
    return failure(message, 'PassingFault', { nextRetryDelay: delayMs });
  }
  const tried = count > 1 ? ` (tried ${count} times)` : '';
  const diagnostics = fault.diagnostics ?? [{ severity: 'error', code: 'step-failed', message: message + tried }];
  const text = index === undefined ? message : failStep(run, index, diagnostics);
  return failure(text.slice(0, 3_000), 'StepFailed', { nonRetryable: true });
}
