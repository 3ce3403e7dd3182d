import { z } from 'zod';
import { plainPunctuation } from '../../../specs/shared/text.js';

/** In WKT, since that is what openModeller reads in a model file. */
export const WGS84_WKT =
  'GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433]]';

export const Occurrence = z.object({
  id: z.string(),
  x: z.number(),
  y: z.number(),
  /** Of the file, or the row of a Parquet file. */
  line: z.number(),
  /** Layer values that an XML file stores with the point. */
  values: z.array(z.number()).optional(),
});
export type Occurrence = z.infer<typeof Occurrence>;

const PointSet = z.object({ crs: z.string(), points: z.array(Occurrence) });
export type PointSet = z.infer<typeof PointSet>;

/** The points of one group. */
export const Occurrences = z.object({
  label: z.string(),
  presences: PointSet,
  absences: PointSet,
  /** Rows that gave no point. */
  skipped: z.object({ noCoordinates: z.number(), unreadable: z.number() }),
});
export type Occurrences = z.infer<typeof Occurrences>;

/** A row of a text file or a table, before its cells are understood. */
export interface Row {
  line: number;
  id: string;
  label: string;
  x: string;
  y: string;
  abundance: string;
  /** Why its cells cannot be trusted. */
  fault?: string;
}

/** Labels that differ only in letter case, spacing or the kind of dash are one label. */
export const foldLabel = (label: string): string =>
  plainPunctuation(label).normalize('NFC').replace(/\s+/g, ' ').trim().toLowerCase();
