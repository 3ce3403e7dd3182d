// Checks a project with one set of values, and lists what that run would read and write.
import { existsSync } from 'node:fs';
import { builtInOutputs, readBuiltInModel, writesGrassGrids } from '../../specs/gssha/built-in.js';
import { CHANNEL_HOT_START_SUFFIXES, frameSuffix, listInputs, listOutputs, prefixed } from '../../specs/gssha/files.js';
import type { ReplacementValue } from '../../specs/gssha/parameters.js';
import type { ProjectReader, ProjectReading } from '../../specs/gssha/reading.js';
import { readWatershed, type Watershed } from '../../specs/gssha/watershed.js';
import { type Diagnostic, Diagnostics, displayPath, type SourceSpan } from '../../specs/shared/diagnostics.js';
import { file, type Resource } from '../graph.js';

export interface Inspection {
  /** Absent when the project file cannot be read. */
  reading?: ProjectReading;
  /** Absent when there are errors, or files are missing. */
  watershed?: Watershed;
  diagnostics: Diagnostic[];
  reads: Resource[];
  writes(prefix: string): Resource[];
}

export interface InspectionOptions {
  builtIn: boolean;
  /** False tolerates missing files. */
  checkInputs: boolean;
  citedAt?: SourceSpan;
}

/** An executable may leave any other output unwritten, as when its process is off. */
const CERTAIN_OUTPUTS = ['SUMMARY', 'OUTLET_HYDRO'];

function outputsOf(reading: ProjectReading, builtIn: boolean): Resource[] {
  const cardsByPath = new Map<string, string>();
  return (builtIn ? builtInOutputs(reading) : listOutputs(reading)).flatMap(({ card, path }) => {
    const source = card.line.span(1);
    const other = cardsByPath.get(path);
    if (other)
      reading.diagnostics.error('repeated-output', `${other} and ${card.name} both write ${displayPath(path)}`, source);
    cardsByPath.set(path, card.name);
    const isSeries = card.definition?.argument === 'maps' && writesGrassGrids(reading);
    const suffixes =
      card.name === 'WRITE_CHAN_HOTSTART' ? CHANNEL_HOT_START_SUFFIXES : [isSeries ? frameSuffix(0) : ''];
    const optional = !builtIn && !CERTAIN_OUTPUTS.includes(card.name);
    return suffixes.map((suffix) => ({ ...file(path + suffix, source), optional }));
  });
}

function inputsOf(reading: ProjectReading): Resource[] {
  const { sources, replacements, diagnostics } = reading;
  return listInputs(reading).map(({ path, line, word, optional }) => {
    const source = line.span(word);
    if (!existsSync(path) && !optional)
      diagnostics.error('input-missing', `${displayPath(path)} does not exist`, source);
    // A file that only the executable understands is still searched for placeholders.
    else if (replacements.size > 0) sources.undeclaredIn(path).forEach((fault) => diagnostics.add(fault));
    return { ...file(path, source), optional };
  });
}

function warnOfExplicit({ project, diagnostics }: ProjectReading): void {
  const scheme = project.line('OVERTYPE');
  if (scheme?.words.at(1)?.text.toUpperCase() !== 'EXPLICIT') return;
  const message = 'with OVERTYPE EXPLICIT, GSSHA 7.13 divides the hydrograph by TIMESTEP';
  diagnostics.warning('overland-scheme', message, scheme.span(1), 'use ADE');
}

export function inspect(
  reader: ProjectReader,
  values: ReplacementValue[],
  { builtIn, checkInputs, citedAt }: InspectionOptions,
): Inspection {
  const found = new Diagnostics();
  const reading = reader.open(values, found, citedAt);
  const watershed = reading && (builtIn ? readBuiltInModel(reading) : readWatershed(reading));
  if (reading && !builtIn) warnOfExplicit(reading);
  const reads = [file(reader.location.project, citedAt), ...(reading ? inputsOf(reading) : [])];
  const outputs = reading ? outputsOf(reading, builtIn) : [];
  return {
    reading,
    watershed,
    diagnostics: found.all.filter(({ code }) => checkInputs || code !== 'input-missing'),
    reads: [...new Map(reads.map((read) => [read.name, read])).values()],
    writes: (prefix) => outputs.map((output) => ({ ...output, name: prefixed(output.name, prefix) })),
  };
}
