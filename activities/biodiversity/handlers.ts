import type { HandlerTable } from '../step.js';

export const biodiversityHandlers: HandlerTable = {};
