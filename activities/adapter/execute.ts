// The adapter: gives every step reuse, a private folder, checkpoints and atomic publishing.
import { existsSync } from 'node:fs';
import { z } from 'zod';
import type { Preparation, StepsReply, TaskRequest } from '../../compiler/dispatch.js';
import { displayPath, UserError } from '../../specs/shared/diagnostics.js';
import { loadHandler } from '../handlers.js';
import { ensureFolder, readJson, remove, writeJson } from '../state/files.js';
import { type StepOutcome, stepOutcome, succeeded } from '../state/records.js';
import type { StepOutput } from '../step.js';
import { type AttemptRank, AttemptReplaced } from './attempt.js';
import { type Channel, checkpointPath } from './context.js';
import type { OpenRun } from './open-run.js';
import {
  ABSENT,
  CACHE_OFF,
  digestResources,
  Identity,
  judgeReuse,
  rememberSuccess,
  resourceKey,
  UNCHANGED,
} from './reuse.js';
import { inAttempt, publishOutput, type Workplace } from './workplace.js';

const Decision = z.object({ identity: Identity, reason: z.string(), startedAt: z.number() });
type Decision = z.infer<typeof Decision>;

/** A shorter step is cheaper to repeat after a power cut than to flush every time. */
const FLUSH_AFTER_MS = 250;

const decisionPath = (run: OpenRun, index: number): string => run.folder.path('decisions', `${index}.json`);

/** Settles the step as reused if it can be; otherwise says why it must run. */
export async function decide(run: OpenRun, index: number): Promise<Decision | StepOutcome> {
  const surroundings = run.surroundings(index);
  const { step } = surroundings;
  // A bare Temporal client must not be able to run a step out of turn.
  for (const need of step.needs) run.successOf(need);
  const startedAt = Date.now();
  const identity = await run.identify(index);
  const missing = step.reads.find((read) => !read.optional && identity.inputs[resourceKey(read)] === ABSENT);
  if (missing) {
    const [code, what] = missing.type === 'table' ? ['table-missing', 'table '] : ['input-missing', ''];
    throw new UserError(code, `${what}${displayPath(missing.name)} does not exist`, missing.source ?? step.source);
  }
  const { reason, reuse } = run.options.cache ? await judgeReuse(surroundings, identity) : { reason: CACHE_OFF };
  if (!reuse) return { identity, reason, startedAt };
  const outcome = stepOutcome('reused', reason, { ...reuse, inputs: identity.inputs });
  run.folder.saveOutcome(index, outcome);
  return outcome;
}

/** For a step with a driver: decides once, so that all its tasks share one identity. */
export async function prepareStep(
  run: OpenRun,
  request: TaskRequest,
  rank: AttemptRank,
  channel: Channel,
): Promise<Preparation> {
  const { step: index } = request;
  const { graph, step } = run.surroundings(index);
  if (succeeded(run.folder.outcome(index))) return 'reused';
  if (!existsSync(decisionPath(run, index))) {
    const decision = await decide(run, index);
    if ('status' in decision) return 'reused';
    writeJson(decisionPath(run, index), decision, { durable: true });
    ensureFolder(run.folder.path('attempts', String(index)));
    run.log.info({ step: step.id }, `started: ${decision.reason}`);
  }
  const { tasks } = await loadHandler(graph.format, step.kind);
  const isQuick = 'isQuick' in tasks && (await executeTask(run, { ...request, task: 'isQuick' }, rank, channel));
  return isQuick ? 'quick' : 'driven';
}

export async function executeStep(
  run: OpenRun,
  index: number,
  rank: AttemptRank,
  channel: Channel,
): Promise<StepsReply[number]> {
  const { graph, step } = run.surroundings(index);
  const outcome =
    run.folder.outcome(index) ??
    (await inAttempt(run, String(index), rank, channel, async (equip) => {
      const decision = readJson(decisionPath(run, index), Decision) ?? (await decide(run, index));
      if ('status' in decision) return decision;
      const workplace = equip(index, decision.identity);
      if (!existsSync(decisionPath(run, index))) workplace.context.log.info(`started: ${decision.reason}`);
      const output = await (await loadHandler(graph.format, step.kind)).run(step.params, workplace.context);
      return complete(run, index, decision, workplace, output);
    }));
  return { index, status: succeeded(outcome) ? outcome.status : 'failed', durationMs: outcome.durationMs };
}

async function complete(
  run: OpenRun,
  index: number,
  decision: Decision,
  workplace: Workplace,
  output: StepOutput,
): Promise<StepOutcome> {
  const { context, attempt, publication } = workplace;
  const { step } = context;
  const { inputs } = decision.identity;
  publication.assertWritten(step.writes);
  const rewritten = new Set(step.writes.map(resourceKey));
  const files = step.reads.filter((read) => read.type === 'file' && !rewritten.has(read.name));
  const changed = Object.entries(await digestResources(files, context)).find(([key, digest]) => inputs[key] !== digest);
  if (changed)
    context.warn('input-changed', `${changed[0]} changed while step ${step.id} ran; the next run will repeat the step`);

  const stepYield = await publishOutput(workplace, output);
  const durationMs = Date.now() - decision.startedAt;
  const details = { ...stepYield, inputs, durationMs };
  const outcome = output.reused
    ? stepOutcome('reused', UNCHANGED, details)
    : stepOutcome('ran', decision.reason, details);
  attempt.assertCurrent();
  if (!changed) rememberSuccess(context, decision.identity, stepYield);
  run.folder.saveOutcome(index, outcome, { durable: durationMs > FLUSH_AFTER_MS });
  remove(checkpointPath(run, index, decision.identity));
  context.log.info(`${outcome.status} in ${durationMs} ms`);
  return outcome;
}

/** One call of a driver. What it stages is published when it returns. */
export async function executeTask(
  run: OpenRun,
  request: TaskRequest,
  rank: AttemptRank,
  channel: Channel,
): Promise<unknown> {
  const { step: index, task, key, input } = request;
  const { graph, step } = run.surroundings(index);
  const { tasks } = await loadHandler(graph.format, step.kind);
  const decision = readJson(decisionPath(run, index), Decision);
  if (!decision || !Object.hasOwn(tasks, task))
    throw new UserError('unknown-task', `step ${step.id} has no open task "${task}"`);
  if (succeeded(run.folder.outcome(index))) throw new AttemptReplaced();
  return inAttempt(run, `${index}.${task}.${key}`, rank, channel, async (equip) => {
    const workplace = equip(index, decision.identity);
    const result = await tasks[task](step.params, workplace.context, input);
    const interim = workplace.interims.at(-1);
    if (interim) run.folder.saveInterim(index, await publishOutput(workplace, interim));
    else await workplace.publication.publish();
    return result;
  });
}
