// A project, opened with one set of replacement values.
import { z } from 'zod';
import { type Diagnostics, type SourceSpan, UserError } from '../shared/diagnostics.js';
import type { SourceFile } from '../shared/text.js';
import type { Line } from './lines.js';
import { Locator } from './locator.js';
import { formatValue, ReplacementParameter, type ReplacementValue } from './parameters.js';
import { parseProject, type Project, withSettings } from './project.js';
import { type Parser, replaceIn, type Replacements, Sources } from './sources.js';

export const ProjectLocation = z.object({
  /** Absolute path of the project file. */
  project: z.string(),
  /** Searched for inputs after the project's own folder. */
  otherFolders: z.array(z.string()),
  mappings: z.array(z.object({ from: z.string(), to: z.string() })),
  /** The cards of `--set`. */
  cards: z.record(z.string(), z.string()),
  parameters: z.array(ReplacementParameter),
});
export type ProjectLocation = z.infer<typeof ProjectLocation>;

export class ProjectReading {
  constructor(
    readonly project: Project,
    readonly locator: Locator,
    readonly sources: Sources,
    readonly replacements: Replacements,
    readonly diagnostics: Diagnostics,
  ) {}

  /** Parses the file that word 1 of `line` names. Undefined when there is no line, or the file has errors. */
  parse<Parsed>(parser: Parser<Parsed>, line: Line | undefined): Parsed | undefined {
    const path = line && this.attempt(() => this.locator.input(fileNameOf(line)));
    return path === undefined ? undefined : this.parseAt(parser, path, line?.span(1));
  }

  parseAt<Parsed>(parser: Parser<Parsed>, path: string, source?: SourceSpan): Parsed | undefined {
    return this.sources.parse(parser, { path, source }, this.replacements, this.diagnostics);
  }

  /** Records a mistake and goes on, so that one pass finds them all. */
  attempt<Result>(work: () => Result): Result | undefined {
    return this.diagnostics.attempt(work);
  }
}

export function fileNameOf(line: Line): string {
  const name = line.word(1, 'a file name');
  if (name.trim() === '') throw new UserError('missing-value', 'this line lacks a file name', line.span());
  return name;
}

/** Keeps what it has parsed, so that opening the project again with other values costs little. */
export class ProjectReader {
  readonly sources: Sources;
  private lastLocator: { key: string; locator: Locator } | undefined;

  constructor(
    readonly location: ProjectLocation,
    frozen?: SourceFile,
  ) {
    this.sources = new Sources(
      location.parameters.map(({ name }) => name),
      frozen,
    );
  }

  open(values: ReplacementValue[], diagnostics: Diagnostics, citedAt?: SourceSpan): ProjectReading | undefined {
    const { project: path, parameters, cards } = this.location;
    return diagnostics.attempt(() => {
      const replacements = new Map(parameters.map((each, index) => [each.name, formatValue(each, values[index])]));
      const written = this.sources.parse(parseProject, { path, source: citedAt }, replacements, diagnostics);
      if (!written) return undefined;
      const settings = Object.entries(cards).map(([key, text]): [string, string] => [
        key,
        replaceIn(text, replacements),
      ]);
      const project = withSettings(written, settings, diagnostics);
      return new ProjectReading(project, this.locatorOf(project), this.sources, replacements, diagnostics);
    }, citedAt);
  }

  private locatorOf(project: Project): Locator {
    const key = ['PROJECT_PATH', 'WATERSHED_MASK', 'REPLACE_FOLDER'].map((name) => project.line(name)?.text).join('\n');
    if (this.lastLocator?.key !== key) {
      this.lastLocator = { key, locator: new Locator(project, this.location.otherFolders, this.location.mappings) };
    }
    return this.lastLocator.locator;
  }
}
