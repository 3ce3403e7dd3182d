// Every search method by name. A new one is a file beside this, a line here, and its settings in specs/calibration.
import { dds, type DdsSettings, type DdsState } from './dds.js';
import type { DescentsState } from './descents.js';
import type { LocalSettings } from './local-search.js';
import type { Method } from './method.js';
import { mlsl, type MlslSettings } from './mlsl.js';
import { levenbergMarquardt, multistart } from './multistart.js';
import { Optimiser } from './optimiser.js';
import { repulsion, type RepulsionSettings } from './repulsion.js';
import { latinHypercube, monteCarlo, type SamplingState, singleRun } from './sampling.js';
import { sce, type SceSettings, type SceState } from './sce.js';
import { type Dimension, Space } from './space.js';

export type MethodSettings =
  | { name: 'single' | 'mc' | 'lhs' }
  | ({ name: 'dds' } & DdsSettings)
  | ({ name: 'sce' } & SceSettings)
  | { name: 'lm'; local: LocalSettings }
  | { name: 'multistart'; local: LocalSettings; starts: number }
  | ({ name: 'repulsion' } & RepulsionSettings)
  | ({ name: 'mlsl' } & MlslSettings);

export interface SearchSettings {
  parameters: Dimension[];
  method: MethodSettings;
  seed: number;
  maxRuns?: number;
}

export type MethodState = SamplingState | DdsState | SceState | DescentsState;

function methodOf({ parameters, method, seed, maxRuns = 1 }: SearchSettings): Method<MethodState, unknown> {
  const space = new Space(parameters);
  switch (method.name) {
    case 'single':
      return singleRun(space);
    case 'mc':
      return monteCarlo(space, seed, maxRuns);
    case 'lhs':
      return latinHypercube(space, seed, maxRuns);
    case 'dds':
      return dds(space, method, seed);
    case 'sce':
      return sce(space, method, seed, maxRuns);
    case 'lm':
      return levenbergMarquardt(space, method.local);
    case 'multistart':
      return multistart(space, method, seed);
    case 'repulsion':
      return repulsion(space, method, seed);
    case 'mlsl':
      return mlsl(space, method, seed);
  }
}

export function optimiserOf(settings: SearchSettings): Optimiser<MethodState, unknown> {
  return new Optimiser(methodOf(settings));
}

/** The budget to ask with. Sequential SCE keeps its own, softer cap. */
export function hardCapOf({ method, maxRuns = Infinity }: SearchSettings): number {
  return method.name === 'sce' && method.sequential ? Infinity : maxRuns;
}

export const needsResiduals = ({ method }: SearchSettings): boolean => 'local' in method;
