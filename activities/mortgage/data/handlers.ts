import type { HandlerTable } from '../../step.js';

export const dataHandlers: HandlerTable = {
  sample: () => import('./sample.js'),
  join: () => import('./join.js'),
};
