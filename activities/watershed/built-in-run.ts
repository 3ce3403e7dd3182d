// One run on the built-in solver.
import { builtInOutputs, type BuiltInModel, writesGrassGrids } from '../../specs/gssha/built-in.js';
import type { ProjectReading } from '../../specs/gssha/reading.js';
import { floodMap, meanRain } from './details.js';
import { failedRun, type ForwardRun, type RunHost, type RunRequest } from './forward-run.js';
import { Simulation } from './solver/simulation.js';
import { gridRecorders } from './writers/grids.js';
import { HydrographRecorder } from './writers/hydrographs.js';
import { linkNodeRecorder } from './writers/link-node.js';
import { type Recorder, Sinks } from './writers/sinks.js';
import { summaryLines } from './writers/summary.js';

const PAUSE_EVERY_MS = 100;
/** Reading the clock after every step would slow a tiny grid. */
const CELLS_PER_CLOCK_CHECK = 4_000;

/** Advances to the end or for about `forMs`, and says whether the run is over. */
function advanceFor(simulation: Simulation, recorders: Recorder[], forMs: number): boolean {
  const stepsPerCheck = Math.ceil(CELLS_PER_CLOCK_CHECK / simulation.model.domain.cells.length);
  const untilMs = performance.now() + forMs;
  while (simulation.step < simulation.stepCount && !simulation.runoffIsOver) {
    simulation.advance();
    for (const recorder of recorders) recorder.sample();
    if (simulation.step % stepsPerCheck === 0 && performance.now() > untilMs) return false;
  }
  return true;
}

export async function runBuiltIn(
  reading: ProjectReading,
  model: BuiltInModel,
  request: RunRequest & { timeoutMs?: number },
  host: RunHost,
): Promise<ForwardRun> {
  const { project } = reading;
  const deadlineMs = performance.now() + (request.timeoutMs ?? Infinity);
  const quiet = project.has('QUIET', 'SUPER_QUIET', 'SUPPRESS_PRINTING');
  const simulation = new Simulation(model);
  const sinks = new Sinks(request.outputs || request.texts?.length ? builtInOutputs(reading) : [], request);
  try {
    const series = new HydrographRecorder(simulation, project, sinks);
    const recorders = [series, ...gridRecorders(simulation, sinks, writesGrassGrids(reading))];
    if (model.network && simulation.channels)
      recorders.push(linkNodeRecorder(simulation, model.network, simulation.channels, sinks));
    for (const recorder of recorders) recorder.sample();
    while (!advanceFor(simulation, recorders, Math.min(PAUSE_EVERY_MS, deadlineMs - performance.now()))) {
      if (performance.now() > deadlineMs)
        return { ...failedRun('the built-in solver ran out of time'), timedOut: true };
      if (!quiet) request.onProgress?.(simulation.timeS / 60, model.clock.durationS / 60);
      await host.pause();
    }
    const balance = simulation.balance();
    if (!Number.isFinite(balance.errorPercent))
      return failedRun('the solution is not a number: look for extreme values in the inputs');
    for (const recorder of recorders) recorder.finish();
    sinks.write('SUMMARY', () => summaryLines(simulation, project.file.path));
    const { greatestDepthM } = simulation.overland;
    return {
      status: 'completed',
      flowUnit: project.has('QOUT_CFS') ? 'ft3/s' : 'm3/s',
      events: [series.event],
      hydrographs: series.hydrographs,
      balance,
      warnings: overtoppingWarnings(simulation),
      texts: sinks.texts,
      details: request.detailed
        ? { rain: meanRain(model), flood: floodMap(model, (cell) => greatestDepthM[cell]) }
        : undefined,
    };
  } finally {
    sinks.close();
  }
}

function overtoppingWarnings({ model: { network }, channels }: Simulation): string[] {
  if (!network || !channels) return [];
  const overtopped = network.links.filter(({ sections }, link) =>
    sections
      .slice(0, -1)
      .some(({ bankfullDepthM }, node) => channels.greatestDepthM[network.firstReach[link] + node] > bankfullDepthM),
  );
  if (overtopped.length === 0) return [];
  const links = overtopped
    .map(({ number }) => number)
    .slice(0, 10)
    .join(', ');
  return [
    `water rose above BANKFULL_DEPTH in link ${links}; the built-in solver continues the channel's sides upwards`,
  ];
}
