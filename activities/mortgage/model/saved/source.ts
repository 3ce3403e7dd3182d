import { join } from 'node:path';
import { z } from 'zod';
import type { ModelSource, StatedTarget } from '../../../../compiler/gom/model-kinds.js';
import { type SourceSpan, UserError } from '../../../../specs/shared/diagnostics.js';
import { DELIVERY } from '../../../adapter/context.js';
import type { StepContext } from '../../../step.js';
import { readModel } from './folder.js';
import type { Model } from './model.js';

export function assertTarget({ target }: Model, { field, type }: StatedTarget): void {
  if (field && field.name !== target.name) {
    throw new UserError('target-differs', `the saved model predicts ${target.name}, not ${field.name}`, field.source);
  }
  const savedType = target.role === 'categorical' ? 'cat' : 'cts';
  if (type && type.value !== savedType) {
    throw new UserError(
      'target-differs',
      `the saved model's targetType is ${savedType}, not ${type.value}`,
      type.source,
    );
  }
}

/** The model that a step is to work on. `citedAt` is the spec line to blame for it. */
export function openModel(
  context: StepContext,
  source: ModelSource,
  target: StatedTarget,
): { model: Model; folder: string; citedAt: SourceSpan } {
  const [folder, citedAt] =
    'step' in source
      ? [join(context.upstream(source.step, z.unknown()).productsFolder, DELIVERY, source.folder), context.step.source]
      : [source.path, source.source];
  const model = readModel(folder, citedAt);
  assertTarget(model, target);
  return { model, folder, citedAt };
}
