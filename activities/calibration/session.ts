// The search and the model of one step in one run, as an executor keeps them between its shifts.
import { existsSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import type { Calibration } from '../../compiler/calibration/kinds.js';
import type { StepContext } from '../step.js';
import { InputWatch } from './input-watch.js';
import type { Model } from './models/model.js';
import { freezeInputs, openModel } from './models/open.js';
import { Search } from './search.js';
import { sessionName, storeFolder } from './store/sessions.js';
import { TrialStore } from './store/trial-store.js';

export interface Session {
  search: Search;
  model: Model;
  /** Absent when runs use a frozen copy of every input. */
  watch?: InputWatch;
}

/** What marks a folder as the results of an earlier calibration. */
export const RESULT_MARKERS = ['trials.parquet'];

const KEPT_OPEN = 3;
/** Replaying a search takes time in proportion to its trials, so a process does it once. */
const opened = new Map<string, Session>();

export async function openSession(calibration: Calibration, context: StepContext): Promise<Session> {
  const { home, graph, step, runId, inputs, options } = context;
  home.create('stores');
  const folder = join(storeFolder(home, calibration, inputs), sessionName(runId, graph.steps.indexOf(step)));
  const known = existsSync(folder) ? opened.get(folder) : undefined;
  if (known) return known;

  const frozenFolder = join(context.checkpointFolder(), 'inputs');
  if (!existsSync(frozenFolder)) {
    const draft = join(context.scratchFolder(), 'inputs');
    freezeInputs(calibration, draft);
    renameSync(draft, frozenFolder);
  }
  const model = await openModel(calibration, frozenFolder);
  const watch = calibration.model.type === 'gssha' ? new InputWatch({ home, step, inputs }) : undefined;
  TrialStore.begin(folder, { inherit: options.cache, timeoutMs: calibration.timeoutMs });
  const session = { search: new Search(calibration.search, TrialStore.open(folder)), model, watch };
  opened.set(folder, session);
  if (opened.size > KEPT_OPEN) opened.delete([...opened.keys()][0]);
  return session;
}
