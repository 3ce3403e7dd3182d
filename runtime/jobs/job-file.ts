// A job as a user keeps it: YAML or JSON, in which occurrences and models may be files beside it.
import { dirname } from 'node:path';
import { nodeAt, readYaml, spanOf, type YamlNode } from '../../specs/shared/yaml.js';
import { type Diagnostic, Diagnostics, UserError } from '../../specs/shared/diagnostics.js';
import { parseNumber } from '../../specs/shared/numbers.js';
import { PathResolver } from '../../specs/shared/paths.js';
import { SourceFile } from '../../specs/shared/text.js';
import { readOccurrenceFile } from './occurrence-file.js';
import { type Job, JobRefused } from './protocol.js';

const NUMBER_KEYS = ['longitude', 'latitude', 'abundance', 'seed'];
const BOOLEAN_KEYS = ['spatiallyUnique', 'environmentallyUnique'];

export interface JobFile {
  /** Not yet checked; `JobClient` does that. */
  job: Job;
  /** Warnings and notices on the files that it names. */
  diagnostics: Diagnostic[];
  /** A refusal of this job with each problem at its place in the file. Any other error is returned as it is. */
  placed: (error: unknown) => unknown;
}

/** By key rather than by looks, so that a dataset may be called 2050. */
function scalarOf(text: string, key: string): unknown {
  if (NUMBER_KEYS.includes(key)) return parseNumber(text) ?? text;
  return BOOLEAN_KEYS.includes(key) && /^(true|false)$/i.test(text) ? text.toLowerCase() === 'true' : text;
}

async function dataOf(node: YamlNode, key: string, paths: PathResolver, diagnostics: Diagnostics): Promise<unknown> {
  if (node.type === 'text') return scalarOf(node.text, key);
  if (node.type === 'list') {
    const items: unknown[] = [];
    for (const item of node.items) items.push(await dataOf(item, key, paths, diagnostics));
    return items;
  }
  const entries: [string, unknown][] = [];
  for (const [name, { value }] of node.entries) {
    if (value.type === 'text' && key === 'models' && name === 'file' && !node.entries.has('xml')) {
      entries.push(['xml', SourceFile.read(paths.input(value.text), spanOf(value)).text]);
    } else if (value.type === 'text' && key === 'species' && name === 'occurrences') {
      const species = node.entries.get('name')?.value;
      const group = species?.type === 'text' ? { value: species.text, source: spanOf(species) } : undefined;
      const file = { path: paths.input(value.text), name: value.text, source: spanOf(value) };
      entries.push([name, await readOccurrenceFile({ file, group }, diagnostics)]);
    } else {
      entries.push([name, await dataOf(value, name, paths, diagnostics)]);
    }
  }
  return Object.fromEntries(entries);
}

export async function readJobFile(path: string): Promise<JobFile> {
  const inWorkingFolder = new PathResolver(process.cwd(), process.cwd());
  const source = SourceFile.read(inWorkingFolder.input(path));
  const diagnostics = new Diagnostics();
  const root = readYaml(source, diagnostics);
  diagnostics.throwIfErrors();
  if (root?.type !== 'map') {
    throw new UserError(
      'bad-job',
      'this is not a job',
      source.span(1),
      'a job has the keys species, algorithms and nativeDataset, or models',
    );
  }
  return {
    job: (await dataOf(root, '', inWorkingFolder.from(dirname(source.path)), diagnostics)) as Job,
    diagnostics: diagnostics.all,
    placed(error) {
      if (!(error instanceof JobRefused)) return error;
      const spans = error.problems.map((problem) => problem.path && spanOf(nodeAt(root, problem.path)));
      return new UserError(error.diagnostics.map((diagnostic, index) => ({ ...diagnostic, source: spans[index] })));
    },
  };
}
