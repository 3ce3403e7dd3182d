// The plain kind of XML that openModeller uses: elements whose attributes hold numbers and lists of numbers.
import { DOMParser, type Element, ParseError } from '@xmldom/xmldom';
import { type SourceSpan, UserError } from '../shared/diagnostics.js';
import { parseNumber } from '../shared/numbers.js';
import { plainSpaces, type SourceFile } from '../shared/text.js';

type AttributeValue = string | number | Iterable<number> | undefined;

const DEEPEST_NESTING = 64;

/** XML has no way to write most control characters. */
function escaped(text: string): string {
  const entities: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };
  return text.replace(/[&<>"]|[\p{Cc}\ufffe\uffff]/gu, (mark) => entities[mark] ?? ' ');
}

export class XmlElement {
  constructor(
    readonly name: string,
    readonly attributes: Map<string, string>,
    readonly children: XmlElement[],
    readonly text = '',
    private readonly place?: { source: SourceFile; line: number; column: number },
  ) {}

  get span(): SourceSpan | undefined {
    return this.place?.source.span(this.place.line, this.place.column, this.name.length + 1);
  }

  fault(problem: string, suggestion?: string): UserError {
    return new UserError('bad-xml', `<${this.name}> ${problem}`, this.span, suggestion);
  }

  all(name: string): XmlElement[] {
    return this.children.filter((child) => child.name === name);
  }

  find(name: string): XmlElement | undefined {
    return this.children.find((child) => child.name === name);
  }

  child(name: string): XmlElement {
    const child = this.find(name);
    if (!child) throw this.fault(`holds no <${name}>`);
    return child;
  }

  string(attribute: string): string {
    const value = this.attributes.get(attribute);
    if (value === undefined) throw this.fault(`has no ${attribute}`);
    return value;
  }

  number(attribute: string): number {
    return this.numbers(attribute, 1)[0];
  }

  /** A whole number from `lowest` to `highest`. */
  integer(attribute: string, lowest: number, highest: number): number {
    const value = this.number(attribute);
    if (Number.isInteger(value) && value >= lowest && value <= highest) return value;
    throw this.fault(`has ${attribute}="${value}", which is not a whole number from ${lowest} to ${highest}`);
  }

  numbers(attribute: string, count?: number): Float64Array {
    const words = this.string(attribute).split(/\s+/).filter(Boolean);
    if (count !== undefined && words.length !== count) {
      throw this.fault(
        `has ${words.length} values in ${attribute}, where ${count} ${count === 1 ? 'is' : 'are'} needed`,
      );
    }
    return Float64Array.from(words, (word) => {
      const value = parseNumber(word);
      if (value === undefined) throw this.fault(`has "${word}" in ${attribute}, which is not a number`);
      return value;
    });
  }

  toString(): string {
    const attributes = [...this.attributes].map(([name, value]) => ` ${name}="${escaped(value)}"`).join('');
    const content = escaped(this.text) + this.children.map((child) => `\n${child.toString()}`).join('');
    return content === '' ? `<${this.name}${attributes}/>` : `<${this.name}${attributes}>${content}</${this.name}>`;
  }
}

/** Numbers are written with the digits that read back as the same number. What is undefined is left out. */
export function element(
  name: string,
  attributes: Record<string, AttributeValue> = {},
  content: (XmlElement | undefined)[] | string = [],
): XmlElement {
  const texts = Object.entries(attributes).flatMap(([key, value]): [string, string][] =>
    value === undefined ? [] : [[key, typeof value === 'object' ? [...value].join(' ') : String(value)]],
  );
  if (typeof content === 'string') return new XmlElement(name, new Map(texts), [], content);
  return new XmlElement(
    name,
    new Map(texts),
    content.filter((child) => child !== undefined),
  );
}

function adopt(node: Element, source: SourceFile, depth: number): XmlElement {
  const place = { source, line: node.lineNumber ?? 1, column: node.columnNumber ?? 1 };
  if (depth > DEEPEST_NESTING) throw new UserError('bad-xml', 'elements nest too deeply', source.span(place.line));
  const children = Array.from(node.childNodes)
    .filter((child): child is Element => child.nodeType === node.ELEMENT_NODE)
    .map((child) => adopt(child, source, depth + 1));
  const attributes = new Map(Array.from(node.attributes, ({ name, value }) => [name, value]));
  const text = children.length === 0 ? (node.textContent ?? '').trim() : '';
  return new XmlElement(node.localName ?? node.nodeName, attributes, children, text, place);
}

/** Returns the root. Namespace prefixes are dropped, since the web service adds them to the same elements. */
export function parseXml(source: SourceFile): XmlElement {
  // The text is decoded already, and a declaration after blank lines would be refused.
  const text = plainSpaces(source.text).replace(/<\?xml\s[^>]*\?>/, (declaration) => declaration.replace(/./g, ' '));
  let complaint: string | undefined;
  const onError = (_level: string, message: string): never => {
    complaint ??= message;
    throw new Error(message);
  };
  try {
    return adopt(new DOMParser({ onError }).parseFromString(text, 'text/xml').documentElement!, source, 0);
  } catch (error) {
    if (!(error instanceof ParseError)) throw error;
    const { lineNumber = 1 } = (error.locator ?? {}) as { lineNumber?: number };
    const message = `this is not well-formed XML: ${(complaint ?? error.message).split('\n')[0].slice(0, 200)}`;
    throw new UserError('bad-xml', message, source.span(Math.max(1, lineNumber)));
  }
}
