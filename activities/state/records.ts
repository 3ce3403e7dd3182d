// The stored forms of a run and its steps. Later releases must go on reading them: add optional fields only.
import { z } from 'zod';
import { FORMAT_NAMES } from '../../compiler/graph.js';
import { Diagnostic } from '../../specs/shared/diagnostics.js';

export const RECORD_VERSION = 1;

export const RunStatus = z.enum(['running', 'completed', 'failed', 'cancelled']);
export type RunStatus = z.infer<typeof RunStatus>;

export const RunOptions = z.object({
  jobs: z.number().int().positive(),
  cache: z.boolean(),
  force: z.boolean(),
  /** The schedule that started the run. */
  schedule: z.string().optional(),
  /** The run whose `spec` step this run is. */
  parent: z.string().optional(),
  /** That step's index in the parent's graph. */
  parentStep: z.number().int().optional(),
});
export type RunOptions = z.infer<typeof RunOptions>;

export const RunRecord = z.object({
  version: z.literal(RECORD_VERSION),
  runId: z.string(),
  format: z.enum(FORMAT_NAMES),
  spec: z.string(),
  title: z.string(),
  status: RunStatus,
  options: RunOptions,
  versions: z.record(z.string(), z.string()),
  startedAt: z.iso.datetime(),
  endedAt: z.iso.datetime().optional(),
  /** What went wrong outside any step. */
  diagnostics: z.array(Diagnostic).default([]),
  /** Why a completed run left its output folder as it was. */
  deliveryHeld: z.string().optional(),
  /** The number under which its delivery is kept. */
  modelVersion: z.number().int().optional(),
  report: z.string().optional(),
});
export type RunRecord = z.infer<typeof RunRecord>;

/** A headline result, such as `{ label: 'AUC', value: 0.75 }`. */
export const Figure = z.object({
  label: z.string(),
  value: z.union([z.number(), z.string()]),
  /** Shown before the figures that are not. */
  leading: z.boolean().optional(),
});
export type Figure = z.infer<typeof Figure>;

/** What a step leaves behind, whether it ran now or in an earlier run. */
export const StepYield = z.object({
  result: z.record(z.string(), z.unknown()),
  figures: z.array(Figure),
  /** Warnings and notices; they are shown again when the step is reused. */
  diagnostics: z.array(Diagnostic),
  /** Digests of what it published, by path or by `table NAME`. */
  outputs: z.record(z.string(), z.string()),
  /** Digest of its products folder, which is also that folder's name. */
  products: z.string().optional(),
  holdDelivery: z.string().optional(),
});
export type StepYield = z.infer<typeof StepYield>;

export const StepOutcome = StepYield.extend({
  version: z.literal(RECORD_VERSION),
  status: z.enum(['ran', 'reused', 'skipped', 'failed', 'cancelled']),
  reason: z.string(),
  /** Digests of what it read. */
  inputs: z.record(z.string(), z.string()),
  endedAt: z.iso.datetime(),
  durationMs: z.number(),
});
export type StepOutcome = z.infer<typeof StepOutcome>;

export function stepOutcome(
  status: StepOutcome['status'],
  reason: string,
  rest: Partial<StepOutcome> = {},
): StepOutcome {
  const nothing = { result: {}, figures: [], diagnostics: [], outputs: {}, inputs: {}, durationMs: 0 };
  return { ...nothing, ...rest, version: RECORD_VERSION, status, reason, endedAt: new Date().toISOString() };
}

export const succeeded = (outcome: StepOutcome | undefined): outcome is StepOutcome & { status: 'ran' | 'reused' } =>
  outcome?.status === 'ran' || outcome?.status === 'reused';

export const Progress = z.object({
  /** One line, such as "epoch 12 of 200, loss 0.3166". */
  message: z.string(),
  done: z.number().optional(),
  total: z.number().optional(),
});
export type Progress = z.infer<typeof Progress>;
