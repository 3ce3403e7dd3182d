import type { Command } from 'commander';
import { displayPath, formatFigure, UserError } from '../../runtime/front.js';
import type { VersionSummary } from '../../runtime/models.js';
import { type SpecFlags, wholeNumber, withInputFlags } from '../options.js';
import { columns, note, print, printJson } from '../output.js';

const LISTED_METRICS = 5;
const TARGET = 'a .gom file, or its outDir';
const models = (): Promise<typeof import('../../runtime/models.js')> => import('../../runtime/models.js');
const shown = (value: number | undefined): string => (value === undefined ? '' : formatFigure(value));
const timeOf = ({ madeAt }: VersionSummary): string => madeAt.slice(0, 19).replace('T', ' ');

function listing(versions: VersionSummary[]): string {
  const metrics = Object.keys(versions[0].metrics).slice(0, LISTED_METRICS);
  const rows = versions.map((version) => [
    String(version.number),
    version.state,
    timeOf(version),
    ...metrics.map((metric) => shown(version.metrics[metric])),
    version.runId,
  ]);
  return `${displayPath(versions[0].folder)}\n${columns([['VERSION', 'STATE', 'MADE (UTC)', ...metrics, 'RUN'], ...rows])}`;
}

async function list(target: string | undefined, { set, mapPath, json }: SpecFlags): Promise<void> {
  const versions = await (await models()).listModels(target, { set, mapPath });
  if (json) return printJson(versions);
  if (versions.length === 0) return note('No models yet. A .gom run with buildModel keeps a version of its outDir.');
  const folders = [...new Set(versions.map(({ folder }) => folder))];
  print(folders.map((each) => listing(versions.filter(({ folder }) => folder === each))).join('\n\n'));
}

async function compare(
  target: string,
  first: number | undefined,
  second: number | undefined,
  { set, mapPath, json }: SpecFlags,
): Promise<void> {
  const numbers = [first, second].filter((number) => number !== undefined);
  const comparison = await (await models()).compareModels(target, numbers, { set, mapPath });
  if (json) return printJson(comparison);
  const { earlier, later, drift } = comparison;
  const both = [earlier, later];
  const metrics = Object.keys({ ...later.metrics, ...earlier.metrics }).map((metric) => {
    const change = later.metrics[metric] - earlier.metrics[metric];
    const values = both.map((version) => shown(version.metrics[metric]));
    return [metric, ...values, Number.isNaN(change) ? '' : `${change > 0 ? '+' : ''}${shown(change)}`];
  });
  const heading = ['', ...both.map(({ number }) => `VERSION ${number}`), 'CHANGE'];
  print(
    columns([heading, ['State', ...both.map(({ state }) => state)], ['Made (UTC)', ...both.map(timeOf)], ...metrics]),
  );
  for (const { number, reason } of both)
    if (reason !== undefined) print(`\nVersion ${number} was not published: ${reason}`);
  const drifts = drift.map(({ feature, psi, shift }) => [feature, psi.toFixed(4), shift]);
  if (drifts.length > 0) print(`\n${columns([['FIELD', 'PSI', 'SHIFT'], ...drifts])}`);
}

async function rollBack(
  target: string,
  number: number | undefined,
  { set, mapPath, force, json, to }: SpecFlags & { to?: number },
): Promise<void> {
  if (number !== undefined && to !== undefined) throw new UserError('bad-option', 'name the version once');
  const version = await (await models()).rollBackModel(target, { set, mapPath, force, to: number ?? to, onNote: note });
  if (json) printJson(version);
  else print(`${displayPath(version.folder)} now holds version ${version.number}, made ${timeOf(version)} UTC.`);
}

export function register(program: Command): void {
  const group = program.command('models').description('list, compare and roll back the kept versions of a model');
  const command = (name: string, description: string): Command =>
    withInputFlags(group.command(name, { isDefault: name === 'list' })).description(description);
  command('list', 'list versions with their metrics, newest first')
    .argument('[target]', `${TARGET} (default: all)`)
    .action(list);
  command('compare', 'set two versions side by side, with the drift between their data')
    .argument('<target>', TARGET)
    .argument('[a]', 'a version (default: the newest two)', wholeNumber)
    .argument('[b]', 'another (default: the current one)', wholeNumber)
    .action(compare);
  command('rollback', 'put a kept version back into outDir')
    .argument('<target>', TARGET)
    .argument('[version]', 'any kept version, a refused one too (default: the one published before)', wholeNumber)
    .option('--to <version>', 'the same as the argument', wholeNumber)
    .option('--force', 'move aside a folder that is no earlier output')
    .action(rollBack);
}
