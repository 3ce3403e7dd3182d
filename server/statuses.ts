/** The HTTP status of each refusal, by its code. */
export const STATUSES = {
  'bad-request': 400,
  unauthorized: 401,
  'cross-site': 403,
  'unknown-job': 404,
  'unknown-task': 404,
  'unknown-file': 404,
  'unknown-route': 404,
  'key-reused': 409,
  'not-finished': 409,
  'body-too-large': 413,
  'not-json': 415,
  'bad-job': 422,
  'too-many-tasks': 422,
  'archive-too-large': 422,
  'server-fault': 500,
  'server-unavailable': 503,
} as const;

export type RefusalCode = keyof typeof STATUSES;
