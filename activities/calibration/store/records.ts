// The stored forms of a calibration. Later releases must go on reading them: add optional fields only.
import { z } from 'zod';

export const STORE_VERSION = 1;

export const Failure = z.object({
  status: z.literal('failed'),
  /** One line. */
  reason: z.string(),
  /** Null when no program exited by itself. */
  exitCode: z.number().nullable(),
  /** The model's last lines. */
  output: z.string(),
  timedOut: z.boolean(),
  /** Where its files were kept. */
  folder: z.string().optional(),
});
export type Failure = z.infer<typeof Failure>;

/** Little-endian doubles in base 64: half the size of decimal text, and many times quicker to read. */
const Doubles = z.codec(z.string(), z.custom<number[]>(Array.isArray), {
  decode(text) {
    const bytes = Buffer.from(text, 'base64');
    return Array.from({ length: bytes.length >> 3 }, (_none, index) => bytes.readDoubleLE(8 * index));
  },
  encode(values) {
    const bytes = Buffer.alloc(8 * values.length);
    values.forEach((value, index) => bytes.writeDoubleLE(value, 8 * index));
    return bytes.toString('base64');
  },
});

export const Success = z.object({
  status: z.literal('ok'),
  cost: z.number(),
  /** Weighted, observed less simulated. Kept only for least-squares methods. */
  residuals: Doubles.optional(),
  /** The model's value for each observation, where GSSHA's logs need them. */
  simulated: Doubles.optional(),
});
export type Success = z.infer<typeof Success>;

export type TrialResult = Success | Failure;

/** One line of a lane's log. */
export const TrialRecord = z.object({
  point: z.array(z.number()),
  durationMs: z.number(),
  result: z.discriminatedUnion('status', [Success, Failure]),
});
export type TrialRecord = z.infer<typeof TrialRecord>;

export const Manifest = z.object({
  version: z.literal(STORE_VERSION),
  startedAt: z.iso.datetime(),
  timeoutMs: z.number().optional(),
  /** The earlier sessions that this one builds on, newest first, each with the bytes that its logs had by then. */
  inherited: z.array(z.object({ session: z.string(), logs: z.record(z.string(), z.number()) })),
});
export type Manifest = z.infer<typeof Manifest>;
