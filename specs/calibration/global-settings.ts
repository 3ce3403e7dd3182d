// ms.in, tr.in and mlsl.in: the settings of GSSHA's global searches, one to a line.
import { type Diagnostics, UserError } from '../shared/diagnostics.js';
import { enforceLimit } from '../shared/limits.js';
import { parseNumber } from '../shared/numbers.js';
import type { SourceFile } from '../shared/text.js';
import { Fields, type Overrides, readerOf } from './fields.js';
import type { LocalSettings, MethodSettings } from './search.js';

export type GlobalMode = 'ms' | 'tr' | 'mlsl';

const ENTRIES = {
  ms: ['seed', 'starts'],
  tr: ['new_numbers', 'seed', 'samples', 'searches', 'searches_without_gain', 'negligible_gain'],
  mlsl: [
    'samples',
    'gamma',
    'sigma',
    'd2',
    'new_numbers',
    'seed',
    'iterations',
    'searches',
    'searches_without_gain',
    'iterations_without_gain',
    'negligible_gain',
  ],
} as const;
type Entry = (typeof ENTRIES)[GlobalMode][number];

function readEntries(file: SourceFile, mode: GlobalMode, overrides: Overrides): Fields<Entry> {
  const names: readonly Entry[] = ENTRIES[mode];
  const fields = new Fields(file, names, overrides);
  const isValue = (text: string): boolean => /^[yn]$/i.test(text) || parseNumber(text, ',') !== undefined;
  let read = 0;
  for (const line of readerOf(file).rest()) {
    // Words after the values are a remark.
    const remark = line.words.findIndex(({ text }, index) => index > 0 && !isValue(text));
    const count = remark < 0 ? line.words.length : remark;
    if (read + count > names.length)
      throw new UserError('wrong-count', `-${mode} takes ${names.length} values: ${names.join(', ')}`, line.span());
    fields.read(line, names.slice(read, read + count));
    read += count;
  }
  return fields;
}

export function parseGlobalSettings(
  file: SourceFile,
  { mode, local, overrides }: { mode: GlobalMode; local: LocalSettings; overrides: Overrides },
  diagnostics: Diagnostics,
): { method: MethodSettings; seed: number } {
  const fields = readEntries(file, mode, overrides);
  const size = (name: Entry): number => {
    enforceLimit('trials', fields.count(name, 1), name, fields.span(name));
    return fields.count(name, 1);
  };
  const seed = fields.integer('seed');
  if (mode === 'ms') return { seed, method: { name: 'multistart', local, starts: size('starts') } };

  const answer = fields.word('new_numbers').toUpperCase();
  if (answer !== 'Y' && answer !== 'N') fields.refuse('new_numbers', `must be Y or N, not "${answer}"`);
  if (answer === 'N') {
    const message = 'RandomNumberSeeds.prn is not read: the same seed always gives the same sample';
    diagnostics.notice('unused-value', message, fields.span('new_numbers'));
  }
  const shared = {
    samples: size('samples'),
    maxSearches: size('searches'),
    maxSearchesWithoutGain: fields.count('searches_without_gain'),
    negligibleGain: fields.nonNegative('negligible_gain'),
  };
  if (mode === 'tr') return { seed, method: { name: 'repulsion', local, ...shared } };
  if (fields.positive('gamma') > 1) fields.refuse('gamma', 'is a share of the sample, so it cannot be above 1');
  return {
    seed,
    method: {
      name: 'mlsl',
      local: { ...local, pathDistance: fields.nonNegative('d2') },
      ...shared,
      keptFraction: fields.positive('gamma'),
      sigma: fields.positive('sigma'),
      maxIterations: size('iterations'),
      maxIterationsWithoutGain: fields.count('iterations_without_gain'),
    },
  };
}
