// A project laid out flat in a private folder, with its placeholders filled and its paths made local.
import { closeSync, existsSync, openSync, readSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { type InputFile, listInputs, listOutputs, type OutputFile } from '../../../specs/gssha/files.js';
import type { Line } from '../../../specs/gssha/lines.js';
import { parseMappingTables, VALUES_COLUMN } from '../../../specs/gssha/mapping-tables.js';
import type { ProjectReading } from '../../../specs/gssha/reading.js';
import { UserError } from '../../../specs/shared/diagnostics.js';
import { plainPunctuation } from '../../../specs/shared/text.js';
import type { Stock } from './stock.js';

export interface Layout {
  /** Names in the private folder. */
  project: string;
  inputs: Set<string>;
  /** The user's files behind `inputs`. */
  originals: Set<string>;
  outputs: (OutputFile & { local: string })[];
  /** By card, including those added for headrace's own use. */
  outputOf: Map<string, string>;
}

/** Replacement is done here, and every name is local. */
const DROPPED_CARDS = [
  'PROJECT_PATH',
  'REPLACE_PARAMS',
  'REPLACE_VALS',
  'REPLACE_LINE',
  'REPLACE_FOLDER',
  'NUM_THREADS',
];

/** One byte a character, since GSSHA counts columns in bytes and knows no byte-order mark or curly quote. */
const plainText = (text: string): string => plainPunctuation(text).replace(/[^\t\n -~]/gu, '?');

/** Whether GSSHA can read the file as it is: ASCII, with LF or CRLF line ends. */
function isPlain(path: string): boolean {
  const descriptor = openSync(path, 'r');
  const buffer = Buffer.alloc(2 ** 20);
  try {
    for (let size = readSync(descriptor, buffer); size > 0; size = readSync(descriptor, buffer)) {
      if (/[^\t\n\r -~]|\r[^\n]/.test(buffer.toString('latin1', 0, size))) return false;
    }
    return true;
  } finally {
    closeSync(descriptor);
  }
}

function withWord(line: Line, index: number, text: string): string {
  return line.words.map((word, at) => (at === index ? `"${text}"` : quotedAsWritten(line, word))).join(' ');
}

function quotedAsWritten(line: Line, { text, column }: Line['words'][number]): string {
  return line.text[column - 2] === '"' ? `"${text}"` : text;
}

class Names {
  private readonly taken = new Set<string>();

  /** Windows ignores letter case, and a wrapper script may stumble on anything but plain ASCII. */
  claim(path: string): string {
    const plain = basename(path).replace(/[^\w.+-]|^-/g, '_');
    let name = plain;
    for (let copy = 2; this.taken.has(name.toLowerCase()); copy++) name = `${copy}_${plain}`;
    this.taken.add(name.toLowerCase());
    return name;
  }
}

export class LayoutWriter {
  private readonly plainFiles = new Map<string, boolean>();

  /** `addedOutputs` are cards to add where the project lacks them, each with its file's extension. */
  write(
    reading: ProjectReading,
    folder: string,
    stock: Stock,
    threads: number | undefined,
    addedOutputs: Record<string, string>,
  ): Layout {
    const { project } = reading;
    const names = new Names();
    const layout: Layout = {
      project: names.claim(project.file.path),
      inputs: new Set(),
      originals: new Set([project.file.path]),
      outputs: [],
      outputOf: new Map(),
    };
    const edits = new Map<Line, string>();
    for (const output of listOutputs(reading)) {
      const local = names.claim(output.path);
      layout.outputs.push({ ...output, local });
      layout.outputOf.set(output.card.name, local);
      edits.set(output.card.line, withWord(output.card.line, 1, local));
    }
    const locals = new Map<string, string>();
    const inputs = listInputs(reading).filter(({ path, optional }) => !optional || existsSync(path));
    for (const input of inputs) {
      const local = locals.get(input.path) ?? names.claim(input.path);
      locals.set(input.path, local);
      const edit = referenceTo(input, local);
      if (edit !== undefined) edits.set(input.line, edit);
    }
    tidyTables(reading, edits);
    for (const [path, local] of locals) {
      const text = this.changedText(reading, path, edits);
      if (text === undefined) stock.provide(path, join(folder, local));
      else writeFileSync(join(folder, local), text);
      layout.inputs.add(local);
      layout.originals.add(path);
    }
    const added = Object.entries(addedOutputs).filter(([card]) => !project.has(card));
    for (const [card, extension] of added) layout.outputOf.set(card, names.claim(`headrace${extension}`));
    const lines = [
      ...projectLines(reading, edits),
      ...added.map(([card]) => `${card} "${layout.outputOf.get(card)}"`),
      ...(threads === undefined ? [] : [`NUM_THREADS ${threads}`]),
    ];
    writeFileSync(join(folder, layout.project), plainText(`${lines.join('\n')}\n`));
    layout.inputs.add(layout.project);
    return layout;
  }

  /** Undefined when the file can be used as it is. */
  private changedText(
    { sources, replacements }: ProjectReading,
    path: string,
    edits: Map<Line, string>,
  ): string | undefined {
    const own = [...edits].filter(([line]) => line.file.path === path);
    if (!this.plainFiles.has(path)) this.plainFiles.set(path, isPlain(path));
    const plain = this.plainFiles.get(path);
    try {
      if (plain && own.length === 0 && (replacements.size === 0 || !sources.holdsPlaceholders(path))) return undefined;
      const lines = [...sources.text(path, replacements).lines];
      for (const [line, text] of own) lines[line.number - 1] = text;
      return plainText(`${lines.join('\n')}\n`);
    } catch (error) {
      // A binary or very large file holds no placeholders.
      if (error instanceof UserError && ['not-text', 'over-limit'].includes(error.diagnostics[0].code))
        return undefined;
      throw error;
    }
  }
}

function referenceTo({ line, word, suffix = '' }: InputFile, local: string): string | undefined {
  const name = local.slice(0, local.length - suffix.length);
  if (
    name === line.words[word].text &&
    plainText(line.file.lines[line.number - 1]) === line.file.lines[line.number - 1]
  )
    return undefined;
  return line.words.length === 1 ? name : withWord(line, word, name);
}

/** Moves values that tabs or accents have shifted back to their column, and makes the tables' own outputs local. */
function tidyTables(reading: ProjectReading, edits: Map<Line, string>): void {
  const parsed = reading.parse(parseMappingTables, reading.project.line('MAPPING_TABLE'));
  for (const { rows } of parsed?.tables.values() ?? []) {
    for (const { line, firstValue } of rows.values()) {
      const start = line.words.at(firstValue)?.column;
      if (start === undefined || start >= VALUES_COLUMN) continue;
      edits.set(line, line.words[0].text.padEnd(VALUES_COLUMN - 1) + line.text.slice(start - 1));
    }
  }
  for (const { line, word } of parsed?.outputs ?? []) {
    const { text } = line.words[word];
    if (/[\\/]/.test(text)) edits.set(line, withWord(line, word, text.replace(/^.*[\\/]/, '')));
  }
}

/** The cards in force under 7.13's names, with the `#` lines in which WMS keeps its own records. */
function projectLines({ project }: ProjectReading, edits: Map<Line, string>): string[] {
  const cards = project.cards
    .filter(({ name }) => !DROPPED_CARDS.includes(name))
    .map(({ name, line }) => (edits.get(line) ?? line.text).replace(/^\s*\S+/, name));
  return [...cards, ...project.file.lines.filter((text) => /^\s*#/.test(text))];
}
