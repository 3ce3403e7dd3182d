// Sorts the cells of a block into those without a value, those that their span's bounds settle, and the rest.
import type { Cells } from '../raster/cells.js';
import { boundSpans, SPAN_CELLS, spansIn } from '../raster/span-bounds.js';
import type { Predictor } from './algorithm.js';
import { type Area, THRESHOLD } from './assessment.js';

export interface Sifted {
  /** The cells that the model must be asked about, in order. */
  open: Int32Array;
  /** Counts of the other cells that have a value. */
  settled: Area;
}

/** Takes a block's rasters one by one, and is used again for the next block. */
export class BlockSieve {
  /** 1 for a cell that has a value in every raster so far. */
  private readonly valued: Uint8Array;
  private readonly valuedInSpan: Uint8Array;
  /** By raster, as `boundSpans` sets them. */
  private readonly bounds: Float32Array[];
  private readonly open: Int32Array;
  private cellCount = 0;

  /** `layers` says which of the rasters each layer of the model is. */
  constructor(
    capacity: number,
    rasterCount: number,
    private readonly layers: number[],
    private readonly model: Predictor,
  ) {
    this.valued = new Uint8Array(capacity);
    this.valuedInSpan = new Uint8Array(spansIn(capacity));
    this.bounds = Array.from({ length: rasterCount }, () => new Float32Array(2 * spansIn(capacity)));
    this.open = new Int32Array(capacity);
  }

  begin(cellCount: number): void {
    this.cellCount = cellCount;
    this.valued.fill(1);
    this.valuedInSpan.fill(SPAN_CELLS);
    this.valuedInSpan[spansIn(cellCount) - 1] = ((cellCount - 1) % SPAN_CELLS) + 1;
  }

  /** Drops the cells that hold `blank` or no finite number. Returns whether any cell is left. */
  take(raster: number, cells: Cells, blank: number): boolean {
    const { valuedInSpan } = this;
    const bounds = this.bounds[raster];
    boundSpans(cells, bounds);
    let left = 0;
    for (let span = 0, spans = spansIn(cells.length); span < spans; span++) {
      if (valuedInSpan[span] === 0) continue;
      const lowest = bounds[2 * span];
      const highest = bounds[2 * span + 1];
      if (!Number.isFinite(highest - lowest) || (lowest <= blank && blank <= highest)) this.drop(span, cells, blank);
      left += valuedInSpan[span];
    }
    return left > 0;
  }

  /** Sets `values` to NaN where a cell has no value, and to the model's value where that is settled. */
  sift(values: Float64Array): Sifted {
    const { valued, valuedInSpan, open, cellCount } = this;
    const constants = this.model.constantsWithin?.(
      this.layers.map((raster) => this.bounds[raster].subarray(0, 2 * spansIn(cellCount))),
    );
    const settled = { cells: 0, presentCells: 0 };
    let openCount = 0;
    for (let span = 0, start = 0; start < cellCount; span++, start += SPAN_CELLS) {
      const end = Math.min(cellCount, start + SPAN_CELLS);
      const constant = constants ? constants[span] : NaN;
      if (valuedInSpan[span] === 0) values.fill(NaN, start, end);
      else if (Number.isNaN(constant)) {
        for (let cell = start; cell < end; cell++) {
          if (valued[cell]) open[openCount++] = cell;
          else values[cell] = NaN;
        }
      } else {
        if (valuedInSpan[span] === end - start) values.fill(constant, start, end);
        else for (let cell = start; cell < end; cell++) values[cell] = valued[cell] ? constant : NaN;
        settled.cells += valuedInSpan[span];
        if (constant >= THRESHOLD) settled.presentCells += valuedInSpan[span];
      }
    }
    return { open: open.subarray(0, openCount), settled };
  }

  private drop(span: number, cells: Cells, blank: number): void {
    const { valued } = this;
    let left = 0;
    for (let cell = span * SPAN_CELLS, end = Math.min(cells.length, cell + SPAN_CELLS); cell < end; cell++) {
      const value = cells[cell];
      if (value === blank || !Number.isFinite(value)) valued[cell] = 0;
      left += valued[cell];
    }
    this.valuedInSpan[span] = left;
  }
}
