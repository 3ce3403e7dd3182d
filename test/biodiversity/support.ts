// Runs a script's calculations as plain functions, without Temporal.
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { loadCheckpoint, saveCheckpoint } from '../../activities/adapter/checkpoints.js';
import { handler } from '../../activities/biodiversity/calculate.js';
import { type Cells, type CellType, cellTypeOf } from '../../activities/raster/cells.js';
import { WGS84 } from '../../activities/raster/crs.js';
import { writeGeoTiff } from '../../activities/raster/geotiff/writer.js';
import { ensureFolder, remove } from '../../activities/state/files.js';
import type { Progress } from '../../activities/state/records.js';
import type { StepContext, StepOutput } from '../../activities/step.js';
import { compileSpec } from '../../compiler/compile.js';
import { UserError } from '../../specs/shared/diagnostics.js';
import { readAll } from '../raster/support.js';

export interface RunOptions {
  set?: Record<string, string>;
  /** Throw from it to break the run off; its checkpoints then stay for the next. */
  onProgress?: (progress: Progress) => void;
}

export async function runScript(script: string, { set, onProgress = () => {} }: RunOptions = {}) {
  const { graph, diagnostics } = await compileSpec(script, { cwd: dirname(script), set });
  if (!graph) throw new UserError(diagnostics);
  const [checkpoints, scratch] = ['checkpoints', 'scratch'].map((name) => join(dirname(script), name));
  const remarks: string[] = [];
  const remark = (_code: string, message: string) => void remarks.push(message);
  const context = {
    graph,
    signal: new AbortController().signal,
    log: { info() {} },
    async pause() {},
    progress: onProgress,
    warn: remark,
    notice: remark,
    assertCurrent() {},
    checkpointFolder: () => ensureFolder(checkpoints),
    scratchFolder: () => ensureFolder(scratch),
    saveCheckpoint: (name: string, data: Uint8Array) => saveCheckpoint(join(checkpoints, name), data),
    loadCheckpoint: (name: string) => loadCheckpoint(join(checkpoints, name), () => {}),
    stageFile: (path: string) => (ensureFolder(dirname(path)), path),
  } as unknown as StepContext;
  const outputs: StepOutput[] = [];
  for (const { params } of graph.steps.filter(({ kind }) => kind === 'calculate')) {
    outputs.push(await handler.run(params, context).finally(() => remove(scratch)));
    remove(checkpoints);
  }
  return { outputs, remarks };
}

export interface Placement {
  columns: number;
  west?: number;
  north?: number;
  /** In degrees. */
  size?: number;
  nodata?: number;
}

/** A folder of inputs in which calculations are called directly. */
export class Project {
  constructor(readonly folder: string) {
    mkdirSync(folder, { recursive: true });
  }

  path(name: string) {
    return join(this.folder, name);
  }

  text(name: string, content: string | Uint8Array) {
    writeFileSync(this.path(name), content);
  }

  /** By default in cells of one degree, with the south-west corner at 0, 0. */
  raster(
    name: string,
    cells: Cells,
    { columns, size = 1, west = 0, north = (cells.length / columns) * size, nodata }: Placement,
  ) {
    const grid = { columns, rows: cells.length / columns, west, north, cellWidth: size, cellHeight: size };
    const cellType: CellType = cellTypeOf(cells);
    return writeGeoTiff(this.path(name), { grid, crs: WGS84, cellType, nodata, compression: 'deflate' }, [cells]);
  }

  /** Each call is a predefined module with its arguments. */
  run(extent: string, calls: string | string[], options?: RunOptions) {
    rmSync(this.path('out'), { recursive: true, force: true });
    const body = [calls].flat().map((call) => `RUN_MODULE ${call}`);
    const lines = [
      'INCLUDE LanduseAllocation.glo',
      'CreateOutDir = True',
      `Extent = ${extent}`,
      'BEGIN_RUN Main()',
      ...body,
      'END_RUN',
      'RUN Main()',
    ];
    this.text('run.glo', lines.join('\n'));
    return runScript(this.path('run.glo'), options);
  }

  /** An output's cells, rounded to six decimals. */
  async cells(name: string) {
    return Array.from((await readAll(this.path(`out/${name}`))).cells, (value) => Number(value.toFixed(6)));
  }
}

/** The message of the refusal, which must have a position. */
export async function refusalOf(work: Promise<unknown>) {
  const error = await work.then(
    () => new Error('it was not refused'),
    (thrown: unknown) => thrown,
  );
  if (!(error instanceof UserError) || !error.diagnostics[0].source) throw error;
  return error.diagnostics[0].message;
}
