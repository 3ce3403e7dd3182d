// Calculations that a program carries out: those of GLOBIO that headrace lacks, and a user's own.
import { type SourceSpan, UserError } from '../shared/diagnostics.js';
import { didYouMean, nearestName } from '../shared/suggest.js';
import { plainPunctuation } from '../shared/text.js';
import { CALCULATIONS } from './catalogue.js';
import { keyOf } from './references.js';
import { type Binding, CALCULATION_PREFIX, type Parameter, type Written } from './syntax.js';

/** `{Name}` in a command stands for the argument of that parameter. */
export const PLACEHOLDER = /\{([A-Za-z_]\w*)\}/g;

export interface BoundCommand {
  /** The program and its arguments, with placeholders spelt as the parameters are. */
  words: string[];
  /** Where the program runs. */
  folder: string;
  /** From the command line or the site's configuration, rather than from a script that may be someone else's. */
  trusted: boolean;
  source: SourceSpan;
}

export interface Calculation {
  /** Without `GLOBIO_`. */
  name: string;
  parameters: Parameter[];
  command?: BoundCommand;
}

/** Split at spaces outside quotes. No shell ever reads them. */
function wordsOf({ text, source }: Written): string[] {
  const plain = plainPunctuation(text);
  const quoted = /"([^"]*)"|'([^']*)'/g;
  if (/["']/.test(plain.replace(quoted, ''))) throw new UserError('bad-binding', 'a quote is never closed', source);
  const words = plain.match(/(?:"[^"]*"|'[^']*'|[^\s"'])+/g);
  if (!words) throw new UserError('bad-binding', 'the command is empty', source);
  return words.map((word) => word.replace(quoted, '$1$2'));
}

export function bindCalculation(
  binding: Pick<Binding, 'name' | 'parameters' | 'command'>,
  place: Pick<BoundCommand, 'folder' | 'trusted'>,
  known: Map<string, Calculation>,
): Calculation {
  const name = binding.name.text.slice(CALCULATION_PREFIX.length);
  const { source } = binding.command;
  if (binding.parameters && CALCULATIONS.has(name)) {
    const message = `${binding.name.text} has its parameters already`;
    throw new UserError('bad-binding', message, binding.name.source, 'leave the parentheses out');
  }
  const parameters = binding.parameters ?? known.get(name)?.parameters;
  if (!parameters) {
    const suggestion =
      adviceOnCalculation(name, known) ?? 'a calculation of your own needs its parameters in parentheses';
    throw new UserError(
      'unknown-calculation',
      `there is no calculation ${binding.name.text}`,
      binding.name.source,
      suggestion,
    );
  }
  const names = parameters.map((parameter) => parameter.name);
  let placeholders = 0;
  const words = wordsOf(binding.command).map((word) =>
    word.replace(PLACEHOLDER, (_whole, written: string) => {
      const spelling = names.find((each) => keyOf(each) === keyOf(written));
      placeholders++;
      if (spelling !== undefined) return `{${spelling}}`;
      const suggestion = didYouMean(written, names) ?? `its parameters are ${names.join(', ')}`;
      throw new UserError('bad-binding', `${binding.name.text} has no parameter ${written}`, source, suggestion);
    }),
  );
  if (placeholders === 0) words.push(...names.map((each) => `{${each}}`));
  return { name, parameters, command: { ...place, words, source } };
}

/** `name` lacks the prefix. */
export function adviceOnCalculation(name: string, known: Map<string, Calculation>): string | undefined {
  const names = [...known.keys()];
  const variants = names.filter((each) => each.startsWith(`${name}_`)).map((each) => CALCULATION_PREFIX + each);
  if (variants.length > 0) return `did you mean ${variants.join(' or ')}?`;
  const nearest = names.find((each) => keyOf(each) === keyOf(`Calc${name}`)) ?? nearestName(name, names);
  return nearest && `did you mean ${CALCULATION_PREFIX}${nearest}?`;
}
