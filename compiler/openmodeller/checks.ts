// Faults of a request that show only when its parts are put together.
import { existsSync, realpathSync } from 'node:fs';
import type { Layer } from '../../specs/openmodeller/request.js';
import { type Diagnostics, displayPath } from '../../specs/shared/diagnostics.js';
import { isInside } from '../../specs/shared/paths.js';
import type { StepDraft } from '../kind.js';

/** Layers are matched by position, so nothing else would notice a missing one. */
export function checkLayersMatch(
  trained: Pick<Layer, 'name' | 'categorical'>[],
  projected: Layer[],
  diagnostics: Diagnostics,
): void {
  if (trained.length !== projected.length) {
    const message = `the model has ${trained.length} layers, but ${projected.length} are given to project it on`;
    const suggestion = `give, in this order, what stands for ${trained.map(({ name }) => name).join(', ')}`;
    return diagnostics.error('layer-count', message, projected.at(-1)?.source, suggestion);
  }
  const fileName = ({ name }: { name: string }): string => name.replace(/.*[\\/]/, '').toLowerCase();
  const names = trained.map(fileName);
  const moved = projected.findIndex((layer, at) => names.includes(fileName(layer)) && names[at] !== fileName(layer));
  const retyped = projected.findIndex((layer, at) => layer.categorical !== trained[at].categorical);
  const at = moved >= 0 ? moved : retyped;
  if (at < 0) return;
  const message = `${projected[at].name} takes the place of the model's ${trained[at].categorical ? 'categorical ' : ''}layer ${trained[at].name}`;
  diagnostics.warning(
    'layer-order',
    message,
    projected[at].source,
    'layers are matched by position, categorical ones first',
  );
}

const realPath = (path: string): string => (existsSync(path) ? realpathSync(path) : path);

/** The step that writes a map does not read the layers itself, so the check of each step alone is not enough. */
export function checkOutputsAreApart(steps: StepDraft[], diagnostics: Diagnostics): void {
  const inputs = steps.flatMap(({ reads }) => reads).filter(({ name, optional }) => !optional || existsSync(name));
  const written = new Set<string>();
  for (const { name, source } of steps.flatMap(({ writes }) => writes)) {
    const victim = inputs.find((input) => isInside(realPath(name), realPath(input.name)));
    if (victim) {
      const message = `writing ${displayPath(name)} would replace the input ${displayPath(victim.name)}`;
      diagnostics.error('output-is-input', message, source, 'give the output another name');
    } else if (written.has(name)) {
      diagnostics.error('two-writers', `the model and the map are both to be written to ${displayPath(name)}`, source);
    }
    written.add(name);
  }
}
