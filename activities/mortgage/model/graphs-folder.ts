import { writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Graphs } from '../../../compiler/gom/model-kinds.js';
import { type Content, markup } from '../../report/html.js';
import { pageOf } from '../../report/page.js';
import { ensureFolder } from '../../state/files.js';

export interface Size {
  width: number;
  height: number;
  /** In pixels. */
  fontSize: number;
}

/** Of a chart in the run's report. */
export const REPORT_SIZE: Size = { width: 560, height: 340, fontSize: 12 };

/** The options that fit a chart's text and margins to its size. */
export function frameOf({ width, height, fontSize }: Size): object {
  const margins = {
    marginLeft: 5 * fontSize,
    marginBottom: 3.6 * fontSize,
    marginTop: 2.4 * fontSize,
    marginRight: 2 * fontSize,
  };
  return { width, height, ...margins, style: { fontSize: `${fontSize}px` } };
}

export const linkTo = (path: string, text: Content): Content =>
  markup`<a href="${path.split('/').map(encodeURIComponent).join('/')}">${text}</a>`;

/** `<graphs>` in a step's share of `outDir`, with a page for each plot. */
export class GraphsFolder {
  readonly size: Size;
  private readonly plotted: Record<string, object> = {};

  constructor(
    private readonly deliveryFolder: string,
    readonly graphs: Graphs,
  ) {
    const { width, height } = graphs;
    this.size = { width, height, fontSize: Math.max(10, Math.round(Math.min(width / 90, height / 50))) };
  }

  /** `numbers` are those that the page plots, for `writeNumbers`. */
  writePage(path: string, content: Content, numbers?: object): void {
    const { title } = this.graphs;
    const heading = title !== '' && markup`<h2>${title}</h2>`;
    this.write(path, pageOf([title, path].filter(Boolean).join(': '), [heading, content], { wide: true }));
    if (numbers) this.plotted[path] = numbers;
  }

  /** The numbers of every page so far, by its path. */
  writeNumbers(): void {
    this.write('figures.json', JSON.stringify(this.plotted));
  }

  private write(path: string, text: string): void {
    const target = join(this.deliveryFolder, this.graphs.folder, path);
    ensureFolder(dirname(target));
    writeFileSync(target, text);
  }
}
