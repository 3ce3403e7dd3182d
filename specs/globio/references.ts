import { didYouMean } from '../shared/suggest.js';
import { CONSTANTS } from './values.js';

/** A reference runs from `$` to the next `;`, or else to the end of the value. */
export const REFERENCE = /\$([^;]*);?/g;

/** Names of variables and blocks ignore letter case. */
export const keyOf = (name: string): string => name.toLowerCase();

export function referencesIn(text: string): string[] {
  return [...text.matchAll(REFERENCE)].map(([, name]) => name);
}

/** The variable's name when the text is one reference and nothing else. */
export function plainReference(text: string): string | undefined {
  return /^\$([^;]*);?$/.exec(text)?.[1];
}

/** What to do about a reference that names none of the `known` variables. */
export function adviceOnUnknown(name: string, known: string[]): string | undefined {
  if (CONSTANTS.has(name)) return `a constant is written without $, and stands alone: ${name}`;
  const [start] = known.filter((each) => keyOf(name).startsWith(keyOf(each))).sort((a, b) => b.length - a.length);
  if (start !== undefined && /^[\W_]/.test(name.slice(start.length))) {
    return `end the name with a semicolon: $${start};${name.slice(start.length)}`;
  }
  return didYouMean(name, known);
}
