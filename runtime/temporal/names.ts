import type { Queue } from '../../compiler/dispatch.js';

export const TASK_QUEUES: Record<Queue, string> = { light: 'headrace', heavy: 'headrace-heavy', gpu: 'headrace-gpu' };

/** All of type Keyword. */
export const SEARCH_ATTRIBUTES = {
  format: 'HeadraceFormat',
  spec: 'HeadraceSpec',
  schedule: 'HeadraceSchedule',
} as const;
