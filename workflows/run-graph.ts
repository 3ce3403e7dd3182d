import {
  ApplicationFailure,
  CancellationScope,
  CancelledFailure,
  continueAsNew,
  executeChild,
  isCancellation,
  scheduleActivity,
  setCurrentDetails,
  setDefaultSignalHandler,
  workflowInfo,
} from '@temporalio/workflow';
import type {
  Driver,
  FinishReply,
  Page,
  Preparation,
  RunInput,
  StepOutline,
  StepsReply,
  StepsRequest,
} from '../compiler/dispatch.js';
import { activityOptions, bookkeeping, callTask, failureMessage, summaryOf } from './calls.js';
import { escapeMarkdown, withoutCarets } from './markdown.js';
import { StepQueue } from './step-queue.js';

const DRIVER_WORKFLOWS: Record<Driver, string> = { parts: 'runParts', search: 'runSearch', nested: 'runNested' };
/** More than a page can schedule, so that sequence numbers keep growing across continue-as-new. */
const SEQUENCES_PER_STEP = 100_000;
const LISTED_STEPS = 20;

/** Walks a frozen graph, a page at a time. A failed step skips what depends on it; other branches finish. */
export async function runGraph(run: RunInput): Promise<FinishReply> {
  const { runId, fromStep = 0 } = run;
  const scope = CancellationScope.current();
  let nextStep: number | undefined;
  let problem: string | undefined;
  try {
    const page = await bookkeeping(run, 'Find the steps that must run').openPage({ runId, fromStep });
    await walk(run, page, scope);
    nextStep = page.nextStep;
  } catch (error) {
    if (!isCancellation(error)) problem = failureMessage(error);
  }
  const cancelled = scope.consideredCancelled;
  if (nextStep !== undefined && !cancelled) return continueAsNew<typeof runGraph>({ ...run, fromStep: nextStep });

  const reply = await CancellationScope.nonCancellable(() =>
    bookkeeping(run, 'Close the run and write its report').finishRun({ runId, cancelled, problem }),
  );
  const figures = Object.entries(reply.figures).map(
    ([label, value]) => `- ${escapeMarkdown(label)}: ${escapeMarkdown(value)}`,
  );
  const message = reply.message && withoutCarets(reply.message);
  setCurrentDetails([`**Run ${reply.status}**`, '', escapeMarkdown(message ?? ''), '', ...figures].join('\n'));
  if (reply.status === 'cancelled' && cancelled)
    throw new CancelledFailure('the run was cancelled; its checkpoints are kept');
  if (reply.status === 'completed') return reply;
  const failure = ApplicationFailure.nonRetryable(message ?? `the run ${reply.status}`, 'RunFailed');
  failure.stack = '';
  throw failure;
}

async function walk(run: RunInput, page: Page, scope: CancellationScope): Promise<void> {
  const queue = new StepQueue(page.steps, run.jobs);
  const inFlight = new Map<StepOutline, Promise<void>>();
  const progress = new Map<number, string>();
  const failed: StepOutline[] = [];
  let left = page.steps.length + page.stepCount - (page.nextStep ?? page.stepCount);
  let sequence = (run.fromStep ?? 0) * SEQUENCES_PER_STEP;

  const describe = (): void => {
    const line = (step: StepOutline, state: string): string =>
      `- **${escapeMarkdown(step.id)}** ${escapeMarkdown(state)}`;
    const running = [...inFlight.keys()].map((step) => line(step, progress.get(step.index) ?? step.summary));
    const lines = [...failed.map((step) => line(step, 'failed')), ...running].slice(0, LISTED_STEPS);
    setCurrentDetails([`${page.stepCount - left} of ${page.stepCount} steps done`, '', ...lines].join('\n'));
  };
  // Every signal is progress. Its name is for the UI's timeline.
  setDefaultSignalHandler((_name, index, message) => {
    progress.set(Number(index), String(message).slice(0, 200));
    describe();
  });

  const settle = async (batch: StepOutline[]): Promise<void> => {
    const reply = await runBatch(run, batch, sequence++);
    reply.forEach(({ status, durationMs }, position) => {
      if (status === 'failed') return void failed.push(batch[position]);
      queue.succeed(batch[position], durationMs);
      left--;
    });
    queue.giveBack(batch.slice(reply.length));
    inFlight.delete(batch[0]);
  };

  for (;;) {
    while (inFlight.size < run.jobs && !scope.consideredCancelled) {
      const batch = queue.take();
      if (batch.length === 0) break;
      inFlight.set(batch[0], settle(batch));
    }
    describe();
    if (inFlight.size === 0) return;
    await Promise.race(inFlight.values());
  }
}

/** Resolves even when the step fails or is cancelled, so that the walk can wait for the others. */
async function runBatch(run: RunInput, batch: StepOutline[], sequence: number): Promise<StepsReply> {
  const [step] = batch;
  try {
    if (step.driver && (await drive(run, step, step.driver)) === 'reused')
      return [{ index: step.index, status: 'reused', durationMs: 0 }];
    const request: StepsRequest = { runId: run.runId, steps: batch.map(({ index }) => index), sequence };
    const alone = step.id === step.kind ? step.summary : `${step.id}: ${step.summary}`;
    const summary = batch.length > 1 ? `${step.id} and ${batch.length - 1} more short steps` : alone;
    return await scheduleActivity<StepsReply>(step.kind, [request], activityOptions(run, step.queue, summary));
  } catch (error) {
    if (isCancellation(error) && CancellationScope.current().consideredCancelled) return [];
    const failure = { runId: run.runId, step: step.index, message: failureMessage(error) };
    await CancellationScope.nonCancellable(() =>
      bookkeeping(run, `Record that ${step.id} failed`).recordFailure(failure),
    );
    return [{ index: step.index, status: 'failed', durationMs: 0 }];
  }
}

async function drive(run: RunInput, step: StepOutline, driver: Driver): Promise<Preparation> {
  const summary = `${step.id}: see whether it must run`;
  const preparation = await callTask<Preparation>({ run, step }, { task: 'prepare', summary, queue: 'light' });
  if (preparation !== 'driven') return preparation;
  await executeChild(DRIVER_WORKFLOWS[driver], {
    workflowId: `${workflowInfo().workflowId.slice(0, 160)}/${step.index}-${step.id.slice(0, 60)}`,
    args: [{ run, step: { ...step, needs: [] } }],
    staticSummary: summaryOf(`${step.id}: ${step.summary}`),
    typedSearchAttributes: workflowInfo().typedSearchAttributes,
  });
  return 'driven';
}
