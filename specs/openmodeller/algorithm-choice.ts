// Checks an algorithm's id and parameters against the table, and fills in the defaults.
import { z } from 'zod';
import { Diagnostics, SourceSpan, UserError } from '../shared/diagnostics.js';
import { parseNumber } from '../shared/numbers.js';
import { didYouMean } from '../shared/suggest.js';
import { ALGORITHMS, UNSUPPORTED_ALGORITHMS } from './algorithms.js';
import type { AlgorithmMetadata, ParameterMetadata } from './metadata.js';

export const AlgorithmChoice = z.object({
  id: z.string(),
  /** All of them, as text, in the way that the model XML holds them. */
  parameters: z.record(z.string(), z.string()),
  source: SourceSpan.optional(),
});
export type AlgorithmChoice = z.infer<typeof AlgorithmChoice>;

export interface GivenParameter {
  id: string;
  value: string;
  source?: SourceSpan;
}

const MOST_RANDOM_POINTS = 1_000_000;
const MEMBER_SLOTS = ['Alg1', 'Alg2', 'Alg3', 'Alg4', 'Alg5'];

export const ALGORITHM_IDS = ALGORITHMS.map(({ id }) => id);

/** Ignores letter case. Throws for an id that is not in the table. */
export function algorithmNamed(id: string, source?: SourceSpan): AlgorithmMetadata {
  const upper = id.toUpperCase();
  const found = ALGORITHMS.find((each) => each.id === upper);
  if (found) return found;
  const choices = `the choices are ${ALGORITHM_IDS.join(', ')}`;
  if (Object.hasOwn(UNSUPPORTED_ALGORITHMS, upper)) {
    const message = `${upper} is not supported; ${choices}`;
    throw new UserError('unsupported-algorithm', message, source, UNSUPPORTED_ALGORITHMS[upper]);
  }
  throw new UserError(
    'unknown-algorithm',
    `"${id}" is no algorithm; ${choices}`,
    source,
    didYouMean(id, ALGORITHM_IDS),
  );
}

export function parameterNamed(algorithm: AlgorithmMetadata, id: string): ParameterMetadata | undefined {
  return [...algorithm.parameters, ...algorithm.ownParameters].find(
    (each) => each.id.toLowerCase() === id.toLowerCase(),
  );
}

/** Such as "a whole number from 1 to 4". */
export function describeValues({ type, min, max }: ParameterMetadata): string {
  if (type === 'string') return 'text';
  if (type === 'integer' && min === 0 && max === 1) return '0 or 1';
  const bounds = min === undefined ? '' : max === undefined ? ` from ${min} up` : ` from ${min} to ${max}`;
  return `${type === 'integer' ? 'a whole number' : 'a number'}${bounds}`;
}

/** Returns the value in a spelling that C and JavaScript both read. */
export function checkValue(parameter: ParameterMetadata, given: GivenParameter, diagnostics: Diagnostics): string {
  const { id, type, min = -Infinity, max = Infinity, advisory, overview } = parameter;
  const { value: typed, source } = given;
  if (type === 'string') return typed;
  const value = parseNumber(typed);
  const wanted = `${id} must be ${describeValues(parameter)}, not "${typed}"`;
  if (value === undefined || (type === 'integer' && !Number.isInteger(value))) {
    const suggestion = /^\d*,\d+$/.test(typed) ? 'write it with a decimal point and no separator' : undefined;
    throw new UserError('bad-parameter', wanted, source, suggestion);
  }
  if (parameter.refused?.includes(value))
    throw new UserError('bad-parameter', `${id} cannot be ${typed}`, source, overview);
  if ((value < min && advisory !== 'both') || (value > max && !advisory)) {
    throw new UserError('bad-parameter', wanted, source, overview);
  }
  if (parameter.countsRandomPoints && value > MOST_RANDOM_POINTS) {
    throw new UserError('over-limit', `${id} is over the limit of ${MOST_RANDOM_POINTS} random points`, source);
  }
  if (value < min || value > max) {
    diagnostics.warning('unusual-parameter', `${id} is meant to be ${describeValues(parameter)}`, source);
  }
  if (parameter.inert && value !== Number(parameter.default)) {
    diagnostics.notice('inert-parameter', `${id} has no effect: ${parameter.inert}`, source);
  }
  return /^-?\d+(\.\d+)?$/.test(typed) ? typed : String(value);
}

/** `ID` or `ID(Name=value,...)`. */
function chooseMember(written: string, source: SourceSpan | undefined, diagnostics: Diagnostics): AlgorithmChoice {
  const [, id, list = ''] = /^(\w+)\s*(?:\(([^()]*)\))?$/.exec(written) ?? [];
  const pairs = list.split(',').flatMap((pair) => (pair.trim() ? [pair.split('=').map((part) => part.trim())] : []));
  if (id === undefined || pairs.some((pair) => pair.length !== 2)) {
    throw new UserError(
      'bad-parameter',
      `"${written}" is not a member`,
      source,
      'write it as ID(Name=value,Name=value)',
    );
  }
  if (id.toUpperCase() === 'CONSENSUS') throw new UserError('bad-parameter', 'CONSENSUS cannot be a member', source);
  const given = pairs.map(([name, value]) => ({ id: name, value, source }));
  return chooseAlgorithm(id, given, source, diagnostics);
}

