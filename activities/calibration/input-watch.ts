import { statSync } from 'node:fs';
import { displayPath, UserError } from '../../specs/shared/diagnostics.js';
import { ABSENT } from '../adapter/reuse.js';
import { digestPath } from '../state/digest.js';
import type { StepContext } from '../step.js';

/** For a model that reads the user's files where they lie: a trial of edited files must not be stored as one of the old. */
export class InputWatch {
  private readonly stamps = new Map<string, string>();

  constructor(private readonly context: Pick<StepContext, 'home' | 'step' | 'inputs'>) {}

  /** Reads a file only when its time stamp has moved. */
  async assertUnchanged(): Promise<void> {
    const { home, step, inputs } = this.context;
    for (const { name, source } of step.reads) {
      const stats = statSync(name, { throwIfNoEntry: false });
      const stamp = `${stats?.ctimeMs} ${stats?.size}`;
      if (this.stamps.get(name) === stamp) continue;
      if (((await digestPath(home, name)) ?? ABSENT) !== inputs[name]) {
        const suggestion = 'run the command again: with the edit undone it continues, and otherwise it starts afresh';
        throw new UserError(
          'input-changed',
          `${displayPath(name)} changed while the calibration ran`,
          source,
          suggestion,
        );
      }
      this.stamps.set(name, stamp);
    }
  }
}
