// A request with its defaults applied and its paths made absolute.
import { z } from 'zod';
import { SourceSpan } from '../shared/diagnostics.js';
import type { AlgorithmChoice } from './algorithm-choice.js';

/** The eight output types, with the extension that each usually has. */
export const MAP_EXTENSIONS = {
  GreyTiff: '.tif',
  GreyTiff100: '.tif',
  FloatingTiff: '.tif',
  GreyBMP: '.bmp',
  FloatingHFA: '.img',
  ByteHFA: '.img',
  ByteASC: '.asc',
  FloatingASC: '.asc',
} as const;
export type MapType = keyof typeof MAP_EXTENSIONS;
export const MapType = z.enum(Object.keys(MAP_EXTENSIONS) as MapType[]);

export const DEFAULT_SEED = 1;

export const NamedFile = z.object({
  path: z.string(),
  /** As the request writes it, and as the model XML keeps it. */
  name: z.string(),
  source: SourceSpan,
});
export type NamedFile = z.infer<typeof NamedFile>;

export const Layer = NamedFile.extend({ categorical: z.boolean() });
export type Layer = z.infer<typeof Layer>;

export const Environment = z.object({
  /** The categorical ones first. */
  layers: z.array(Layer),
  /** Default: the first continuous layer. */
  mask: NamedFile.optional(),
});
export type Environment = z.infer<typeof Environment>;

const Cited = z.object({ value: z.string(), source: SourceSpan });

export const OccurrenceSource = z.object({
  file: NamedFile,
  /** Default: the last label in the file. */
  group: Cited.optional(),
  /** Default: longitude and latitude on WGS84. An XML file carries its own. */
  crs: Cited.optional(),
});
export type OccurrenceSource = z.infer<typeof OccurrenceSource>;

export interface Sampling {
  occurrences: OccurrenceSource;
  environment: Environment;
  spatiallyUnique: boolean;
  environmentallyUnique: boolean;
  seed: number;
}

export const Statistics = z.object({ confusionMatrix: z.boolean(), auc: z.boolean() });
export type Statistics = z.infer<typeof Statistics>;

export interface Creation extends Sampling {
  algorithm: AlgorithmChoice;
  statistics: Statistics;
  outputModel?: NamedFile;
}

export interface Projection {
  environment: Environment;
  /** Gives the cell size and the coordinate system. Default: the mask. */
  template?: NamedFile;
  file: NamedFile;
  type: MapType;
}

/** A projection without an environment is made on the layers that the model was trained on. */
export type RequestedProjection = Omit<Projection, 'environment'> & { environment?: Environment };

export type Request = { projection?: RequestedProjection } & (
  { creation: Creation } | { inputModel: NamedFile; statistics: Statistics; seed: number }
);

export function maskOf({ layers, mask }: Environment): NamedFile {
  return mask ?? layers.find((layer) => !layer.categorical) ?? layers[0];
}
