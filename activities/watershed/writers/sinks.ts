// Where a run's outputs go: to files, to memory, or nowhere if nobody asked for them.
import { closeSync, openSync, writeFileSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { type OutputFile, prefixed } from '../../../specs/gssha/files.js';
import { linesOf } from '../../../specs/gssha/layout.js';
import { ensureFolder } from '../../state/files.js';
import type { RunRequest } from '../forward-run.js';

const BUFFERED_CHARACTERS = 2 ** 16;

/** Whether `wanted` names this output: as the project writes it, by its last part or by its whole path. */
export function namesOutput(wanted: string, { name, path }: OutputFile): boolean {
  const plain = (text: string): string => text.replaceAll('\\', '/').replace(/^\.\//, '').toLowerCase();
  return [name, basename(path), path].some((each) => plain(each) === plain(wanted));
}

export class Sink {
  private pending = '';
  private descriptor: number | undefined;

  constructor(
    path: string | undefined,
    private readonly keep: (text: string) => void,
  ) {
    if (path === undefined) return;
    ensureFolder(dirname(path));
    this.descriptor = openSync(path, 'w');
  }

  writeLines(lines: string[]): void {
    this.pending += linesOf(lines);
    if (this.pending.length > BUFFERED_CHARACTERS) this.flush();
  }

  close(): void {
    try {
      this.flush();
    } finally {
      if (this.descriptor !== undefined) closeSync(this.descriptor);
      this.descriptor = undefined;
    }
  }

  private flush(): void {
    const text = this.pending;
    this.pending = '';
    if (this.descriptor !== undefined) writeFileSync(this.descriptor, text);
    this.keep(text);
  }
}

export class Sinks {
  readonly texts: Record<string, string> = {};
  private readonly opened: Sink[] = [];

  constructor(
    private readonly outputs: OutputFile[],
    private readonly request: Pick<RunRequest, 'outputs' | 'texts'>,
  ) {}

  /** For the file of an output card, with `suffix` after its name. Undefined when it is not wanted. */
  open(card: string, suffix = ''): Sink | undefined {
    const output = this.outputs.find((each) => each.card.name === card);
    if (!output) return undefined;
    const { outputs: files, texts = [] } = this.request;
    const names = texts.filter((wanted) => suffix === '' && namesOutput(wanted, output));
    if (!files && names.length === 0) return undefined;
    const sink = new Sink(files?.stage(prefixed(output.path, files.prefix) + suffix), (text) => {
      for (const name of names) this.texts[name] = (this.texts[name] ?? '') + text;
    });
    this.opened.push(sink);
    return sink;
  }

  has(card: string): boolean {
    return this.outputs.some((each) => each.card.name === card);
  }

  /** Writes a whole file. `lines` is called only if the file is wanted. */
  write(card: string, lines: () => string[], suffix = ''): void {
    const sink = this.open(card, suffix);
    sink?.writeLines(lines());
    sink?.close();
  }

  close(): void {
    for (const sink of this.opened) sink.close();
  }
}

/** Watches a simulation: `sample` is called before the first step and after each one. */
export interface Recorder {
  sample(): void;
  finish(): void;
}
