// Schemas for YAML values, which all arrive as text. `meta` tells the JSON Schema what an editor's YAML reader sees.
import { z } from 'zod';
import { parseDurationMs, parseInteger, parseNumber } from '../shared/numbers.js';
import { didYouMean } from '../shared/suggest.js';

const ANY_SCALAR = { type: ['string', 'number', 'boolean'] };
const NUMBER_OR_PLACEHOLDER = { type: ['number', 'string'] };

function read<Value>(
  expected: string,
  parse: (text: string) => Value | undefined,
  suggest?: (text: string) => string | undefined,
): z.ZodType<Value, string> {
  return z.string().transform((text, context) => {
    const value = parse(text);
    if (value !== undefined) return value;
    const message = text === '' ? `must be ${expected}` : `must be ${expected}, not "${text}"`;
    context.addIssue({ code: 'custom', message, params: { suggestion: suggest?.(text) } });
    return z.NEVER;
  });
}

function wholeFrom(least: number): (text: string) => number | undefined {
  return (text) => [parseInteger(text)].find((value) => value !== undefined && value >= least);
}

/** May be empty. */
export const AnyText = z.string().meta(ANY_SCALAR);
export const Text = z.string().regex(/\S/, 'must not be empty').meta(ANY_SCALAR);
export const Real = read('a number', (text) => parseNumber(text)).meta(NUMBER_OR_PLACEHOLDER);
export const Whole = read('a whole number from 0 up', wholeFrom(0)).meta(NUMBER_OR_PLACEHOLDER);
export const Count = read('a whole number from 1 up', wholeFrom(1)).meta(NUMBER_OR_PLACEHOLDER);
export const DurationMs = read('a time such as 90s, 10m or 2h', (text) => parseDurationMs(text) || undefined).meta(
  NUMBER_OR_PLACEHOLDER,
);

/** In any letter case. */
export function oneOf<const Name extends string>(names: readonly Name[]): z.ZodType<Name, string> {
  return read(
    names.length === 2 ? names.join(' or ') : `one of ${names.join(', ')}`,
    (text) => names.find((name) => name.toLowerCase() === text.toLowerCase()),
    (text) => didYouMean(text, names),
  ).meta({ anyOf: [{ enum: names }, { pattern: '\\{\\w+\\}' }] });
}

/** A list, or its one item alone. A key with no value is an empty list. */
export function listOf<Item>(item: z.ZodType<Item>): z.ZodType<Item[]> {
  return z
    .union([z.array(item), z.literal('').meta({ type: 'null', const: null }), item])
    .transform((value): Item[] => (Array.isArray(value) ? value : value === '' ? [] : [value]));
}

export const Texts = listOf(Text);

export const CommandLine = z
  .array(AnyText, 'must be a list such as [python3, run.py]; for a shell, write [sh, -c, "…"]')
  .refine(([program]) => Boolean(program?.trim()), 'must start with a program')
  .refine((command) => !command.some((part) => part.includes('\0')), 'cannot hold a NUL character')
  .meta({ minItems: 1 });
