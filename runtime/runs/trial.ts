// Runs one trial of a calibration alone, in this process, and keeps all its files.
import { basename, join, resolve } from 'node:path';
import { freezeInputs, openModel } from '../../activities/calibration/models/open.js';
import { Search, type Trial } from '../../activities/calibration/search.js';
import type { TrialResult } from '../../activities/calibration/store/records.js';
import { findSession, sessionName, storeFolder } from '../../activities/calibration/store/sessions.js';
import { sessionsIn, TrialStore } from '../../activities/calibration/store/trial-store.js';
import { runProcess } from '../../activities/process/run-process.js';
import { ensureFolder, listFolder, randomToken, remove } from '../../activities/state/files.js';
import type { Figure } from '../../activities/state/records.js';
import { RunFolder } from '../../activities/state/run-folder.js';
import type { RunHost } from '../../activities/watershed/forward-run.js';
import { Calibration, calibrateKind, scoreKind } from '../../compiler/calibration/kinds.js';
import { displayPath, UserError } from '../../specs/shared/diagnostics.js';
import { type EnvOption, readSettings } from '../settings.js';

export interface TrialOptions extends EnvOption {
  /** Needed when the run has several calibrations. */
  step?: string;
  /** Where to run it; it must be new or empty. Default: inside the run's record. */
  folder?: string;
  /** The model's standard output and error, as they come. */
  onOutput?: (text: string) => void;
}

export interface TrialReport {
  runId: string;
  trial: number;
  parameters: Record<string, number>;
  /** As the calibration recorded it, and as it went now. */
  recorded: TrialOutcome;
  now: TrialOutcome;
  figures: Figure[];
  folder: string;
}

export type TrialOutcome = { status: 'ok'; cost: number } | Extract<TrialResult, { status: 'failed' }>;

const outcomeOf = (result: TrialResult): TrialOutcome =>
  result.status === 'ok' ? { status: 'ok', cost: result.cost } : result;
const noPause = (): Promise<void> => Promise.resolve();

function calibrationIndex({ graph, id }: RunFolder, wanted?: string): number {
  const ids = graph.steps
    .filter(({ kind }) => kind === calibrateKind.name || kind === scoreKind.name)
    .map((step) => step.id);
  const chosen = wanted ?? (ids.length === 1 ? ids[0] : undefined);
  if (chosen !== undefined && ids.includes(chosen)) return graph.steps.findIndex((step) => step.id === chosen);
  if (ids.length === 0) throw new UserError('no-calibration', `run ${id} has no calibration`);
  throw new UserError('unknown-step', `say which calibration of run ${id} with --step: ${ids.join(', ')}`);
}

async function findTrial(run: RunFolder, index: number, calibration: Calibration, number: number): Promise<Trial> {
  const outcome = run.outcome(index);
  // A step that was reused has no session of its own.
  const session =
    findSession(run.home, sessionName(run.id, index)) ??
    (outcome?.status === 'reused' ? sessionsIn(storeFolder(run.home, calibration, outcome.inputs)).at(0) : undefined);
  if (session === undefined) throw new UserError('unknown-trial', `no trial of run ${run.id} is stored`);
  const search = new Search(calibration.search, TrialStore.open(session));
  await search.catchUp(noPause);
  const trials = search.trials();
  if (number >= 1 && number <= trials.length) return trials[number - 1];
  throw new UserError('unknown-trial', `run ${run.id} has no trial ${number}; it has made ${trials.length}`);
}

/** It uses the model's files as they are now, so that a mended model can be tried. The calibration is not changed. */
export async function rerunTrial(runId: string, number: number, options: TrialOptions = {}): Promise<TrialReport> {
  const { home, env } = readSettings(options);
  const run = RunFolder.open(home, runId);
  const index = calibrationIndex(run, options.step);
  const calibration = Calibration.parse(run.graph.steps[index].params);
  const trial = await findTrial(run, index, calibration, number);

  const folder = options.folder === undefined ? run.path('trials', `${index}-${number}`) : resolve(options.folder);
  if (options.folder === undefined) remove(folder);
  else if (listFolder(folder).length > 0) throw new UserError('folder-in-use', `${displayPath(folder)} is not empty`);
  const scratch = join(home.create('tmp'), `trial-${randomToken()}`);
  const host: RunHost = {
    env,
    pause: noPause,
    scratchFolder: () => ensureFolder(join(scratch, 'work')),
    runProcess: (request) =>
      runProcess({
        env,
        ...request,
        onOutput(text) {
          request.onOutput?.(text);
          options.onOutput?.(text);
        },
      }),
  };
  try {
    freezeInputs(calibration, join(scratch, 'inputs'));
    const model = await openModel(calibration, join(scratch, 'inputs'));
    const stage = (path: string): string => join(ensureFolder(folder), basename(path));
    const { result, figures } = await model.show(trial.point, host, { folder, stage });
    const parameters = Object.fromEntries(
      calibration.search.parameters.map(({ name }, axis) => [name, trial.point[axis]]),
    );
    return {
      runId,
      trial: number,
      parameters,
      recorded: outcomeOf(trial.result()),
      now: outcomeOf(result),
      figures,
      folder,
    };
  } finally {
    remove(scratch);
  }
}
