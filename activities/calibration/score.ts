// The `score` step, GSSHA's -m1: one run, which gives both the cost and the outputs.
import { join } from 'node:path';
import { scoreKind } from '../../compiler/calibration/kinds.js';
import { Space } from '../../numerics/optimisers/space.js';
import { UserError } from '../../specs/shared/diagnostics.js';
import { defineHandler } from '../step.js';
import { publish } from './results/publish.js';
import { openSession, RESULT_MARKERS } from './session.js';

export const handler = defineHandler(scoreKind, {
  async run(calibration, context) {
    const session = await openSession(calibration, context);
    const space = new Space(calibration.search.parameters);
    const point = space.pointAt(space.initial);
    const folder = context.stageFolder(calibration.output, RESULT_MARKERS);
    const destination = { folder: join(folder, 'best'), stage: (path: string) => context.stageFile(path) };
    const began = Date.now();
    const showing = await session.model.show(point, context, destination);
    const { result } = showing;
    if (result.status === 'failed')
      throw new UserError('model-fails', `the model's run failed: ${result.reason}\n${result.output}`.trimEnd());
    await session.watch?.assertUnchanged();
    session.search.store.save(0, { point, durationMs: Date.now() - began, result });
    await session.search.catchUp(() => context.pause());
    return publish(calibration, session, context, folder, showing);
  },
});
