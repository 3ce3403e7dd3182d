import { assertDeliverable } from '../../activities/adapter/delivery.js';
import type { OpenRun } from '../../activities/adapter/open-run.js';
import { nestedRunId } from '../../activities/pipeline/spec.js';
import { compileHost } from '../../activities/state/compile-host.js';
import { RunFolder } from '../../activities/state/run-folder.js';
import type { ChildRun } from '../../compiler/child-dispatch.js';
import { specKind } from '../../compiler/pipeline/kinds.js';
import { compileNested } from '../../compiler/pipeline/nested-compile.js';
import { formatDiagnostic, UserError } from '../../specs/shared/diagnostics.js';
import { describeRun } from '../temporal/describe-run.js';
import { graphOf } from './compile.js';
import { inputOf, runningRuns } from './launch.js';
import { ancestorsOf } from './lineage.js';
import { assertNoRival } from './submit.js';

export const childRunOf = (run: RunFolder): ChildRun => ({ input: inputOf(run), description: describeRun(run) });

/** Compiles the spec of a `spec` step, now that the steps before it have run, and freezes it as a run of its own. */
export async function freezeNested(parent: OpenRun, index: number): Promise<ChildRun> {
  const { home, env, graph, step } = parent.surroundings(index);
  if (graph.format !== 'pipeline' || step.kind !== specKind.name || parent.folder.record().status !== 'running')
    throw new UserError('unknown-task', `step ${step.id} has no spec to start`);
  for (const need of step.needs) parent.successOf(need);
  const id = nestedRunId(parent.folder, step.id);
  const frozen = RunFolder.find(home, id);
  if (frozen) return childRunOf(frozen);

  const { jobs, cache, force } = parent.options;
  const compilation = await compileNested(specKind.params.parse(step.params), { force }, compileHost(home, env));
  const nested = graphOf(compilation);
  for (const remark of compilation.diagnostics) parent.log.warn({ step: step.id }, formatDiagnostic(remark));
  if (nested.delivery) assertDeliverable(home, nested.delivery, force);
  const family = new Set([parent.folder.id, ...ancestorsOf(parent.folder).map(({ run }) => run.id)]);
  assertNoRival(
    nested,
    runningRuns({ home }).filter((run) => !family.has(run.id)),
  );
  const options = {
    jobs: Math.min(jobs, nested.jobs ?? jobs),
    cache,
    force,
    parent: parent.folder.id,
    parentStep: index,
  };
  parent.log.info({ step: step.id }, `runs as ${id}`);
  return childRunOf(RunFolder.freeze(home, id, nested, options, parent.folder.storedEnv()));
}
