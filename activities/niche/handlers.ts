import type { HandlerTable } from '../step.js';

export const nicheHandlers: HandlerTable = {
  occurrences: () => import('./steps/occurrences.js'),
  sample: () => import('./steps/sample.js'),
  fit: () => import('./steps/fit.js'),
  assess: () => import('./steps/assess.js'),
  project: () => import('./steps/project.js'),
  write: () => import('./steps/write.js'),
};
