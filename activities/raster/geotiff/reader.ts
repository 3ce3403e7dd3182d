import { closeSync, openSync } from 'node:fs';
import { displayPath, messageOf, UserError } from '../../../specs/shared/diagnostics.js';
import { enforceLimit } from '../../../specs/shared/limits.js';
import { type Cells, type CellType, newCells, storedNodata } from '../cells.js';
import { WGS84 } from '../crs.js';
import { loadGdal } from '../gdal.js';
import { Grid, overlap, wholeWindow, type Window } from '../grid.js';
import { parseCellValue, readSidecar, statisticsIn } from '../metadata.js';
import { badRaster, type Origin, type Raster } from '../raster.js';
import { BlockReader } from './blocks.js';
import { epsgCodeOf } from './geo-keys.js';
import { type Header, readHeader } from './header.js';

const UNPLACED = { west: 0, north: 0, cellWidth: 1, cellHeight: 1, rotated: false };

function gridOf({ columns, rows, placement = UNPLACED }: Header, origin: Origin): Grid {
  if (placement.rotated || placement.cellHeight < 0) {
    throw badRaster(origin, 'is rotated or has its rows from south to north', 'make a north-up copy with gdalwarp');
  }
  enforceLimit('rasterCells', columns * rows, `cells in ${displayPath(origin.path)}`, origin.citedAt);
  const grid = Grid.safeParse({ columns, rows, ...placement }).data;
  if (!grid) throw badRaster(origin, 'has an invalid origin or cell size');
  return grid;
}

function unreadable(origin: Origin, error: unknown): UserError {
  return error instanceof UserError ? error : badRaster(origin, `cannot be read as a GeoTIFF: ${messageOf(error)}`);
}

export class GeoTiff implements Raster {
  readonly path: string;
  readonly grid: Grid;
  readonly cellType: CellType;
  readonly nodata: number | undefined;
  readonly storedRange: [number, number] | undefined;
  /** Replaces the coordinate system that the file declares. */
  crsOverride: (() => Promise<string>) | undefined;
  /** Runs when the raster is closed. */
  afterClose: (() => void) | undefined;
  private readonly blocks: BlockReader;
  private foundCrs: string | undefined;
  private closed = false;

  private constructor(
    private readonly file: string,
    private readonly descriptor: number,
    readonly header: Header,
    private readonly origin: Origin,
  ) {
    const sidecar = readSidecar(origin.path);
    const declared = sidecar.nodata ?? parseCellValue(header.nodataText ?? '');
    this.path = origin.path;
    this.grid = gridOf(header, origin);
    this.cellType = header.encoding.cellType;
    this.nodata = declared === undefined ? undefined : storedNodata(this.cellType, declared);
    this.storedRange = sidecar.range ?? statisticsIn(header.metadata);
    this.blocks = new BlockReader(descriptor, header, this.nodata ?? 0);
  }

  /** `origin` differs from `file` when that is a converted copy. */
  static async open(file: string, origin: Origin = { path: file }): Promise<GeoTiff> {
    const descriptor = openSync(file, 'r');
    try {
      return new GeoTiff(file, descriptor, await readHeader(descriptor), origin);
    } catch (error) {
      closeSync(descriptor);
      throw unreadable(origin, error);
    }
  }

  async crs(): Promise<string> {
    return (this.foundCrs ??= await (this.crsOverride?.() ?? this.declaredCrs()));
  }

  private async declaredCrs(): Promise<string> {
    const { geoKeys } = this.header;
    if (!geoKeys) return WGS84;
    const code = epsgCodeOf(geoKeys);
    return code ? `EPSG:${code}` : ((await loadGdal()).crsOf(this.file) ?? WGS84);
  }

  async read(window: Window, into?: Cells): Promise<Cells> {
    const inside = overlap(window, wholeWindow(this.grid));
    if (inside?.columns !== window.columns || inside.rows !== window.rows) {
      throw new RangeError(`the window ${JSON.stringify(window)} is not inside ${this.path}`);
    }
    const count = window.columns * window.rows;
    const cells = into?.subarray(0, count) ?? newCells(this.cellType, count);
    try {
      await this.blocks.read(window, cells);
    } catch (error) {
      throw unreadable(this.origin, error);
    }
    return cells;
  }

  close(): void {
    if (this.closed) return;
    this.closed = true;
    closeSync(this.descriptor);
    this.afterClose?.();
  }

  [Symbol.dispose](): void {
    this.close();
  }
}
