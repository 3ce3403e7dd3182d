import { existsSync } from 'node:fs';
import { readOccurrences } from '../../activities/niche/occurrences/read.js';
import { transformOf, WGS84 } from '../../activities/raster/crs.js';
import { temporaryFolder } from '../../activities/raster/temporary.js';
import { countOf } from '../../activities/report/figures.js';
import type { OccurrenceSource } from '../../specs/openmodeller/request.js';
import { type Diagnostics, displayPath, UserError } from '../../specs/shared/diagnostics.js';
import type { CreationJob } from './protocol.js';

type Points = CreationJob['species'][number]['occurrences'];

/** One species' points as a job holds them, from any file that a request could name. */
export async function readOccurrenceFile(source: OccurrenceSource, diagnostics: Diagnostics): Promise<Points> {
  const { path, source: citedAt } = source.file;
  if (!existsSync(path)) throw new UserError('input-missing', `${displayPath(path)} does not exist`, citedAt);
  using scratch = temporaryFolder();
  const { presences, absences, skipped } = await readOccurrences(source, {
    scratchFolder: () => scratch.path,
    warn: (code, message, at) => diagnostics.warning(code, message, at),
    notice: (code, message, at) => diagnostics.notice(code, message, at),
  });
  if (skipped.noCoordinates > 0) {
    diagnostics.notice(
      'points-dropped',
      `dropped ${countOf(skipped.noCoordinates, 'row')} without coordinates`,
      citedAt,
    );
  }
  const inDegrees = async ({ crs, points }: typeof presences, abundance: number): Promise<Points> => {
    const [xs, ys] = [Float64Array.from(points, ({ x }) => x), Float64Array.from(points, ({ y }) => y)];
    (await transformOf(crs, WGS84, citedAt))?.(xs, ys);
    return points.map((_point, index) => ({ longitude: xs[index], latitude: ys[index], abundance }));
  };
  return [...(await inDegrees(presences, 1)), ...(await inDegrees(absences, 0))];
}
