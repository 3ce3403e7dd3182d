import { join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { z } from 'zod';
import type { Diagnostic, SourceSpan } from '../../specs/shared/diagnostics.js';
import { identifyProcess } from '../process/identity.js';
import { runProcess } from '../process/run-process.js';
import { digestValue } from '../state/digest.js';
import { ensureFolder } from '../state/files.js';
import type { Progress } from '../state/records.js';
import type { StepContext, StepOutput } from '../step.js';
import type { Attempt } from './attempt.js';
import { loadCheckpoint, saveCheckpoint } from './checkpoints.js';
import type { OpenRun } from './open-run.js';
import type { Publication } from './publication.js';
import type { Identity } from './reuse.js';

export const PRODUCTS = 'products';
export const DELIVERY = 'delivery';

/** How the process that runs a step hears of a cancel and tells of progress. */
export interface Channel {
  signal: AbortSignal;
  onProgress(progress: Progress): void;
}

interface ContextParts extends Channel {
  run: OpenRun;
  index: number;
  identity: Identity;
  attempt: Attempt;
  publication: Publication;
  /** Receives the step's warnings and notices. */
  diagnostics: Diagnostic[];
  interims: StepOutput[];
}

/** The build is left out, so that checkpoints outlast an upgrade. */
export function checkpointPath(run: OpenRun, index: number, { settings, inputs, whole }: Identity): string {
  const { home, graph, step } = run.surroundings(index);
  const scope = whole && run.options.cache ? [graph.spec, graph.delivery?.folder, step.id] : [run.folder.id, index];
  return home.path('checkpoints', digestValue([settings, inputs, scope]));
}

export function createContext(parts: ContextParts): StepContext {
  const { run, index, identity, attempt, publication, diagnostics, signal } = parts;
  const surroundings = run.surroundings(index);
  const log = run.log.child({ step: surroundings.step.id });
  const checkpointFolder = (): string => ensureFolder(checkpointPath(run, index, identity));
  const remark = (severity: 'warning' | 'notice') => (code: string, message: string, source?: SourceSpan) => {
    diagnostics.push({ severity, code, message, source });
    log[severity === 'warning' ? 'warn' : 'info'](message);
  };
  return {
    ...surroundings,
    runId: run.folder.id,
    options: run.options,
    inputs: identity.inputs,
    log,
    signal,
    async pause() {
      await nextTurn();
      signal.throwIfAborted();
    },
    progress: (progress) => parts.onProgress(progress),
    warn: remark('warning'),
    notice: remark('notice'),
    upstream<Result>(stepId: string, schema: z.ZodType<Result>) {
      if (!surroundings.step.uses.includes(stepId))
        throw new Error(`step ${surroundings.step.id} does not use ${stepId}`);
      const { result, products } = run.successOf(stepId);
      return { result: schema.parse(result), productsFolder: surroundings.home.path('products', products ?? 'none') };
    },
    scratchFolder: () => ensureFolder(join(attempt.folder, 'scratch')),
    productsFolder: () => ensureFolder(join(attempt.folder, PRODUCTS)),
    deliveryFolder: () => ensureFolder(join(attempt.folder, PRODUCTS, DELIVERY)),
    checkpointFolder,
    saveCheckpoint(name, data) {
      attempt.assertCurrent();
      saveCheckpoint(join(checkpointFolder(), name), data);
    },
    loadCheckpoint: (name) =>
      loadCheckpoint(join(checkpointFolder(), name), (path) => log.warn(`passing over the damaged checkpoint ${path}`)),
    assertCurrent: () => attempt.assertCurrent(),
    stageFile: (path) => publication.stageFile(path),
    stageFolder: (path, markers) => publication.stageFolder(path, markers),
    writeInPlace: (path, type) => publication.writeInPlace(path, type),
    stageTable: (name) => publication.stageTable(name),
    leaveInterim: (output) => parts.interims.push(output),
    adoptOutputs: (resources) => publication.adopt(resources),
    runProcess: (request) =>
      runProcess({
        env: run.env,
        ...request,
        signal,
        onStart: (pid) => attempt.note({ type: 'process', process: identifyProcess(pid) }),
      }),
  };
}
