// Applies a model to a block of cells: as an ONNX graph where it is dense arithmetic, else cell by cell.
import type { RuntimeAccess } from '../onnx/runtime.js';
import type { OnnxSession } from '../onnx/session.js';
import type { Cells } from '../raster/cells.js';
import type { DenseForm, Predictor } from './algorithm.js';

export interface Evaluator extends AsyncDisposable {
  /** What ran it, if not plain code. */
  provenance?: OnnxSession['provenance'];
  /** `columns` hold one layer each. Sets `into` at the indexes in `cells`. */
  evaluate(columns: Cells[], cells: Int32Array, into: Float64Array): Promise<void>;
}

export interface EvaluatorAccess extends RuntimeAccess {
  /** Cheap enough to call often. */
  pause(): Promise<void>;
}

const CELLS_BETWEEN_PAUSES = 4_096;
/** For the widest tensor of a batch. */
const BATCH_BYTES = { cpu: 2 ** 20, cuda: 2 ** 28 };

function evaluateCells(model: Predictor, columns: Cells[], cells: Int32Array, into: Float64Array): void {
  const values = new Float64Array(columns.length);
  for (let at = 0; at < cells.length; at++) {
    const cell = cells[at];
    for (let layer = 0; layer < columns.length; layer++) values[layer] = columns[layer][cell];
    into[cell] = model.predict(values);
  }
}

function plainEvaluator(model: Predictor, access: EvaluatorAccess): Evaluator {
  return {
    async evaluate(columns, cells, into) {
      for (let start = 0; start < cells.length; start += CELLS_BETWEEN_PAUSES) {
        evaluateCells(model, columns, cells.subarray(start, start + CELLS_BETWEEN_PAUSES), into);
        await access.pause();
      }
    },
    async [Symbol.asyncDispose]() {},
  };
}

function gather(column: Cells, cells: Int32Array, into: Float64Array): void {
  const [first, last] = [cells[0], cells[cells.length - 1]];
  if (last - first === cells.length - 1) into.set(column.subarray(first, last + 1));
  else for (let at = 0; at < cells.length; at++) into[at] = column[cells[at]];
}

function scatter(values: Float64Array, cells: Int32Array, into: Float64Array): void {
  for (let at = 0; at < cells.length; at++) into[cells[at]] = values[at];
}

async function denseEvaluator(dense: DenseForm, layers: number, access: EvaluatorAccess): Promise<Evaluator> {
  const [{ OnnxGraph }, { OnnxSession }] = await Promise.all([
    import('../onnx/graph.js'),
    import('../onnx/session.js'),
  ]);
  const graph = new OnnxGraph('niche');
  graph.output('suitability', dense.build(graph, graph.input('values', 'float64', [layers, 'places'])), 'float64', [
    1,
    'places',
  ]);
  const session = await OnnxSession.open(access, graph.encode());
  const batchSize = Math.max(64, Math.floor(BATCH_BYTES[session.device] / Math.max(dense.bytesPerPlace, 8 * layers)));
  const buffer = new Float64Array(layers * batchSize);
  return {
    provenance: session.provenance,
    async evaluate(columns, cells, into) {
      for (let start = 0; start < cells.length; start += batchSize) {
        const batch = cells.subarray(start, start + batchSize);
        const data = buffer.subarray(0, layers * batch.length);
        columns.forEach((column, layer) => gather(column, batch, data.subarray(layer * batch.length)));
        const { suitability } = await session.run<{ suitability: Float64Array }>({
          values: { data, dims: [layers, batch.length] },
        });
        scatter(suitability, batch, into);
        await access.pause();
      }
    },
    [Symbol.asyncDispose]: () => session.close(),
  };
}

export async function evaluatorOf(model: Predictor, layers: number, access: EvaluatorAccess): Promise<Evaluator> {
  return model.dense ? denseEvaluator(model.dense, layers, access) : plainEvaluator(model, access);
}
