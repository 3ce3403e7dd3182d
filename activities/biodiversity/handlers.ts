import type { HandlerTable } from '../step.js';

export const biodiversityHandlers: HandlerTable = {
  boundCommand: () => import('./bound-command.js'),
  calculate: () => import('./calculate.js'),
};
