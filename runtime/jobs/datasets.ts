// The folders of rasters that a server offers. Nothing else on its disk can be named by a job.
import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, extname, join, resolve } from 'node:path';
import { z } from 'zod';
import { checkValue } from '../../specs/shared/yaml-issues.js';
import { nodeAt, plainOf, readYaml, spanOf } from '../../specs/shared/yaml.js';
import { Diagnostics, displayPath, UserError } from '../../specs/shared/diagnostics.js';
import { didYouMean } from '../../specs/shared/suggest.js';
import { SourceFile } from '../../specs/shared/text.js';
import { type Dataset, Id } from './protocol.js';

const RASTER_EXTENSIONS = ['.tif', '.tiff', '.asc', '.img', '.bil', '.vrt'];
const DESCRIPTION_NAME = 'dataset.yaml';

const Description = z.strictObject({
  title: z.string().optional(),
  mask: z.string().optional(),
  categorical: z.array(z.string()).default([]),
});

/** A layer's id: its file name without the extension. Models from Windows hold paths with backslashes. */
export function layerIdOf(path: string): string {
  const name = basename(path.replaceAll('\\', '/'));
  return name.slice(0, name.length - extname(name).length);
}

const isFolder = (path: string): boolean => statSync(path, { throwIfNoEntry: false })?.isDirectory() === true;

function entriesOf(folder: string): string[] {
  if (!isFolder(folder)) throw new UserError('bad-dataset', `${displayPath(folder)} is not a folder`);
  return readdirSync(folder)
    .filter((name) => !name.startsWith('.'))
    .sort()
    .map((name) => join(folder, name));
}

function rastersIn(folder: string): string[] {
  return entriesOf(folder).filter((path) =>
    isFolder(path) ? existsSync(join(path, 'hdr.adf')) : RASTER_EXTENSIONS.includes(extname(path).toLowerCase()),
  );
}

function describe(folder: string, ids: string[]): z.infer<typeof Description> {
  const path = join(folder, DESCRIPTION_NAME);
  const diagnostics = new Diagnostics();
  const node = existsSync(path) ? readYaml(SourceFile.read(path), diagnostics) : undefined;
  const description = node && checkValue(Description, plainOf(node), { node, subject: DESCRIPTION_NAME }, diagnostics);
  diagnostics.throwIfErrors();
  if (!description) return { categorical: [] };
  const named = [
    ...description.categorical.map((id, index) => ({ id, at: ['categorical', index] })),
    ...(description.mask === undefined ? [] : [{ id: description.mask, at: ['mask'] }]),
  ];
  const unknown = named.find(({ id }) => !ids.includes(id));
  if (!unknown) return description;
  const suggestion = didYouMean(unknown.id, ids) ?? `there are ${ids.join(', ')}`;
  throw new UserError(
    'bad-dataset',
    `the folder has no raster ${unknown.id}`,
    spanOf(nodeAt(node, unknown.at)),
    suggestion,
  );
}

function readDataset(id: string, folder: string): Dataset {
  const refuse = (message: string, suggestion?: string): UserError =>
    new UserError('bad-dataset', message, undefined, suggestion);
  if (!Id.safeParse(id).success) {
    throw refuse(
      `"${id}" cannot be the id of a dataset`,
      'name it with --dataset ID=FOLDER, in letters, digits, - and _',
    );
  }
  const rasters = rastersIn(folder).map((path) => ({ id: layerIdOf(path), path }));
  const ids = rasters.map((raster) => raster.id);
  const repeated = ids.find((each, index) => ids.indexOf(each) < index);
  if (repeated !== undefined) throw refuse(`${displayPath(folder)} has two rasters named ${repeated}`, 'move one away');
  const {
    title = id,
    mask: maskId = ids.find((each) => each.toLowerCase() === 'mask'),
    categorical,
  } = describe(folder, ids);
  const layers = rasters
    .filter((raster) => raster.id !== maskId)
    .map((raster) => ({ ...raster, categorical: categorical.includes(raster.id) }));
  if (layers.length === 0)
    throw refuse(
      `${displayPath(folder)} holds no layer`,
      `layers are ${RASTER_EXTENSIONS.join(', ')} files or ESRI grids`,
    );
  return { id, title, path: folder, layers, mask: (rasters.find((raster) => raster.id === maskId) ?? layers[0]).path };
}

export interface DatasetOptions {
  /** Folders of rasters, by dataset id. */
  datasets?: Record<string, string>;
  /** Each of its subfolders that holds rasters is a dataset, named after it. */
  datasetsFolder?: string;
}

export function readDatasets({ datasets = {}, datasetsFolder }: DatasetOptions): Dataset[] {
  const subfolders =
    datasetsFolder === undefined
      ? []
      : entriesOf(resolve(datasetsFolder)).filter((path) => isFolder(path) && rastersIn(path).length > 0);
  const folders = { ...Object.fromEntries(subfolders.map((path) => [basename(path), path])), ...datasets };
  return Object.entries(folders).map(([id, folder]) => readDataset(id, resolve(folder)));
}
