import type { Command } from 'commander';
import type { AlgorithmMetadata, ParameterMetadata } from '../../runtime/niche/algorithms.js';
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
  const { ALGORITHM_IDS, algorithmNamed, describeValues } = await import('../../runtime/niche/algorithms.js');
  const chosen = (ids.length > 0 ? ids : ALGORITHM_IDS).map((id) => algorithmNamed(id));
  if (json) printJson(chosen);
  else print(chosen.map((algorithm) => describeAlgorithm(algorithm, describeValues)).join('\n\n'));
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
      const { formatPoints, sampleRequest } = await import('../../runtime/niche/sample.js');
      const sampled = await sampleRequest(request, { set, mapPath });
      printDiagnostics(sampled.diagnostics);
      if (json) printJson(sampled);
      else process.stdout.write(formatPoints(sampled));
    });
}
