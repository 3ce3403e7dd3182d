// Mends what a word processor or a web page does to YAML's punctuation. Text inside values is left alone, since it
// may be a program's argument, and every character keeps its column.
import { plainSpaces } from './text.js';

const TYPOGRAPHIC_SPACE = /[\u00a0\u2000-\u200b\u202f\u205f\u3000]/;
const SPACE_RUN = /[ \t\u00a0\u2000-\u200b\u202f\u205f\u3000]+/g;

/** Typographic spaces beside punctuation, dashes as list marks, Markdown fences, and indentation made of tabs alone. */
export function straightenLayout(text: string): string {
  const isLayout = (run: string, at: number): boolean =>
    /^$|[\n:,[{\u2013\u2014-]/.test(text.charAt(at - 1)) || /^$|[\n#\]}]/.test(text.charAt(at + run.length));
  const spaced = TYPOGRAPHIC_SPACE.test(text)
    ? text.replace(SPACE_RUN, (run, at: number) => (isLayout(run, at) ? plainSpaces(run) : run))
    : text;
  const indented = /^ +\S/m.test(spaced) ? spaced : spaced.replace(/^\t+/gm, (tabs) => ' '.repeat(tabs.length));
  return indented.replace(/^( +)[\u2013\u2014] /gm, '$1- ').replace(/^```/gm, '###');
}

/** Curly quotes that enclose a whole value. */
export function straightenQuotes(text: string): string {
  return text
    .replace(/(^ *|[:-] +|[[{,] *)“([^“”\n]*)”(?= *([,:\]}#]|$))/gm, '$1"$2"')
    .replace(/(^ *|[:-] +|[[{,] *)‘([^‘’\n]*)’(?= *([,:\]}#]|$))/gm, "$1'$2'");
}

/**
 * Strict YAML wants every line of a [list] or {map} indented past its key, the closing bracket too, though most
 * readers do not. Joins the line at `offset` to the one above; undefined if that could change a value.
 */
export function joinShallowLine(text: string, offset: number): string | undefined {
  const lineStart = text.lastIndexOf('\n', offset - 1) + 1;
  const lead = text.slice(lineStart, offset);
  if (/:\t+[[{]/.test(lead)) return text.slice(0, lineStart) + lead.replaceAll('\t', ' ') + text.slice(offset);
  const aboveStart = text.lastIndexOf('\n', lineStart - 2) + 1;
  const above = text
    .slice(aboveStart, lineStart - 1)
    .replace(/(^|\s)#[^"']*$/, (comment) => ' '.repeat(comment.length));
  const betweenItems = /[,[{]\s*$|^\s*$/.test(above) || /[\]}]/.test(text.charAt(offset));
  if (lineStart === 0 || lead.trim() !== '' || !betweenItems) return undefined;
  return `${text.slice(0, aboveStart)}${above} ${text.slice(lineStart)}`;
}
