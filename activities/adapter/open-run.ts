import { UserError } from '../../specs/shared/diagnostics.js';
import type { Env, Home } from '../state/home.js';
import { type RunOptions, type StepOutcome, succeeded } from '../state/records.js';
import { RunFolder } from '../state/run-folder.js';
import { type Logger, runLogger } from '../state/run-log.js';
import type { Surroundings } from '../step.js';
import { type Identity, identify } from './reuse.js';

const KEPT_OPEN = 8;
const opened = new Map<string, OpenRun>();

/** A frozen run as a worker sees it. Kept between activities, since parsing a long graph costs more than a short step. */
export class OpenRun {
  readonly env: Env;
  readonly options: RunOptions;
  readonly log: Logger;
  /** Tells a run from a later one that got its id after it was deleted. */
  readonly startedAt: string;

  private constructor(readonly folder: RunFolder) {
    this.env = folder.storedEnv() ?? process.env;
    ({ options: this.options, startedAt: this.startedAt } = folder.record());
    this.log = runLogger(folder, this.env);
  }

  static get(home: Home, runId: string): OpenRun {
    const folder = RunFolder.open(home, runId);
    const known = opened.get(folder.path());
    if (known?.startedAt === folder.record().startedAt) return known;
    const run = new OpenRun(folder);
    opened.set(folder.path(), run);
    if (opened.size > KEPT_OPEN) opened.delete([...opened.keys()][0]);
    return run;
  }

  surroundings(index: number): Surroundings {
    const { home, graph, id } = this.folder;
    if (index >= graph.steps.length) throw new UserError('unknown-step', `run ${id} has no step ${index}`);
    return { home, env: this.env, graph, step: graph.steps[index] };
  }

  successOf(stepId: string): StepOutcome {
    const outcome = this.folder.outcome(this.folder.indexOf(stepId));
    if (succeeded(outcome)) return outcome;
    throw new UserError('step-not-done', `step "${stepId}" of run ${this.folder.id} has not succeeded`);
  }

  identify(index: number): Promise<Identity> {
    const { steps } = this.folder.graph;
    // A step that always runs and leaves no products may have changed anything.
    const unknownEffects = (id: string): boolean =>
      !steps[this.folder.indexOf(id)].reusable && !this.successOf(id).products;
    return identify(this.surroundings(index), (id) => this.successOf(id), unknownEffects);
  }
}
