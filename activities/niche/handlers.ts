import type { HandlerTable } from '../step.js';

export const nicheHandlers: HandlerTable = {};
