import { z } from 'zod';
import type { FitState } from './fit.js';

/** A float32 vector as the base64 of its bytes, which keeps every bit. */
const Vector = z.codec(z.base64(), z.custom<Float32Array>(), {
  decode: (text) => new Float32Array(Uint8Array.from(Buffer.from(text, 'base64')).buffer),
  encode: (vector) => Buffer.from(vector.buffer, vector.byteOffset, vector.byteLength).toString('base64'),
});

const Checkpoint = z.object({
  version: z.literal(1),
  dataDigest: z.string(),
  state: z.object({
    adam: z.object({ parameters: Vector, firstMoments: Vector, secondMoments: Vector, steps: z.number() }),
    bestParameters: Vector,
    bestEpoch: z.number(),
    trainingLosses: z.array(z.number()),
    validationLosses: z.array(z.number()),
  }),
});

export function encodeCheckpoint(state: FitState, dataDigest: string): Buffer {
  return Buffer.from(JSON.stringify(Checkpoint.encode({ version: 1, dataDigest, state })));
}

/** Undefined if it is of another version, or of a fit to other data. */
export function decodeCheckpoint(bytes: Buffer, dataDigest: string): FitState | undefined {
  const checkpoint = Checkpoint.safeParse(JSON.parse(bytes.toString())).data;
  return checkpoint?.dataDigest === dataDigest ? checkpoint.state : undefined;
}