/** The members of a consensus, in order. Any other algorithm has none. */
export function membersOf({ parameters, source }: AlgorithmChoice): AlgorithmChoice[] {
  const written = MEMBER_SLOTS.map((slot) => parameters[slot]).filter(Boolean);
  return written.map((member) => chooseMember(member, source, new Diagnostics()));
}

export function weightsOf({ Weights }: Record<string, string>, members: number, source?: SourceSpan): number[] {
  const weights = Weights.split(/\s+/).map((word) => parseNumber(word) ?? NaN);
  const used = weights.slice(0, members);
  if (used.length === members && weights.every((weight) => weight >= 0) && used.some(Boolean)) return used;
  const message = `Weights needs a number from 0 up for each of the ${members} members, and not only zeros`;
  throw new UserError('bad-parameter', message, source);
}

function checkConsensus(
  choice: AlgorithmChoice,
  sources: Map<string, SourceSpan | undefined>,
  diagnostics: Diagnostics,
): void {
  const at = (id: string): SourceSpan | undefined => sources.get(id) ?? choice.source;
  const slots = MEMBER_SLOTS.filter((slot) => choice.parameters[slot]);
  for (const slot of slots) diagnostics.attempt(() => chooseMember(choice.parameters[slot], at(slot), diagnostics));
  if (Number(choice.parameters.Agreement) > slots.length) {
    const message = `Agreement is ${choice.parameters.Agreement}, but there are only ${slots.length} members`;
    return diagnostics.error('bad-parameter', message, at('Agreement'));
  }
  const weights = diagnostics.attempt(() => weightsOf(choice.parameters, slots.length, at('Weights')));
  const weightless = slots.filter((_slot, index) => weights?.[index] === 0);
  if (weightless.length > 0) {
    const message = `Weights gives 0 to ${weightless.join(', ')}, whose votes count only towards Agreement`;
    diagnostics.warning('weightless-member', message, at('Weights'));
  }
}

/** Throws for a bad id; reports bad parameters to `diagnostics`. Of a repeated parameter the first counts. */
export function chooseAlgorithm(
  id: string,
  given: GivenParameter[],
  source: SourceSpan | undefined,
  diagnostics: Diagnostics,
): AlgorithmChoice {
  const algorithm = algorithmNamed(id, source);
  const parameters = Object.fromEntries(algorithm.parameters.map((each) => [each.id, each.default]));
  const known = Object.keys(parameters);
  const sources = new Map<string, SourceSpan | undefined>();
  for (const each of given) {
    const parameter = parameterNamed(algorithm, each.id);
    if (!parameter) {
      const suggestion = didYouMean(each.id, known) ?? `headrace algorithms ${algorithm.id} lists its parameters`;
      const message = `${algorithm.id} has no parameter "${each.id}", so it is not used`;
      diagnostics.warning('unknown-parameter', message, each.source, suggestion);
    } else if (sources.has(parameter.id)) {
      diagnostics.warning('repeated-parameter', `${parameter.id} is given again; the first value counts`, each.source);
    } else {
      sources.set(parameter.id, each.source);
      parameters[parameter.id] =
        diagnostics.attempt(() => checkValue(parameter, each, diagnostics)) ?? parameter.default;
    }
  }
  const defaults = known.filter((name) => !sources.has(name) && parameters[name] !== '');
  if (defaults.length > 0) {
    const list = defaults.map((name) => `${name} ${parameters[name]}`).join(', ');
    diagnostics.notice('default-parameters', `${algorithm.id} takes its defaults for ${list}`, source);
  }
  const choice = { id: algorithm.id, parameters, source };
  if (algorithm.id === 'CONSENSUS') checkConsensus(choice, sources, diagnostics);
  return choice;
}

/** What the fits of these algorithms want from the layers, beyond the values at the occurrences. */
export function layerNeedsOf(choices: AlgorithmChoice[]): { randomPoints: number; layerRanges: boolean } {
  const all = choices.flatMap((choice) => [choice, ...membersOf(choice)]);
  const counts = all.flatMap(({ id, parameters }) =>
    algorithmNamed(id).parameters.flatMap((each) => (each.countsRandomPoints ? [Number(parameters[each.id])] : [])),
  );
  // With one floor for all, a change of algorithm seldom makes the layers be read again.
  return {
    randomPoints: Math.max(10_000, ...counts),
    layerRanges: all.some(({ id }) => algorithmNamed(id).needsLayerRanges),
  };
}
