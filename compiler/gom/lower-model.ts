import type { GomSpec } from '../../specs/gom/spec.js';
import { UserError } from '../../specs/shared/diagnostics.js';
import type { StepDraft } from '../kind.js';
import type { LoweringContext } from '../lowering.js';

export function lowerModel(spec: GomSpec, _context: LoweringContext, _dataSteps: StepDraft[]): StepDraft[] {
  const stage = spec.buildModel ?? spec.biasCorrect ?? spec.assessModel;
  if (stage) throw new UserError('unsupported-stage', 'this version of headrace cannot run this stage', stage.source);
  return [];
}
