// YAML as a tree with positions. Every scalar stays the text it was written as, so `007` and `1.10` survive.
import { EVENT_ID, type Event, getScalarValue, parseEvents, SCALAR_STYLE, YAMLException } from 'js-yaml';
import { type Diagnostics, type SourceSpan, UserError } from './diagnostics.js';
import { didYouMean } from './suggest.js';
import type { SourceFile } from './text.js';
import { joinShallowLine, straightenLayout, straightenQuotes } from './yaml-pasted.js';

interface Placed {
  file: SourceFile;
  offset: number;
  /** Absent for a list or a map, which is marked to the end of its first line. */
  length?: number;
}

export type TextNode = Placed & { type: 'text'; text: string };
export type ListNode = Placed & { type: 'list'; items: YamlNode[] };
export type MapNode = Placed & { type: 'map'; entries: Map<string, { key: TextNode; value: YamlNode }> };
export type YamlNode = TextNode | ListNode | MapNode;

/** Aliases of aliases can stand for more than memory holds. */
const MOST_NODES = 10_000_000;
const MOST_REPARSED_CHARACTERS = 50_000_000;
/** Generated JSON is often one line, which every span would otherwise carry. */
const WIDEST_QUOTED_LINE = 2_000;
const BARE_PLACEHOLDER = /\{[A-Za-z_]\w*\}/y;

export function spanOf({ file, offset, length }: Placed): SourceSpan {
  const span = file.spanAt(offset, length);
  return span.column > WIDEST_QUOTED_LINE ? { ...span, text: '' } : span;
}

/** The node at `path`, or the last one on the way there. A value of several lines is represented by its key. */
export function nodeAt(root: YamlNode, path: readonly PropertyKey[], prefer: 'key' | 'value' = 'value'): YamlNode {
  let [node, key]: [YamlNode, YamlNode | undefined] = [root, undefined];
  for (const part of path) {
    const entry: { key?: YamlNode; value: YamlNode } | undefined =
      node.type === 'map'
        ? node.entries.get(String(part))
        : node.type === 'list' && typeof part === 'number' && part < node.items.length
          ? { value: node.items[part] }
          : undefined;
    if (!entry) break;
    ({ key, value: node } = entry);
  }
  return key && (prefer === 'key' || node.type !== 'text' || node.file.text[node.offset - 1] === '\n') ? key : node;
}

/** Throws a `UserError` for what is not YAML. Undefined for a file with nothing in it. */
export function readYaml(file: SourceFile, diagnostics: Diagnostics): YamlNode | undefined {
  const { text, events } = parseAsMeant(file);
  return new TreeBuilder(file, text, events, diagnostics).document();
}

function tryParse(text: string): Event[] | YAMLException {
  try {
    return parseEvents(text, {});
  } catch (error) {
    if (error instanceof YAMLException) return error;
    throw error;
  }
}

function parseAsMeant(file: SourceFile): { text: string; events: Event[] } {
  let text = straightenLayout(file.text);
  let events = tryParse(text);
  const opensWithCurlyQuote = (event: Event): boolean =>
    event.type === EVENT_ID.SCALAR && event.style === SCALAR_STYLE.PLAIN && /[“‘]/.test(text[event.valueStart] ?? '');
  if (/[“‘]/.test(text) && (events instanceof YAMLException || events.some(opensWithCurlyQuote))) {
    text = straightenQuotes(text);
    events = tryParse(text);
  }
  for (let budget = MOST_REPARSED_CHARACTERS; budget > 0 && events instanceof YAMLException; budget -= text.length) {
    const joined = events.reason === 'deficient indentation' && joinShallowLine(text, events.mark?.position ?? 0);
    if (!joined) break;
    [text, events] = [joined, tryParse(joined)];
  }
  if (!(events instanceof YAMLException)) return { text, events };
  const at = spanOf({ file, offset: Math.min(events.mark?.position ?? 0, text.trimEnd().length), length: 1 });
  const hint = /\{\w+\}/.test(at.text) ? 'put quotes round text that holds a {placeholder}' : undefined;
  throw new UserError('bad-yaml', events.reason, at, hint);
}

class TreeBuilder {
  private next = 0;
  private nodeCount = 0;
  private latestOffset = 0;
  private readonly anchors = new Map<string, { node: YamlNode; nodeCount: number }>();

  constructor(
    private readonly file: SourceFile,
    private readonly text: string,
    private readonly events: Event[],
    private readonly diagnostics: Diagnostics,
  ) {}

