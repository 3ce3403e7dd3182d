import { displayPath, type SourceSpan, UserError } from '../../specs/shared/diagnostics.js';
import type { Cells, CellType } from './cells.js';
import type { Grid, Window } from './grid.js';

/** The first band of an open raster file. */
export interface Raster extends Disposable {
  readonly path: string;
  readonly grid: Grid;
  readonly cellType: CellType;
  /** As the cells hold it. Undefined when the file declares none. */
  readonly nodata: number | undefined;
  /** The lowest and highest value according to the file's own statistics. */
  readonly storedRange: [number, number] | undefined;
  /** WGS84 when the file declares none. */
  crs(): Promise<string>;
  /** The window must lie inside the grid. Reading from north to south decodes each block of the file once. */
  read(window: Window, into?: Cells): Promise<Cells>;
  close(): void;
}

/** A raster as the user knows it, which may differ from the converted copy that is read. */
export interface Origin {
  path: string;
  /** Where the spec names it. */
  citedAt?: SourceSpan;
}

export function badRaster({ path, citedAt }: Origin, problem: string, suggestion?: string): UserError {
  return new UserError('bad-raster', `${displayPath(path)} ${problem}`, citedAt, suggestion);
}
