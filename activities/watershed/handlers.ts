import type { HandlerTable } from '../step.js';

export const watershedHandlers: HandlerTable = {
  simulate: () => import('./simulate.js'),
};
