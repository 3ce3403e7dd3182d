import type { HandlerTable } from '../step.js';

export const pipelineHandlers: HandlerTable = {
  command: () => import('./command.js'),
  sql: () => import('./sql.js'),
  spec: () => import('./spec.js'),
};
