import type { Window } from '../../raster/grid.js';
import type { StepContext } from '../../step.js';
import type { Call } from '../call.js';
import type { Band } from '../grid/band.js';
import type { WorkingGrid } from '../grid/working-grid.js';
import { type Ball, Ellipsoid } from './ellipsoid.js';
import { MarkedCells, type Marker, TILE_SIDE } from './marked-cells.js';
import { type DistanceRows, NearestSearch, SLACK_KM } from './nearest-search.js';

interface SourceTile extends Ball {
  tile: number;
}

const between = (a: Ball, b: Ball): number => Math.sqrt((a.x - b.x) ** 2 + (a.y - b.y) ** 2 + (a.z - b.z) ** 2);

/**
 * The geodesic distance in km from each cell to the nearest marked one, up to a maximum. It is worked out one row of
 * tiles at a time, each tile from only those tiles of marked cells that can hold its nearest.
 */
export class DistanceField {
  private readonly ellipsoid: Ellipsoid;
  private readonly sources: SourceTile[];
  private readonly tileRow: DistanceRows;
  private readonly search: NearestSearch;

  private constructor(
    private readonly context: StepContext,
    private readonly grid: WorkingGrid,
    private readonly marked: MarkedCells,
    private readonly maximumKm: number,
  ) {
    this.ellipsoid = new Ellipsoid(grid);
    this.sources = marked.occupiedTiles.map((tile) => {
      const { x, y, z, radius } = this.ellipsoid.ballAround(marked.windowOf(tile));
      return { tile, x, y, z, radius };
    });
    this.tileRow = { firstRow: -1, columns: grid.columns, km: new Float32Array(TILE_SIDE * grid.columns) };
    this.search = new NearestSearch(this.ellipsoid, maximumKm, this.tileRow);
  }

  /** `name` says what is marked, and must be unique within the call. */
  static async to(
    name: string,
    call: Call,
    grid: WorkingGrid,
    maximumKm: number,
    marker: Marker,
  ): Promise<DistanceField> {
    const marked = call.own(await MarkedCells.find(name, call.context, grid, marker));
    return new DistanceField(call.context, grid, marked, maximumKm);
  }

  /** Whether no cell is marked, so that every distance is the maximum. */
  get isEmpty(): boolean {
    return this.sources.length === 0;
  }

  async read(band: Band): Promise<Float32Array> {
    const [distances, { columns, rows }] = [band.floats(), this.grid];
    for (let at = 0; at < band.window.rows; at++) {
      const row = band.window.row + at;
      const firstRow = row - (row % TILE_SIDE);
      if (this.tileRow.firstRow !== firstRow) {
        this.tileRow.firstRow = firstRow;
        this.tileRow.km.fill(this.maximumKm);
        await this.measure(
          { column: 0, row: firstRow, columns, rows: Math.min(TILE_SIDE, rows - firstRow) },
          this.sources,
        );
      }
      const start = (row - firstRow) * columns;
      distances.set(this.tileRow.km.subarray(start, start + columns), at * columns);
    }
    return distances;
  }

  private async measure(stretch: Window, sources: SourceTile[]): Promise<void> {
    const ball = this.ellipsoid.ballAround(stretch);
    const certainKm = sources.reduce(
      (least, source) => Math.min(least, between(ball, source) + source.radius + ball.radius),
      this.maximumKm,
    );
    const near = sources.filter(
      (source) => between(ball, source) - source.radius - ball.radius <= certainKm + SLACK_KM,
    );
    if (near.length === 0) return;
    if (stretch.columns > TILE_SIDE) {
      const half = Math.ceil(stretch.columns / TILE_SIDE / 2) * TILE_SIDE;
      await this.measure({ ...stretch, columns: half }, near);
      await this.measure({ ...stretch, column: stretch.column + half, columns: stretch.columns - half }, near);
      return;
    }
    for (const { tile } of near) this.marked.forEachIn(tile, (column, row) => this.search.addPoint(column, row));
    this.search.measure(stretch);
    await this.context.pause();
  }
}
