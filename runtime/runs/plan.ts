import { CACHE_OFF, hasRunBefore, identify, judgeReuse, NO_EARLIER_RESULT } from '../../activities/adapter/reuse.js';
import type { StepYield } from '../../activities/state/records.js';
import type { Surroundings } from '../../activities/step.js';
import type { Graph } from '../../compiler/graph.js';
import type { PlannedStep } from '../../compiler/render.js';
import { messageOf } from '../../specs/shared/diagnostics.js';
import { type EnvOption, readSettings } from '../settings.js';
import { compile, type SpecOptions } from './compile.js';

export interface Plan {
  steps: PlannedStep[];
}

interface CacheOption {
  /** False to plan as `--no-cache` would run. */
  cache?: boolean;
}

/** The steps of a spec, and why each would run. Works with no data present. */
export async function plan(spec: string, { cache, ...options }: SpecOptions & CacheOption = {}): Promise<Plan> {
  return planGraph(await compile(spec, { ...options, checkInputs: false }), { env: options.env, cache });
}

export async function planGraph(
  graph: Graph,
  { cache = true, ...options }: EnvOption & CacheOption = {},
): Promise<Plan> {
  const { home, env } = readSettings(options);
  const reused = new Map<string, StepYield>();
  const steps: PlannedStep[] = [];
  for (const step of graph.steps) {
    const { id, kind, needs, summary, source } = step;
    const { reason, reuse } = cache ? await foresee({ home, env, graph, step }, reused) : { reason: CACHE_OFF };
    if (reuse) reused.set(id, reuse);
    const [reads, writes] = [step.reads, step.writes].map((resources) => resources.map(({ name }) => name));
    steps.push({ id, kind, needs, summary, action: reuse ? 'reuse' : 'run', reason, reads, writes, source });
  }
  return { steps };
}

async function foresee(surroundings: Surroundings, reused: Map<string, StepYield>): ReturnType<typeof judgeReuse> {
  if (!hasRunBefore(surroundings)) return { reason: NO_EARLIER_RESULT };
  const pending = surroundings.step.needs.find((id) => !reused.has(id));
  if (pending !== undefined) return { reason: `step ${pending} runs first, and may change its inputs` };
  try {
    return await judgeReuse(
      surroundings,
      await identify(
        surroundings,
        (id) => reused.get(id) as StepYield,
        () => false,
      ),
    );
  } catch (error) {
    return { reason: `its inputs cannot be examined: ${messageOf(error).split('\n')[0]}` };
  }
}
