import type { HandlerTable } from '../step.js';

export const calibrationHandlers: HandlerTable = {};
