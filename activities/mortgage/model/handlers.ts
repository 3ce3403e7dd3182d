import type { HandlerTable } from '../../step.js';

export const modelHandlers: HandlerTable = {};
