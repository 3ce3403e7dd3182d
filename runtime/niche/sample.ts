import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { LayerStack } from '../../activities/niche/layers.js';
import { readOccurrences } from '../../activities/niche/occurrences/read.js';
import { type Dropped, type SampledPoint, sampleOccurrences } from '../../activities/niche/sampling.js';
import { csvOf } from '../../activities/report/csv.js';
import { remove } from '../../activities/state/files.js';
import { CompileOptions } from '../../compiler/lowering.js';
import { RequestReader } from '../../specs/openmodeller/request-reader.js';
import { type Diagnostic, Diagnostics, UserError } from '../../specs/shared/diagnostics.js';
import { PathResolver } from '../../specs/shared/paths.js';
import { SourceFile } from '../../specs/shared/text.js';

export interface SampledRequest {
  label: string;
  /** As the request names them, in the order of each point's values. */
  layers: string[];
  presences: SampledPoint[];
  absences: SampledPoint[];
  dropped: { presences: Dropped[]; absences: Dropped[] };
  diagnostics: Diagnostic[];
}

/** The points of an openModeller request with their layer values. It runs in this process, and needs no algorithm. */
export async function sampleRequest(
  path: string,
  options: Pick<CompileOptions, 'set' | 'mapPath' | 'cwd'> = {},
): Promise<SampledRequest> {
  const { set, mapPath, cwd = '.' } = CompileOptions.parse(options);
  const source = SourceFile.read(new PathResolver(resolve(cwd), resolve(cwd)).input(path));
  const paths = new PathResolver(
    dirname(source.path),
    resolve(cwd),
    Object.entries(mapPath).map(([from, to]) => ({ from, to })),
  );
  const diagnostics = new Diagnostics();
  const sampling = new RequestReader(source, set, paths, diagnostics).sampling();
  if (!sampling || diagnostics.hasErrors) throw new UserError(diagnostics.all);

  const scratch = mkdtempSync(join(tmpdir(), 'headrace-sample-'));
  const access = {
    warn: diagnostics.warning.bind(diagnostics),
    notice: diagnostics.notice.bind(diagnostics),
    scratchFolder: () => scratch,
  };
  const { file } = sampling.occurrences;
  try {
    const occurrences = await readOccurrences(sampling.occurrences, access);
    using stack = await LayerStack.open(sampling.environment, scratch);
    const { presences, absences } = await sampleOccurrences(occurrences, stack, { ...sampling, file }, access);
    return {
      label: occurrences.label,
      layers: sampling.environment.layers.map(({ name }) => name),
      presences: presences.points,
      absences: absences.points,
      dropped: { presences: presences.dropped, absences: absences.dropped },
      diagnostics: diagnostics.all,
    };
  } catch (error) {
    diagnostics.absorb(error, file.source);
    throw new UserError(diagnostics.all);
  } finally {
    remove(scratch);
  }
}

/** openModeller's text format with a column for each layer, so the output can be read as occurrences again. */
export function formatPoints({ label, layers, presences, absences }: SampledRequest): string {
  const rowsOf = (points: typeof presences, abundance: number): (string | number)[][] =>
    points.map(({ id, longitude, latitude, values }) => [id, label, longitude, latitude, abundance, ...values]);
  const heading = ['#id', 'label', 'long', 'lat', 'abundance', ...layers];
  return csvOf([heading, ...rowsOf(presences, 1), ...rowsOf(absences, 0)], '\t');
}
