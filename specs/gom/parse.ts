import type { Diagnostics } from '../shared/diagnostics.js';
import type { PathResolver } from '../shared/paths.js';
import type { SourceFile } from '../shared/text.js';
import { readAssessStage } from './assess-stage.js';
import { readDataStage } from './data-stage.js';
import { readEntries } from './entries.js';
import { complete, KeyReader, type Need } from './key-reader.js';
import { readModelStage } from './model-stage.js';
import type { Phrase } from './phrase.js';
import { readRefitting } from './refit.js';
import type { BiasStage, GomSpec, Located, Named } from './spec.js';
import { parseQuery } from './sql.js';
import { parseChoice, parseField, parseFields, parseSubfolder, parseSwitch, parseWhole, unquoted } from './values.js';

export interface GomReading {
  source: SourceFile;
  /** `--set`. */
  settings: Record<string, string>;
  /** What `<asOf>` stands for: 2024-06-01. */
  nominalDate: string;
  paths: PathResolver;
  diagnostics: Diagnostics;
}

const STAGES = ['buildData', 'buildModel', 'biasCorrect', 'assessModel'];
const ENGINES = ['clickhouse', 'duckdb'] as const;

function readSwitches(keys: KeyReader, top: Need): (Need | undefined)[] {
  const switches = STAGES.map((stage) => keys.optional(stage, (value) => ({ on: parseSwitch(value), value })));
  const stages = switches.map((each, index) =>
    each?.on ? { by: STAGES[index], source: each.value.source } : undefined,
  );
  if (!stages.some(Boolean) && !keys.diagnostics.hasErrors) {
    const at = switches.find(Boolean)?.value.source ?? top.source;
    keys.diagnostics.error('nothing-to-do', 'no stage is on', at, `set one of ${STAGES.join(', ')} to yes`);
  }
  return stages;
}

function readBiasStage(keys: KeyReader, need: Need): BiasStage | undefined {
  return complete({
    biasQuery: keys.required('biasQuery', parseQuery, need),
    biasDir: keys.required('biasDir', parseSubfolder, need),
    source: need.source,
  });
}

/** Read only for the stages that use a model. `fit` is present when this run makes it. */
function readFields(
  keys: KeyReader,
  fit: Need | undefined,
): Pick<GomSpec, 'target' | 'targetType' | 'assessAddl' | 'addlCat' | 'addlKeep'> {
  const read = <Value>(key: string, parse: (value: Phrase) => Value): Value | undefined =>
    fit ? keys.required(key, parse, fit) : keys.optional(key, parse);
  return {
    target: read('target', parseField),
    targetType: read('targetType', (value) => ({ value: parseChoice(value, ['cat', 'cts']), source: value.source })),
    assessAddl: keys.optional('assessAddl', parseFields) ?? [],
    addlCat: keys.optional('addlCat', parseFields) ?? [],
    addlKeep: keys.optional('addlKeep', parseFields) ?? [],
  };
}

function checkFoldersDiffer(folders: (Named | undefined)[], diagnostics: Diagnostics): void {
  const seen = new Set<string>();
  for (const { name, source } of folders.filter((folder) => folder !== undefined)) {
    if (seen.has(name))
      diagnostics.error('duplicate-name', 'model, graphs and biasDir each need their own folder', source);
    seen.add(name);
  }
}

/** Reports every problem; undefined if any is an error. Values of stages that are off are not looked at. */
export function parseGom({ source, settings, nominalDate, paths, diagnostics }: GomReading): GomSpec | undefined {
  const keys = new KeyReader(readEntries(source, settings, diagnostics), nominalDate, diagnostics);
  const top = { by: 'every .gom file', source: source.span(1) };
  const [data, fit, bias, assess] = readSwitches(keys, top);
  const input = (value: Phrase): Located => ({ path: paths.input(unquoted(value)), source: value.source });
  const output = (value: Phrase): Located => ({ path: paths.output(unquoted(value)), source: value.source });
  const outDir = keys.required('outDir', data || fit ? output : input, top);
  const subfolder = (key: string): Named =>
    keys.optional(key, parseSubfolder) ?? { name: key, source: outDir?.source ?? top.source };
  const pixels = (value: Phrase): number => parseWhole(value, 100, 20_000);

  const spec: Omit<GomSpec, 'outDir'> = {
    title: keys.optional('title', ({ text }) => text) ?? '',
    modelDir: subfolder('model'),
    graphsDir: subfolder('graphs'),
    seed: keys.optional('seed', (value) => parseWhole(value, 0, 2 ** 32 - 1)) ?? 1,
    engine: keys.optional('engine', (value) => parseChoice(value, ENGINES)) ?? ENGINES[0],
    show: keys.optional('show', parseSwitch) ?? false,
    plotWidth: keys.optional('plotWidth', pixels) ?? 1600,
    plotHeight: keys.optional('plotHeight', pixels) ?? 1200,
    ...(fit || bias || assess ? readFields(keys, fit) : { assessAddl: [], addlCat: [], addlKeep: [] }),
    buildData: data && readDataStage(keys, data),
    buildModel: fit && readModelStage(keys, fit, input),
    biasCorrect: bias && readBiasStage(keys, bias),
    assessModel: assess && readAssessStage(keys, assess),
  };
  spec.refitting = fit && readRefitting(keys, spec, assess !== undefined);
  checkFoldersDiffer([spec.modelDir, spec.graphsDir, spec.biasCorrect?.biasDir], diagnostics);
  return outDir && !diagnostics.hasErrors ? { ...spec, outDir } : undefined;
}
