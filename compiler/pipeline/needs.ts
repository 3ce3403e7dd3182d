import type { Combination } from '../../specs/pipeline/matrix.js';
import type { Pipeline, PipelineStep } from '../../specs/pipeline/parse.js';
import type { Diagnostics } from '../../specs/shared/diagnostics.js';
import { didYouMean } from '../../specs/shared/suggest.js';

const agree = (one: Combination, other: Combination): boolean =>
  [...one].every(([name, value]) => (other.get(name) ?? value) === value);

/** The copies of one step, indexed by each of their matrix values, so that two long sweeps pair up in linear time. */
class Copies {
  readonly all: PipelineStep[] = [];
  private readonly byValue = new Map<string, Map<string, PipelineStep[]>>();

  add(step: PipelineStep): void {
    this.all.push(step);
    for (const [name, value] of step.combination) {
      const values = this.byValue.get(name) ?? new Map<string, PipelineStep[]>();
      const holders = values.get(value) ?? [];
      holders.push(step);
      this.byValue.set(name, values.set(value, holders));
    }
  }

  matching(combination: Combination): PipelineStep[] {
    let fewest = this.all;
    for (const [name, value] of combination) {
      const holders = this.byValue.has(name) ? (this.byValue.get(name)?.get(value) ?? []) : this.all;
      if (holders.length < fewest.length) fewest = holders;
    }
    return fewest.filter((step) => agree(combination, step.combination));
  }
}

/**
 * Makes a function from a step to the steps that its `needs` names. The name of a step with a matrix stands for those
 * of its copies that agree with the asker's own matrix values.
 */
export function needsResolver(
  { steps, names }: Pipeline,
  diagnostics: Diagnostics,
): (step: PipelineStep) => PipelineStep[] {
  const byId = new Map(steps.map((step) => [step.id, step]));
  const sweeps = new Map<string, Copies>();
  for (const step of steps.filter(({ id, name }) => id !== name)) {
    const copies = sweeps.get(step.name) ?? new Copies();
    copies.add(step);
    sweeps.set(step.name, copies);
  }
  return ({ body, combination, spanOf }) =>
    body.needs.flatMap((name, index) => {
      const exact = byId.get(name);
      const found = exact ? [exact] : (sweeps.get(name)?.matching(combination) ?? []);
      if (found.length > 0) return found;
      const at = spanOf('needs', index);
      if (sweeps.has(name)) diagnostics.error('unknown-step', `no copy of "${name}" has this step's matrix values`, at);
      else if (!names.has(name))
        diagnostics.error('unknown-step', `there is no step "${name}"`, at, didYouMean(name, names));
      return [];
    });
}
