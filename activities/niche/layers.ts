// The layers and the mask of a request, open for reading.
import { type Environment, maskOf, type NamedFile } from '../../specs/openmodeller/request.js';
import { transformBounds, transformOf, WGS84 } from '../raster/crs.js';
import { type Bounds, boundsOf } from '../raster/grid.js';
import { openRaster } from '../raster/open.js';
import type { Raster } from '../raster/raster.js';
import { locate, type Located, valuesOfLocated } from '../raster/sample.js';

/** Longitudes and latitudes on WGS84, unless said otherwise. */
export interface Places {
  xs: Float64Array;
  ys: Float64Array;
}

export async function convertPlaces(
  { xs, ys }: Places,
  from: string,
  to: string,
  citedAt?: NamedFile['source'],
): Promise<Places> {
  const converted = { xs: xs.slice(), ys: ys.slice() };
  (await transformOf(from, to, citedAt))?.(converted.xs, converted.ys);
  return converted;
}

/** Looks places up in rasters, and locates them only once on a grid that several share. */
export class PlaceLookup {
  private readonly byGrid = new Map<string, Located>();

  constructor(private readonly places: Places) {}

  /** NaN where the raster has no value. */
  async values(raster: Raster): Promise<Float64Array> {
    return valuesOfLocated(raster, await this.locatedIn(raster));
  }

  /** The index of each place's cell; -1 outside the raster. */
  async cells(raster: Raster): Promise<Float64Array> {
    const { columns, rows } = await this.locatedIn(raster);
    return Float64Array.from(rows, (row, at) => (row < 0 ? -1 : row * raster.grid.columns + columns[at]));
  }

  private async locatedIn(raster: Raster): Promise<Located> {
    const crs = await raster.crs();
    const key = JSON.stringify([raster.grid, crs]);
    if (!this.byGrid.has(key)) {
      const { xs, ys } = await convertPlaces(this.places, WGS84, crs);
      this.byGrid.set(key, locate(raster.grid, xs, ys));
    }
    return this.byGrid.get(key)!;
  }
}

export class LayerStack implements Disposable {
  private constructor(
    readonly environment: Environment,
    readonly layers: Raster[],
    /** One of `layers` when it is the same file. */
    readonly mask: Raster,
  ) {}

  static async open(environment: Environment, cacheFolder?: string): Promise<LayerStack> {
    const opened = new Map<string, Raster>();
    const files = [...environment.layers, maskOf(environment)];
    try {
      for (const { path, source } of files) {
        if (!opened.has(path)) opened.set(path, await openRaster(path, { citedAt: source, cacheFolder }));
      }
    } catch (error) {
      for (const raster of opened.values()) raster.close();
      throw error;
    }
    const rasters = files.map(({ path }) => opened.get(path)!);
    return new LayerStack(environment, rasters.slice(0, -1), rasters[rasters.length - 1]);
  }

  /** Each file once, the mask first. */
  get rasters(): Raster[] {
    return [...new Set([this.mask, ...this.layers])];
  }

  /** A mask that declares no nodata can only be meant as one of zeros and ones. In a layer, 0 is always a value. */
  get zeroMasks(): boolean {
    return this.mask.nodata === undefined && !this.layers.includes(this.mask);
  }

  /** Takes a value of the mask. */
  admits(value: number): boolean {
    return !Number.isNaN(value) && !(value === 0 && this.zeroMasks);
  }

  /** The longitudes and latitudes that all the rasters share. */
  async region(): Promise<Bounds> {
    const boxes: Bounds[] = [];
    for (const raster of this.rasters)
      boxes.push(transformBounds(boundsOf(raster.grid), await transformOf(await raster.crs(), WGS84)));
    const sides = (side: number): number[] => boxes.map((box) => box[side]);
    return [Math.max(...sides(0)), Math.max(...sides(1)), Math.min(...sides(2)), Math.min(...sides(3))];
  }

  [Symbol.dispose](): void {
    for (const raster of this.rasters) raster.close();
  }
}
