import type { Diagnostics } from '../shared/diagnostics.js';
import { didYouMean } from '../shared/suggest.js';
import { spanOf, type TextNode } from '../shared/yaml.js';

/** Undefined for a name that is filled in later, such as a calibration's parameter. */
export type Variables = ReadonlyMap<string, string | undefined>;

/** `${name}` is the shell's, and `{{name}}` is an escape. */
const PLACEHOLDER = /(?<!\$)\{\{([A-Za-z_]\w*)\}\}|(?<!\$)\{([A-Za-z_]\w*)\}/g;

/**
 * Fills the `{name}` placeholders of one value. An unknown name is an error in a path, and elsewhere stays as it is,
 * because scripts and queries have braces of their own.
 */
export function fill(node: TextNode, variables: Variables, diagnostics: Diagnostics, isPath = false): string {
  if (!node.text.includes('{')) return node.text;
  return node.text.replace(PLACEHOLDER, (whole, escaped: string | undefined, name: string) => {
    if (escaped !== undefined) return isPath || variables.get(escaped) !== undefined ? `{${escaped}}` : whole;
    if (variables.has(name)) return variables.get(name) ?? whole;
    const suggestion = didYouMean(name, variables.keys());
    const within = node.file.text.slice(node.offset, node.offset + (node.length ?? 0)).indexOf(whole);
    const at = spanOf(within < 0 ? node : { ...node, offset: node.offset + within, length: whole.length });
    const unknown = `there is no variable "${name}"`;
    if (isPath) diagnostics.error('unknown-variable', unknown, at, suggestion ?? 'define it under vars or matrix');
    else if (suggestion)
      diagnostics.warning('unknown-variable', `${unknown}, so ${whole} stays as it is`, at, suggestion);
    return whole;
  });
}
