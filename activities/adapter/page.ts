import type { Page, StepOutline } from '../../compiler/dispatch.js';
import { loadKind } from '../../compiler/formats.js';
import { loadHandler } from '../handlers.js';
import { stepOutcome, succeeded } from '../state/records.js';
import { decide } from './execute.js';
import type { OpenRun } from './open-run.js';
import { hasRunBefore } from './reuse.js';

/** Keeps a page under Temporal's limits on one payload and on one history. */
const PAGE_STEPS = 1_000;
const PAGE_CHARACTERS = 400_000;

/** Settles a step as skipped if something that it needs did not succeed. Returns whether it did. */
export function skipIfBlocked(run: OpenRun, index: number): boolean {
  const { folder } = run;
  for (const id of folder.graph.steps[index].needs) {
    const outcome = folder.outcome(folder.indexOf(id));
    if (outcome?.status !== 'failed' && outcome?.status !== 'skipped') continue;
    folder.saveOutcome(
      index,
      stepOutcome('skipped', outcome.status === 'failed' ? `step ${id} failed` : outcome.reason),
    );
    return true;
  }
  return false;
}

async function reuseAtOnce(run: OpenRun, index: number): Promise<boolean> {
  if (!run.options.cache || !hasRunBefore(run.surroundings(index))) return false;
  // A fault is left for the step's own activity to meet, where it is retried and reported properly.
  const decision = await decide(run, index).catch(() => undefined);
  return decision !== undefined && 'status' in decision && succeeded(decision);
}

async function isPlainlyQuick(run: OpenRun, index: number): Promise<boolean> {
  const surroundings = run.surroundings(index);
  const { graph, step } = surroundings;
  // As above, a fault is left for the step.
  return loadHandler(graph.format, step.kind)
    .then((handler) => handler.isPlainlyQuick(step.params, surroundings))
    .catch(() => false);
}

/** The next steps to run. Those that can be reused are settled here, so an unchanged graph costs one activity. */
export async function openPage(run: OpenRun, fromStep: number): Promise<Page> {
  const { folder } = run;
  const { steps, format } = folder.graph;
  const outlines = new Map<string, StepOutline>();
  const page = (nextStep?: number): Page => ({ steps: [...outlines.values()], stepCount: steps.length, nextStep });
  let characters = 0;
  for (let index = fromStep; index < steps.length; index++) {
    if (outlines.size >= PAGE_STEPS || characters >= PAGE_CHARACTERS) return page(index);
    if (folder.outcome(index) || skipIfBlocked(run, index)) continue;
    const { id, kind, summary } = steps[index];
    const needs = steps[index].needs.flatMap((need) => outlines.get(need)?.index ?? []);
    if (needs.length === 0 && (await reuseAtOnce(run, index))) continue;
    const { queue, driver: usual } = await loadKind(format, kind);
    const driver = usual && (await isPlainlyQuick(run, index)) ? undefined : usual;
    const outline = { index, id: id.slice(0, 120), kind, summary: summary.slice(0, 160), queue, driver, needs };
    characters += JSON.stringify(outline).length;
    outlines.set(id, outline);
  }
  return page();
}
