import { RunFolder } from '../../activities/state/run-folder.js';

export interface Ancestor {
  run: RunFolder;
  /** Its `spec` step that leads to the run asked about. */
  step: number;
}

/** The pipelines that a run is nested in, innermost first. */
export function ancestorsOf(run: RunFolder): Ancestor[] {
  const { parent, parentStep = 0 } = run.readableRecord()?.options ?? {};
  const enclosing = parent === undefined ? undefined : RunFolder.find(run.home, parent);
  return enclosing ? [{ run: enclosing, step: parentStep }, ...ancestorsOf(enclosing)] : [];
}
