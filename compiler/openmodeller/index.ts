import type { Format } from '../lowering.js';
import { KINDS } from './kinds.js';
import { lowerRequest } from './request.js';

export const format: Format = {
  kinds: KINDS,
  lower: (context) => lowerRequest(context),
};
