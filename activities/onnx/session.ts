import type { InferenceSession, Tensor } from 'onnxruntime-node';
import { messageOf, UserError } from '../../specs/shared/diagnostics.js';
import { loadRuntime, type OnnxRuntime, type RuntimeAccess } from './runtime.js';

export type Device = 'cuda' | 'cpu';

/** Its element type is the array's. */
export interface Feed {
  data: Float32Array | Float64Array | Uint8Array | Uint16Array | Int32Array | BigInt64Array | string[];
  dims: number[];
}

export interface SessionOptions {
  /** Within one operator, on the CPU. Default 1: with more, the last bits of a sum may depend on their number. */
  threads?: number;
}

/** A loaded ONNX model, on the device that HEADRACE_DEVICE asks for. */
export class OnnxSession {
  private constructor(
    private readonly runtime: OnnxRuntime,
    private readonly session: InferenceSession,
    readonly device: Device,
  ) {}

  static async open(access: RuntimeAccess, model: Uint8Array, options: SessionOptions = {}): Promise<OnnxSession> {
    const runtime = await loadRuntime(access);
    const { threads = 1 } = options;
    const create = async (device: Device): Promise<OnnxSession> => {
      const session = await runtime.ort.InferenceSession.create(model, {
        executionProviders: [device],
        intraOpNumThreads: threads,
      });
      return new OnnxSession(runtime, session, device);
    };
    const wanted = access.env.HEADRACE_DEVICE || 'auto';
    if (wanted === 'cpu') return create('cpu');
    try {
      return await create('cuda');
    } catch (error) {
      // A fault of the model itself shows again here, and is then not blamed on the device.
      const fallback = await create('cpu');
      if (wanted === 'auto') return fallback;
      await fallback.close();
      const cause = /Failed to load.*|CUDA failure.*/.exec(messageOf(error))?.[0] ?? messageOf(error);
      throw new UserError(
        'cuda-unavailable',
        `HEADRACE_DEVICE is cuda, but ONNX Runtime cannot use CUDA: ${cause.slice(0, 300)}`,
        undefined,
        `set HEADRACE_DEVICE=auto, or install CUDA and cuDNN and run: ${runtime.cudaCommand}`,
      );
    }
  }

  static async with<Result>(
    access: RuntimeAccess,
    model: Uint8Array,
    work: (session: OnnxSession) => Promise<Result>,
    options?: SessionOptions,
  ): Promise<Result> {
    const session = await OnnxSession.open(access, model, options);
    try {
      return await work(session);
    } finally {
      await session.close();
    }
  }

  /** For a step's result, so that the run's record says what ran it. */
  get provenance(): { device: Device; onnxruntime: string } {
    return { device: this.device, onnxruntime: this.runtime.version };
  }

  /** Returns every output's elements by name. `Outputs` states the array types that the graph declares. */
  async run<Outputs extends Record<string, Tensor.DataType>>(feeds: Record<string, Feed>): Promise<Outputs> {
    const tensors = Object.entries(feeds).map(([name, { data, dims }]) => [
      name,
      // The constructor tells the element type from the array, but has an overload for each.
      new this.runtime.ort.Tensor(data as Float32Array, dims),
    ]);
    const results = await this.session.run(Object.fromEntries(tensors) as InferenceSession.FeedsType);
    return Object.fromEntries(Object.entries(results).map(([name, { data }]) => [name, data])) as Outputs;
  }

  close(): Promise<void> {
    return this.session.release();
  }
}
