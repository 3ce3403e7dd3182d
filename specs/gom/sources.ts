// Finds a source's YAML file, and lays it over those that it extends.
import { statSync } from 'node:fs';
import { dirname } from 'node:path';
import type { z } from 'zod';
import { checkValue } from '../shared/yaml-issues.js';
import { nodeAt, plainOf, readYaml, spanOf } from '../shared/yaml.js';
import { Diagnostics, type SourceSpan, UserError } from '../shared/diagnostics.js';
import { packagePath } from '../shared/package-path.js';
import type { PathResolver } from '../shared/paths.js';
import { didYouMean } from '../shared/suggest.js';
import { SourceFile } from '../shared/text.js';
import {
  type Definitions,
  EconomyFile,
  type EconomySource,
  LoanFile,
  type LoanSource,
  type Pass,
} from './source-schema.js';
import type { Named } from './spec.js';

const SHIPPED = { loans: ['fannie', 'freddie', 'agency'], economy: ['zip3'] };

function locate({ name, source }: Named, shipped: string[], paths: PathResolver): string {
  if (shipped.includes(name.toLowerCase())) return packagePath('data', 'sources', `${name.toLowerCase()}.yaml`);
  const found = [name, `${name}.yaml`, `sources/${name}.yaml`]
    .map((candidate) => paths.find(candidate))
    .find((path) => path !== undefined && statSync(path).isFile());
  if (found !== undefined) return found;
  const suggestion = didYouMean(name, shipped) ?? `name ${shipped.slice(0, 2).join(', ')} or a YAML file of your own`;
  throw new UserError('unknown-source', `there is no source "${name}"`, source, suggestion);
}

/** The named file last, after those that it extends. */
function readChain<File extends { extends?: string }>(
  schema: z.ZodType<File>,
  named: Named,
  shipped: string[],
  paths: PathResolver,
  extenders: string[] = [],
): File[] {
  const path = locate(named, shipped, paths);
  if (extenders.includes(path)) throw new UserError('cycle', `${named.name} extends itself`, named.source);
  const diagnostics = new Diagnostics();
  const node = readYaml(SourceFile.read(path, named.source), diagnostics);
  const file = node && checkValue(schema, plainOf(node), { node, subject: 'a source' }, diagnostics);
  diagnostics.throwIfErrors();
  if (!file) throw new UserError('bad-source', `the source ${named.name} is empty`, named.source);
  if (file.extends === undefined) return [file];
  const base = { name: file.extends, source: spanOf(nodeAt(node, ['extends'])) };
  return [...readChain(schema, base, shipped, paths.from(dirname(path)), [...extenders, path]), file];
}

function layered(layers: Record<string, string>[]): Definitions {
  const merged = new Map(layers.flatMap((layer) => Object.entries(layer)));
  return [...merged].filter(([, expression]) => expression.trim() !== '');
}

function lacking(what: string, source: SourceSpan): UserError {
  return new UserError('bad-source', `this source does not define ${what}`, source, 'docs/gom.md lists what it needs');
}

/** The value of the last file that has one. */
function settled<Key extends string>(files: Partial<Record<Key, unknown>>[], key: Key, source: SourceSpan): string {
  const value: unknown = files.map((file) => file[key]).findLast((each) => each !== undefined);
  if (typeof value !== 'string') throw lacking(key, source);
  return value;
}

function passOf(files: LoanFile[], sections: ('asOf' | 'target' | 'everyMonth' | 'window')[]): Pass {
  const parts = files.flatMap((file) => sections.map((section) => file[section]));
  const keeps = sections.flatMap((section) => files.findLast((file) => file[section].keep)?.[section].keep ?? []);
  return {
    keep: keeps.map((keep) => `(${keep})`).join(' AND ') || 'true',
    helpers: layered([...files, ...parts].map(({ helpers }) => helpers)),
    fields: layered(parts.map(({ fields }) => fields)),
  };
}

export function readLoanSource(named: Named, paths: PathResolver, windowed: boolean): LoanSource {
  const files = readChain(LoanFile, named, SHIPPED.loans, paths);
  const omitted = files.flatMap(({ omit }) => omit);
  const loans = {
    key: settled(files, 'key', named.source),
    history: settled(files, 'history', named.source),
    lastMonth: windowed ? settled(files, 'lastMonth', named.source) : '',
    stillActive: windowed ? settled(files, 'stillActive', named.source) : '',
    static: [...new Set(files.flatMap((file) => file.static))].filter((name) => !omitted.includes(name)),
    asOf: { ...passOf(files, ['asOf']), internal: files.flatMap(({ asOf }) => asOf.internal) },
    everyMonth: passOf(files, ['target', 'everyMonth']),
    window: passOf(files, ['target', 'window']),
  };
  const defines = ({ fields }: Pass, field: string): boolean => fields.some(([name]) => name === field);
  if (loans.static.length === 0) throw lacking('static', named.source);
  if (!defines(loans.asOf, 'aoDt')) throw lacking('aoDt under asOf', named.source);
  const mode = windowed ? 'window' : 'everyMonth';
  if (!defines(loans[mode], 'trgDt')) throw lacking(`trgDt under ${mode}`, named.source);
  return loans;
}

export function readEconomySource(named: Named, paths: PathResolver): EconomySource {
  const files = readChain(EconomyFile, named, SHIPPED.economy, paths);
  const merged = (key: 'measures' | 'dates' | 'helpers' | 'fields'): Definitions =>
    layered(files.map((file) => file[key]));
  for (const key of ['measures', 'dates'] as const) if (merged(key).length === 0) throw lacking(key, named.source);
  return {
    place: settled(files, 'place', named.source),
    loanPlace: settled(files, 'loanPlace', named.source),
    month: settled(files, 'month', named.source),
    measures: merged('measures'),
    internal: files.flatMap(({ internal }) => internal),
    dates: merged('dates'),
    helpers: merged('helpers'),
    fields: merged('fields'),
  };
}
