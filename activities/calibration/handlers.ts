import type { HandlerTable } from '../step.js';

export const calibrationHandlers: HandlerTable = {
  calibrate: () => import('./calibrate.js'),
  score: () => import('./score.js'),
};
