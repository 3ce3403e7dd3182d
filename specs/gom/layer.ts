import { UserError } from '../shared/diagnostics.js';
import { didYouMean } from '../shared/suggest.js';
import type { Phrase } from './phrase.js';
import { ACTIVATIONS, type Layer } from './spec.js';
import { badValue, parseChoice, parseDecimal, parseWhole } from './values.js';

const MOST_UNITS = 65_536;
/** Also the order of arguments that are given without a name. */
const FC_ARGUMENTS = ['size', 'activation', 'bias'] as const;

/** `name(inside)`, or a bare name. */
function call(value: Phrase, expected: string): { name: Phrase; inside?: Phrase } {
  const opening = value.text.indexOf('(');
  if (opening < 0) return { name: value };
  if (!value.text.endsWith(')')) throw badValue(value, expected, 'is a bracket missing?');
  return { name: value.slice(0, opening), inside: value.slice(opening + 1, -1) };
}

function fcArguments(inside: Phrase): Partial<Record<(typeof FC_ARGUMENTS)[number], Phrase>> {
  const given: ReturnType<typeof fcArguments> = {};
  for (const [position, argument] of inside.split(',').entries()) {
    const divider = argument.text.search(/[:=]/);
    const name = divider < 0 ? FC_ARGUMENTS.at(position) : parseChoice(argument.slice(0, divider), FC_ARGUMENTS);
    if (name === undefined) throw badValue(argument, 'no more than size, activation and bias');
    if (given[name]) throw new UserError('bad-value', `the layer's ${name} is given twice`, argument.source);
    given[name] = argument.slice(divider + 1);
  }
  return given;
}

function parseActivation(value: Phrase): { activation: (typeof ACTIVATIONS)[number]; slope: number } {
  const { name, inside } = call(value, 'an activation such as leakyrelu(0.1)');
  const activation = parseChoice(name, ACTIVATIONS);
  if (!inside?.text) return { activation, slope: 0 };
  if (activation !== 'leakyrelu') throw badValue(value, `${activation} without an argument`);
  return { activation, slope: parseDecimal(inside) };
}

function parseBias(value: Phrase): boolean {
  if (/^(true|t|1|yes)$/i.test(value.text)) return true;
  if (/^(false|f|0|no)$/i.test(value.text)) return false;
  throw badValue(value, 'true or false');
}

/** `FC(size:10, activation:relu)`, the manual's `FC(10, activation=relu)`, or `DropOut(0.1)`; in any letter case. */
export function parseLayer(value: Phrase): Layer {
  const expected = 'a layer such as FC(size:10, activation:relu) or DropOut(0.1)';
  const { name, inside } = call(value, expected);
  const { source } = value;
  if (inside && name.text.toLowerCase() === 'dropout') {
    const probability = parseDecimal(inside);
    if (probability <= 0 || probability >= 1) throw badValue(inside, 'a probability above 0 and below 1');
    return { type: 'dropout', probability, source };
  }
  if (!inside || name.text.toLowerCase() !== 'fc') {
    throw badValue(value, expected, inside && didYouMean(name.text, ['FC', 'DropOut']));
  }
  const { size, activation, bias } = fcArguments(inside);
  if (!size) throw new UserError('bad-value', 'this layer has no size', source, 'write FC(size:10)');
  return {
    type: 'fc',
    size: parseWhole(size, 1, MOST_UNITS),
    ...(activation ? parseActivation(activation) : { activation: 'linear', slope: 0 }),
    bias: bias ? parseBias(bias) : true,
    source,
  };
}
