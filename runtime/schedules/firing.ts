// Turns one firing of a schedule into a frozen run. One whose spec does not compile leaves a failed run on record.
import { basename } from 'node:path';
import { assertDeliverable } from '../../activities/adapter/delivery.js';
import { compileHost } from '../../activities/state/compile-host.js';
import { digestValue } from '../../activities/state/digest.js';
import type { Home } from '../../activities/state/home.js';
import { redactor } from '../../activities/state/redact.js';
import { RunFolder } from '../../activities/state/run-folder.js';
import { runLogger } from '../../activities/state/run-log.js';
import type { Firing, FiringRequest } from '../../compiler/child-dispatch.js';
import { compileSpec } from '../../compiler/compile.js';
import { type Graph, GRAPH_VERSION } from '../../compiler/graph.js';
import { type Diagnostic, formatDiagnostic, UserError } from '../../specs/shared/diagnostics.js';
import { graphOf } from '../runs/compile.js';
import { runningRuns } from '../runs/launch.js';
import { childRunOf } from '../runs/nested.js';
import { assertNoRival, defaultJobs } from '../runs/submit.js';
import { zonedTime } from './calendar.js';
import { readSchedule, type StoredSchedule } from './store.js';

const asOfOf = ({ timeZone }: StoredSchedule, { nominalTime }: FiringRequest): string =>
  zonedTime(new Date(nominalTime), timeZone);

/** Such as `nightly-20260301-060000-9f2c`, in the schedule's time zone. */
function runIdOf(schedule: StoredSchedule, request: FiringRequest): string {
  const time = asOfOf(schedule, request).slice(0, 19).replace(/[-:]/g, '').replace('T', '-');
  return `${schedule.name}-${time}-${digestValue(request.firing).slice(0, 4)}`;
}

function firingOf(run: RunFolder, { timeoutMs }: StoredSchedule): Firing {
  return { runId: run.id, child: run.record().status === 'running' ? childRunOf(run) : undefined, timeoutMs };
}

/** Ends a run's record as failed, for a cause that lies in none of its steps. */
export function failRun(run: RunFolder, problems: Diagnostic[], env: StoredSchedule['env'] = process.env): void {
  const redact = redactor(env);
  const diagnostics = problems.map(({ message, source, ...rest }) => ({
    ...rest,
    message: redact(message),
    source: source && { ...source, text: redact(source.text) },
  }));
  for (const problem of diagnostics) runLogger(run, env).error(formatDiagnostic(problem));
  run.end({ ...run.record(), status: 'failed', endedAt: new Date().toISOString(), diagnostics });
}

export function failFiring(home: Home, request: FiringRequest, problems: Diagnostic[]): Firing {
  const schedule = readSchedule(home, request.schedule);
  const { name, format, spec, cache, env } = schedule;
  const empty: Graph = {
    version: GRAPH_VERSION,
    format,
    spec,
    specText: '',
    title: basename(spec),
    steps: [],
    messages: [],
  };
  const run = RunFolder.freeze(home, runIdOf(schedule, request), empty, {
    jobs: 1,
    cache,
    force: false,
    schedule: name,
  });
  failRun(run, problems, env);
  return firingOf(run, schedule);
}

export async function freezeFiring(home: Home, request: FiringRequest): Promise<Firing> {
  const schedule = readSchedule(home, request.schedule);
  const { name, spec, options, cache, env } = schedule;
  const id = runIdOf(schedule, request);
  const frozen = RunFolder.find(home, id);
  // A run with no spec text is the start of a failure's record, cut short by a crash.
  if (frozen && (frozen.graph.specText !== '' || frozen.record().status !== 'running'))
    return firingOf(frozen, schedule);
  try {
    if (frozen) throw new UserError('firing-failed', 'the spec could not be compiled');
    const asOf = asOfOf(schedule, request);
    const compilation = await compileSpec(spec, { ...options, asOf }, compileHost(home, env ?? process.env));
    const graph = graphOf(compilation);
    if (graph.delivery) assertDeliverable(home, graph.delivery, options.force);
    assertNoRival(graph, runningRuns({ home }));
    const jobs = schedule.jobs ?? defaultJobs(schedule, graph);
    const run = RunFolder.freeze(home, id, graph, { jobs, cache, force: options.force, schedule: name }, env);
    const log = runLogger(run, env ?? process.env);
    log.info(`schedule ${name} fired as of ${asOf}`);
    for (const remark of compilation.diagnostics) log.warn(formatDiagnostic(remark));
    return firingOf(run, schedule);
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    return failFiring(home, request, error.diagnostics);
  }
}
