// A GSSHA project as a model, on the built-in solver or the user's executable.
import { join } from 'node:path';
import type { GsshaModel as GsshaSpec } from '../../../compiler/calibration/kinds.js';
import type { Point } from '../../../numerics/optimisers/method.js';
import { inputValues } from '../../../specs/calibration/pst-parameters.js';
import { UserError } from '../../../specs/shared/diagnostics.js';
import { formatFigure } from '../../report/figures.js';
import { remove } from '../../state/files.js';
import type { Figure } from '../../state/records.js';
import type { CompletedRun, FailedRun, RunRequest } from '../../watershed/forward-run.js';
import { type PreparedModel, prepareModel } from '../../watershed/prepare.js';
import type { Failure, Success, TrialResult } from '../store/records.js';
import { eventCost, pairEvents } from './event-scoring.js';
import { type Destination, type Model, type Pair, type RunHost, type Showing, unusableOutput } from './model.js';
import { scoreReadings } from './pest-scoring.js';
import { PostCommand } from './post-command.js';
import { moveFolder } from './run-folders.js';

interface Attempted {
  result: TrialResult;
  run?: CompletedRun;
  pairs?: Pair[];
}

export class GsshaModel implements Model {
  readonly costName: string;
  readonly residualsAreErrors = true;
  private readonly prepared: PreparedModel;

  constructor(
    private readonly spec: GsshaSpec,
    private readonly setting: { timeoutMs?: number; frozenFolder: string },
  ) {
    this.costName = spec.objective.type === 'pest' ? 'phi' : 'cost';
    this.prepared = prepareModel({ ...spec.project, timeoutMs: setting.timeoutMs });
  }

  async run(point: Point, host: RunHost, keepFailedIn: string): Promise<TrialResult> {
    return (await this.attempt(point, host, keepFailedIn)).result;
  }

  async show(point: Point, host: RunHost, destination: Destination): Promise<Showing> {
    const { result, run, pairs } = await this.attempt(point, host, destination.folder, destination);
    const figures = this.spec.objective.type === 'events' ? (pairs ?? []).map(errorFigure) : [];
    return {
      result,
      figures,
      pairs,
      warnings: run?.warnings,
      flows: run && { ...run.hydrographs, unit: run.flowUnit },
    };
  }

  private async attempt(
    point: Point,
    host: RunHost,
    keepFailedIn: string,
    destination?: Destination,
  ): Promise<Attempted> {
    const { objective, prefix } = this.spec;
    const outputs: RunRequest['outputs'] = destination && { prefix, stage: destination.stage };
    if (objective.type === 'events') {
      const run = await this.prepared.run({ values: point, outputs, keepFailedIn }, host);
      return judged(run, ({ events }) => {
        const pairs = pairEvents(objective, events);
        return {
          pairs,
          result: { status: 'ok', cost: eventCost(pairs), simulated: pairs.map(({ simulated }) => simulated) },
        };
      });
    }

    const values = inputValues(objective.inputs, point);
    const names = objective.readings.map(({ output }) => output);
    const scored = (texts: Record<string, string>): { result: Success; pairs: Pair[] } => {
      const result = scoreReadings(objective, point, texts);
      const pairs = objective.observations.map(({ name, value, weight }, row) => ({
        name,
        observed: value,
        simulated: result.simulated[row],
        weight,
      }));
      return { result, pairs };
    };
    if (!objective.post)
      return judged(await this.prepared.run({ values, outputs, texts: names, keepFailedIn }, host), ({ texts }) =>
        scored(texts),
      );

    const post = new PostCommand(objective.post, join(host.scratchFolder(), 'post'), this.setting);
    const run = await this.prepared.run(
      { values, outputs: { prefix, stage: (path) => post.stage(path) }, keepFailedIn },
      host,
    );
    const failure = run.status === 'completed' ? await post.run(host) : undefined;
    const attempted = failure ? { result: failure } : judged(run, () => scored(post.textsOf(names)));
    const { result } = attempted;
    if (run.status === 'failed' || (result.status === 'ok' && !destination)) remove(post.folder);
    else {
      if (destination) post.deliver(destination.stage);
      moveFolder(post.folder, keepFailedIn);
    }
    return run.status === 'completed' && result.status === 'failed'
      ? { result: { ...result, folder: keepFailedIn } }
      : attempted;
  }
}

function failureOf({ cause, exitCode, output, timedOut, keptFolder }: FailedRun): Failure {
  return { status: 'failed', reason: cause, exitCode, output, timedOut, folder: keptFolder };
}

/** `score` throws a UserError when the run's outputs give no cost. */
function judged(
  run: CompletedRun | FailedRun,
  score: (run: CompletedRun) => { result: Success; pairs: Pair[] },
): Attempted {
  if (run.status === 'failed') return { result: failureOf(run) };
  try {
    const scored = score(run);
    if (Number.isFinite(scored.result.cost)) return { ...scored, run };
    return { result: unusableOutput(`the cost is ${scored.result.cost}`, null, '') };
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    return { result: unusableOutput(error.diagnostics[0].message, null, '') };
  }
}

function errorFigure({ name, observed, simulated }: Pair): Figure {
  const percent = Math.round((10_000 * (simulated - observed)) / observed) / 100;
  const error = observed > 0 ? `${percent > 0 ? '+' : ''}${percent.toFixed(2)} %` : formatFigure(simulated - observed);
  return { label: `${name} error`, value: `${error} (${formatFigure(simulated)} against ${formatFigure(observed)})` };
}
