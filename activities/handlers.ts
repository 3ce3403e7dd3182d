import type { FormatName } from '../compiler/graph.js';
import { UserError } from '../specs/shared/diagnostics.js';
import { biodiversityHandlers } from './biodiversity/handlers.js';
import { calibrationHandlers } from './calibration/handlers.js';
import { dataHandlers } from './mortgage/data/handlers.js';
import { modelHandlers } from './mortgage/model/handlers.js';
import { nicheHandlers } from './niche/handlers.js';
import { pipelineHandlers } from './pipeline/handlers.js';
import type { AnyHandler, HandlerTable } from './step.js';
import { watershedHandlers } from './watershed/handlers.js';

const HANDLERS: Record<FormatName, HandlerTable> = {
  gom: { ...dataHandlers, ...modelHandlers },
  gssha: watershedHandlers,
  calibration: { ...watershedHandlers, ...calibrationHandlers },
  openmodeller: nicheHandlers,
  globio: biodiversityHandlers,
  pipeline: { ...pipelineHandlers, ...calibrationHandlers },
};

export async function loadHandler(format: FormatName, kind: string): Promise<AnyHandler> {
  if (!Object.hasOwn(HANDLERS[format], kind)) {
    throw new UserError('unknown-kind', `this version of headrace cannot run a ${format} step of kind "${kind}"`);
  }
  return (await HANDLERS[format][kind]()).handler;
}
