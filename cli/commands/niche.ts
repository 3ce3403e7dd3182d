import type { Command } from 'commander';
import type { SampledRequest } from '../../runtime/niche/sample.js';
import type { AlgorithmMetadata, ParameterMetadata } from '../../specs/openmodeller/metadata.js';
import { type SpecFlags, withInputFlags } from '../options.js';
import { columns, print, printDiagnostics, printJson } from '../output.js';

function describeAlgorithm(
  algorithm: AlgorithmMetadata,
  describeValues: (parameter: ParameterMetadata) => string,
): string {
  const absences = algorithm.acceptsAbsences ? 'can enter the fit' : 'serve only the statistics';
  const facts = [
    ['Method by', algorithm.author],
    ['Reference', algorithm.bibliography],
    ['Absences', absences],
    ['Categorical layers', algorithm.acceptsCategorical ? 'accepted' : 'taken as ordinary numbers'],
  ];
  const parameters = [...algorithm.parameters, ...algorithm.ownParameters].map(
    (each) =>
      `  Parameter = ${each.id} ${each.default}`.trimEnd() +
      `\n      ${each.description} Takes ${describeValues(each)}.`,
  );
  return [
    `${algorithm.id} ${algorithm.version}: ${algorithm.name}`,
    `  ${algorithm.overview}\n  ${algorithm.description}`,
    columns(facts.map((row) => ['', ...row])),
    ...parameters,
  ].join('\n');
}

async function printAlgorithms(ids: string[], { json }: { json?: boolean }): Promise<void> {
  const { ALGORITHM_IDS, algorithmNamed, describeValues } =
    await import('../../specs/openmodeller/algorithm-choice.js');
  const chosen = (ids.length > 0 ? ids : ALGORITHM_IDS).map((id) => algorithmNamed(id));
  if (json) printJson(chosen);
  else print(chosen.map((algorithm) => describeAlgorithm(algorithm, describeValues)).join('\n\n'));
}

/** openModeller's text format with a column for each layer, so the output can be read as occurrences again. */
async function printPoints({ label, layers, presences, absences }: SampledRequest): Promise<void> {
  const { csvOf } = await import('../../activities/report/csv.js');
  const rowsOf = (points: typeof presences, abundance: number): (string | number)[][] =>
    points.map(({ id, longitude, latitude, values }) => [id, label, longitude, latitude, abundance, ...values]);
  const heading = ['#id', 'label', 'long', 'lat', 'abundance', ...layers];
  process.stdout.write(csvOf([heading, ...rowsOf(presences, 1), ...rowsOf(absences, 0)], '\t'));
}

export function register(program: Command): void {
  program
    .command('algorithms [id...]')
    .description('describe the niche algorithms, with their parameters and defaults')
    .option('--json', 'print one JSON document and nothing else')
    .action(printAlgorithms);
  withInputFlags(program.command('sample <request>'))
    .description('print the points of an openModeller request with their layer values')
    .action(async (request: string, { set, mapPath, json }: SpecFlags) => {
      const sampled = await (await import('../../runtime/niche/sample.js')).sampleRequest(request, { set, mapPath });
      printDiagnostics(sampled.diagnostics);
      if (json) printJson(sampled);
      else await printPoints(sampled);
    });
}
