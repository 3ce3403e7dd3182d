// The other files that make up a dataset.
import { extname } from 'node:path';

export function withSuffix(path: string, suffix: string, extension = extname(path)): string {
  return path.slice(0, path.length - extname(path).length) + suffix + extension;
}

export interface Sidecar {
  path: string;
  required: boolean;
}

const SHAPEFILE_PARTS = { '.shx': true, '.dbf': true, '.prj': false, '.cpg': false };
const RASTER_PARTS = { '.hdr': false, '.prj': false, '.tfw': false, '.blw': false };

export function sidecarsOf(path: string, type: 'RASTER' | 'VECTOR'): Sidecar[] {
  const parts: Record<string, boolean> =
    type === 'RASTER' ? RASTER_PARTS : extname(path).toLowerCase() === '.shp' ? SHAPEFILE_PARTS : {};
  return Object.entries(parts).map(([extension, required]) => ({ path: withSuffix(path, '', extension), required }));
}

/** A layer is named as `rivers.gdb/layer`, but only the folder `rivers.gdb` is on disk. */
export function geodatabaseOf(path: string): string | undefined {
  return /^.*\.gdb(?=[\\/]|$)/i.exec(path)?.[0];
}
