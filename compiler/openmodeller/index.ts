import { isJobDocument } from '../../specs/openmodeller/job.js';
import type { Format } from '../lowering.js';
import { lowerJob } from './job.js';
import { KINDS } from './kinds.js';
import { lowerRequest } from './request.js';

export const format: Format = {
  kinds: KINDS,
  lower: (context) => (isJobDocument(context.source) ? lowerJob(context) : lowerRequest(context)),
};