  document(): YamlNode | undefined {
    const documents: YamlNode[] = [];
    while (this.next < this.events.length) {
      this.next++;
      documents.push(...this.children().filter((node) => node.type !== 'text' || node.text !== ''));
    }
    if (documents.length > 1)
      throw new UserError('bad-yaml', 'the file must be one YAML document', spanOf(documents[1]));
    return documents.at(0);
  }

  private children(): YamlNode[] {
    const nodes: YamlNode[] = [];
    for (let node = this.node(); node; node = this.node()) nodes.push(node);
    return nodes;
  }

  /** Undefined at the end of a list, a map or a document. */
  private node(): YamlNode | undefined {
    const { file, text } = this;
    const event = this.events[this.next++];
    if (event.type === EVENT_ID.POP || event.type === EVENT_ID.DOCUMENT) return undefined;
    const anchor = event.anchorStart < 0 ? undefined : text.slice(event.anchorStart, event.anchorEnd);
    if (event.type === EVENT_ID.ALIAS) return this.alias(anchor ?? '', event.anchorStart);
    const tag = event.tagStart < 0 ? undefined : text.slice(event.tagStart, event.tagEnd);
    if (tag !== undefined && !/^!!(str|int|float|bool|seq|map)$/.test(tag)) {
      const at = spanOf({ file, offset: event.tagStart, length: tag.length });
      this.diagnostics.error('bad-yaml', `the tag ${tag} is not supported`, at, 'put quotes round it if it is text');
    }
    const countBefore = this.nodeCount++;
    const start = event.type === EVENT_ID.SCALAR ? event.valueStart : event.start;
    // An empty value has no position of its own.
    const offset = (this.latestOffset = start < 0 ? this.latestOffset : start);
    const node: YamlNode =
      event.type === EVENT_ID.SCALAR
        ? { type: 'text', file, offset, length: Math.max(1, event.valueEnd - start), text: getScalarValue(text, event) }
        : event.type === EVENT_ID.SEQUENCE
          ? { type: 'list', file, offset, items: this.children() }
          : this.map(offset, this.children());
    if (anchor !== undefined) this.anchors.set(anchor, { node, nodeCount: this.nodeCount - countBefore });
    return node;
  }

  private alias(name: string, offset: number): YamlNode {
    const at = spanOf({ file: this.file, offset: offset - 1, length: name.length + 1 });
    const anchored = this.anchors.get(name);
    if (!anchored) {
      const hint = didYouMean(name, this.anchors.keys()) ?? 'put quotes round text that starts with *';
      throw new UserError('bad-yaml', `there is no anchor &${name} above`, at, hint);
    }
    this.nodeCount += anchored.nodeCount;
    if (this.nodeCount > MOST_NODES) throw new UserError('over-limit', 'the aliases stand for too many values', at);
    return anchored.node;
  }

  private map(offset: number, keysAndValues: YamlNode[]): YamlNode {
    const { file } = this;
    // To YAML an unquoted {k} is a map, which is never what its writer meant.
    BARE_PLACEHOLDER.lastIndex = offset;
    const [placeholder] = BARE_PLACEHOLDER.exec(this.text) ?? [];
    if (placeholder && keysAndValues[0]?.type === 'text')
      return { type: 'text', file, offset, length: placeholder.length, text: placeholder };

    const entries: MapNode['entries'] = new Map();
    const merged: YamlNode[] = [];
    for (let index = 0; index < keysAndValues.length; index += 2) {
      const [key, value] = [keysAndValues[index], keysAndValues[index + 1]];
      if (key.type !== 'text') this.diagnostics.error('bad-yaml', 'a key must be text', spanOf(key));
      else if (key.text === '<<') merged.push(...(value.type === 'list' ? value.items : [value]));
      else if (entries.has(key.text))
        this.diagnostics.error('duplicate-key', `"${key.text}" is given twice`, spanOf(key));
      else entries.set(key.text, { key, value });
    }
    for (const other of merged) {
      if (other.type !== 'map') this.diagnostics.error('bad-yaml', '<< takes a map', spanOf(other));
      else for (const [name, entry] of other.entries) if (!entries.has(name)) entries.set(name, entry);
    }
    return { type: 'map', file, offset, entries };
  }
}

export type Plain = string | Plain[] | { [key: string]: Plain };

/** The tree as plain data, with each scalar value passed through `textOf`. */
export function plainOf(node: YamlNode, textOf: (node: TextNode) => string = ({ text }) => text): Plain {
  if (node.type === 'text') return textOf(node);
  if (node.type === 'list') return node.items.map((item) => plainOf(item, textOf));
  return Object.fromEntries(Array.from(node.entries, ([name, { value }]) => [name, plainOf(value, textOf)]));
}
