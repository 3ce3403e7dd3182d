import type { HandlerTable } from '../../step.js';

export const dataHandlers: HandlerTable = {};
