import { UserError } from '../../specs/shared/diagnostics.js';
import type { Format } from '../lowering.js';

export const format: Format = {
  kinds: [],
  lower({ source }) {
    throw new UserError('unsupported-format', 'this version of headrace cannot run gssha specs', source.span(1));
  },
};
