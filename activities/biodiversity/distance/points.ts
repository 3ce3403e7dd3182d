// The points of the shapefiles in a folder.
import { closeSync, createReadStream, existsSync, fstatSync, openSync } from 'node:fs';
import { join } from 'node:path';
import { openShp } from 'shapefile';
import { displayPath, messageOf, type SourceSpan, UserError } from '../../../specs/shared/diagnostics.js';
import { SourceFile } from '../../../specs/shared/text.js';
import { type Transform, transformOf, WGS84 } from '../../raster/crs.js';
import { readBytes } from '../../raster/file-bytes.js';
import { cellAt, type Grid } from '../../raster/grid.js';
import { listFiles } from '../../state/files.js';
import type { StepContext } from '../../step.js';

const HEADER_BYTES = 100;
const FILE_CODE = 9994;
/** Points and multipoints: plain, with heights and with measures. */
const POINT_TYPES = [1, 8, 11, 18, 21, 28];

/** Checks the header too, since the library takes a file that is cut short for a whole one. */
function holdsPoints(path: string): boolean {
  const descriptor = openSync(path, 'r');
  try {
    const header = Buffer.from(readBytes(descriptor, 0, new Uint8Array(HEADER_BYTES)));
    if (header.readInt32BE(0) !== FILE_CODE) throw new Error('it does not start like one');
    if (header.readUInt32BE(24) * 2 > fstatSync(descriptor).size) throw new Error('the file is cut short');
    return POINT_TYPES.includes(header.readInt32LE(32));
  } finally {
    closeSync(descriptor);
  }
}

/** Like GLOBIO, takes any longitude and latitude as they are. Projected points would all fall outside the extent. */
async function unprojection(path: string, citedAt: SourceSpan): Promise<Transform | undefined> {
  const sidecar = ['prj', 'PRJ'].map((extension) => path.slice(0, -3) + extension).find(existsSync);
  const wkt = sidecar ? SourceFile.read(sidecar, citedAt).text.trim() : '';
  return /^PROJC/i.test(wkt) ? transformOf(wkt, WGS84, citedAt) : undefined;
}

async function readPoints(path: string, visit: (x: number, y: number) => void, context: StepContext): Promise<void> {
  const stream = createReadStream(path);
  try {
    const shapes = await openShp(stream);
    for (let next = await shapes.read(); !next.done; next = await shapes.read()) {
      const shape = next.value as typeof next.value | null;
      const points =
        shape?.type === 'Point' ? [shape.coordinates] : shape?.type === 'MultiPoint' ? shape.coordinates : [];
      for (const [x, y] of points) visit(x, y);
      context.signal.throwIfAborted();
    }
  } finally {
    stream.destroy();
  }
}

/** The columns that hold a point, by row. Looks in subfolders too. */
export async function pointCells(
  folder: string,
  citedAt: SourceSpan,
  grid: Grid,
  context: StepContext,
): Promise<Map<number, number[]>> {
  const columnsByRow = new Map<number, number[]>();
  for (const path of listFiles(folder)
    .filter((name) => /\.shp$/i.test(name))
    .map((name) => join(folder, name))) {
    const transform = await unprojection(path, citedAt);
    const [xs, ys] = [new Float64Array(1), new Float64Array(1)];
    const visit = (x: number, y: number): void => {
      [xs[0], ys[0]] = [x, y];
      transform?.(xs, ys);
      const cell = cellAt(grid, xs[0], ys[0]);
      if (cell && !columnsByRow.get(cell.row)?.push(cell.column)) columnsByRow.set(cell.row, [cell.column]);
    };
    try {
      if (holdsPoints(path)) await readPoints(path, visit, context);
      else context.notice('not-points', `${displayPath(path)} holds lines or areas, and is left out`, citedAt);
    } catch (error) {
      context.signal.throwIfAborted();
      throw new UserError(
        'bad-shapefile',
        `${displayPath(path)} cannot be read as a shapefile: ${messageOf(error)}`,
        citedAt,
      );
    }
  }
  return columnsByRow;
}
