// The other files that make up a dataset.
import { extname } from 'node:path';

export function withSuffix(path: string, suffix: string): string {
  const extension = extname(path);
  return path.slice(0, path.length - extension.length) + suffix + extension;
}

export interface Sidecar {
  path: string;
  required: boolean;
}

export function sidecarsOf(path: string, type: 'RASTER' | 'VECTOR'): Sidecar[] {
  const extension = extname(path);
  const stem = path.slice(0, path.length - extension.length);
  const parts = (required: boolean, ...endings: string[]): Sidecar[] =>
    endings.map((ending) => ({ path: stem + ending, required }));
  if (type === 'RASTER') return parts(false, '.hdr', '.prj', '.tfw', '.blw', `${extension}.aux.xml`);
  return extension.toLowerCase() === '.shp' ? [...parts(true, '.shx', '.dbf'), ...parts(false, '.prj', '.cpg')] : [];
}

/** A layer is named as `rivers.gdb/layer`, but only the folder `rivers.gdb` is on disk. */
export function geodatabaseOf(path: string): string | undefined {
  return /^.*\.gdb(?=[\\/]|$)/i.exec(path)?.[0];
}
