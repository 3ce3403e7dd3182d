import { formatFigure } from './figures.js';

/** Text that is already markup. Everything else that goes into `html` is escaped. */
export class Html {
  constructor(readonly markup: string) {}

  toString(): string {
    return this.markup;
  }
}

export type Content = Html | string | number | undefined | false | Content[];

export function escapeMarkup(text: string): string {
  return text.replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`);
}

function render(content: Content): string {
  if (content instanceof Html) return content.markup;
  if (Array.isArray(content)) return content.map(render).join('');
  return content === undefined || content === false ? '' : escapeMarkup(String(content));
}

/** A template tag. It is not called `html`, or formatters would rewrite the white space inside it. */
export function markup(parts: TemplateStringsArray, ...contents: Content[]): Html {
  return new Html(parts.reduce((text, part, index) => text + render(contents[index - 1]) + part));
}

/** Numbers are rounded for reading and set to the right. */
export function tableOf(headings: string[], rows: Content[][]): Html {
  const numeric = headings.map((_heading, column) => rows.some((row) => typeof row[column] === 'number'));
  const align = (column: number): Content => numeric[column] && markup` class="number"`;
  const cell = (value: Content, column: number): Html =>
    markup`<td${align(column)}>${typeof value === 'number' ? formatFigure(value) : value}</td>`;
  const head = headings.map((heading, column) => markup`<th${align(column)}>${heading}</th>`);
  const body = rows.map((row) => markup`<tr>${row.map(cell)}</tr>`);
  return markup`<div class="scroll"><table><thead><tr>${head}</tr></thead><tbody>${body}</tbody></table></div>`;
}

/** Charts or maps side by side, wrapping on a narrow screen. */
export function gridOf(items: Content[]): Html {
  return markup`<div class="grid">${items.map((item) => markup`<div>${item}</div>`)}</div>`;
}

export function figureOf(caption: string, content: Content, note?: string): Html {
  return markup`<figure><figcaption>${caption}${note !== undefined && markup`<small>${note}</small>`}</figcaption>${content}</figure>`;
}

/** Closed until the reader opens it. */
export function foldOf(summary: string, content: Content): Html {
  return markup`<details><summary>${summary}</summary>${content}</details>`;
}
