// GDAL as WebAssembly. It takes a second and 150 MB to start, so only unusual formats and systems come here.
import { realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, parse, relative, sep } from 'node:path';

type Argument = string | number;

/** The part of the Emscripten module that is used. gdal3.js's own wrappers fix the names and folder of all outputs. */
interface Wasm {
  ccall(name: string, returns: 'number' | 'string', types: string[], values: Argument[]): Argument;
  stringToUTF8(text: string, pointer: number, bytes: number): void;
  _malloc(bytes: number): number;
  _free(pointer: number): void;
  HEAP32: Int32Array;
  HEAPF64: Float64Array;
  NODEFS: unknown;
  FS: { mkdir(path: string): void; mount(type: unknown, options: { root: string }, at: string): void };
}

const OPEN_RASTER_WITH_ERRORS = 0x42;
const FAILURE = 3;
const EASTING_FIRST = 0;
const CACHE_BYTES = 64 * 2 ** 20;

/** Its message is GDAL's own. */
export class GdalError extends Error {
  override readonly name = 'GdalError';
}

export class Gdal {
  private readonly mounts = new Map<string, string>();

  constructor(private readonly wasm: Wasm) {
    this.call('GDALSetCacheMax', CACHE_BYTES);
  }

  /** `gdal_translate`. Without `sidecar`, GDAL writes no `.aux.xml`. */
  translate(source: string | { inline: string }, target: string, options: string[], { sidecar = true } = {}): void {
    const dataset = this.open(typeof source === 'string' ? this.mounted(realpathSync(source)) : source.inline);
    const strings = options.map((option) => this.allocateText(option));
    const list = this.wasm._malloc(4 * (strings.length + 1));
    this.wasm.HEAP32.set([...strings, 0], list >>> 2);
    this.call('CPLErrorReset');
    this.call('CPLSetConfigOption', 'GDAL_PAM_ENABLED', sidecar ? 'YES' : 'NO');
    const parsed = this.call('GDALTranslateOptionsNew', list, 0);
    try {
      const path = `${this.mounted(realpathSync(dirname(target)))}/${basename(target)}`;
      const copy = parsed && this.call('GDALTranslate', path, dataset, parsed, 0);
      if (copy) this.call('GDALClose', copy);
      if (!copy || this.call('CPLGetLastErrorType') >= FAILURE) throw this.lastError();
    } finally {
      this.call('CPLSetConfigOption', 'GDAL_PAM_ENABLED', 'YES');
      this.call('GDALTranslateOptionsFree', parsed);
      this.call('GDALClose', dataset);
      for (const pointer of [...strings, list]) this.wasm._free(pointer);
    }
  }

  /** As WKT. */
  crsOf(path: string): string | undefined {
    const dataset = this.open(this.mounted(realpathSync(path)));
    const wkt = this.text('GDALGetProjectionRef', dataset);
    this.call('GDALClose', dataset);
    return wkt || undefined;
  }

  /** The function converts in place, and leaves infinities where it cannot. */
  transformation(from: string, to: string): (xs: Float64Array, ys: Float64Array) => void {
    const handle = this.call('OCTNewCoordinateTransformation', this.reference(from), this.reference(to));
    if (!handle) throw this.lastError();
    return (xs, ys) => {
      const pointer = this.wasm._malloc(16 * xs.length + 8);
      const start = pointer >>> 3;
      this.wasm.HEAPF64.set(xs, start);
      this.wasm.HEAPF64.set(ys, start + xs.length);
      this.call('OCTTransform', handle, xs.length, pointer, pointer + 8 * xs.length, 0);
      xs.set(this.wasm.HEAPF64.subarray(start, start + xs.length));
      ys.set(this.wasm.HEAPF64.subarray(start + xs.length, start + 2 * xs.length));
      this.wasm._free(pointer);
    };
  }

  private reference(crs: string): number {
    this.call('CPLErrorReset');
    const handle = this.call('OSRNewSpatialReference', 0);
    if (this.call('OSRSetFromUserInput', handle, crs) !== 0)
      throw this.lastError('it is not WKT, PROJ or an EPSG code');
    this.call('OSRSetAxisMappingStrategy', handle, EASTING_FIRST);
    return handle;
  }

  private open(name: string): number {
    this.call('CPLErrorReset');
    const dataset = this.call('GDALOpenEx', name, OPEN_RASTER_WITH_ERRORS, 0, 0, 0);
    if (!dataset) throw this.lastError();
    return dataset;
  }

  /** The module sees only the drives that are mounted into its own file system. */
  private mounted(path: string): string {
    const { root } = parse(path);
    if (!this.mounts.has(root)) {
      const at = `/drive${this.mounts.size}`;
      this.wasm.FS.mkdir(at);
      this.wasm.FS.mount(this.wasm.NODEFS, { root }, at);
      this.mounts.set(root, at);
    }
    return `${this.mounts.get(root)}/${relative(root, path).replaceAll(sep, '/')}`;
  }

  private allocateText(text: string): number {
    const bytes = Buffer.byteLength(text) + 1;
    const pointer = this.wasm._malloc(bytes);
    this.wasm.stringToUTF8(text, pointer, bytes);
    return pointer;
  }

  private lastError(fallback = 'GDAL gives no reason'): GdalError {
    return new GdalError(this.text('CPLGetLastErrorMsg').replace(/\/drive\d+/g, '') || fallback);
  }

  private call(name: string, ...values: Argument[]): number {
    return Number(
      this.wasm.ccall(
        name,
        'number',
        values.map((value) => typeof value),
        values,
      ) ?? 0,
    );
  }

  private text(name: string, ...values: number[]): string {
    return String(
      this.wasm.ccall(
        name,
        'string',
        values.map(() => 'number'),
        values,
      ),
    );
  }
}

let loading: Promise<Gdal> | undefined;

async function start(): Promise<Gdal> {
  const require = createRequire(import.meta.url);
  const folder = dirname(require.resolve('gdal3.js/dist/package/gdal3.node.js'));
  const initialise = require('gdal3.js/node.js') as (config: object) => Promise<{ Module: Wasm }>;
  const ignore = (): void => {};
  const { Module } = await initialise({ path: relative('.', folder), logHandler: ignore, errorHandler: ignore });
  // The package defines a browser's `location`, which misleads other libraries.
  Reflect.deleteProperty(globalThis, 'location');
  return new Gdal(Module);
}

export function loadGdal(): Promise<Gdal> {
  return (loading ??= start());
}
