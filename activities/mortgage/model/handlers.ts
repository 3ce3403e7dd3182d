import type { HandlerTable } from '../../step.js';

export const modelHandlers: HandlerTable = {
  fit: () => import('./fit/step.js'),
  assess: () => import('./assess/step.js'),
  biasCorrect: () => import('./bias/step.js'),
  promote: () => import('./promote/step.js'),
  restore: () => import('../../versions/restore.js'),
};
