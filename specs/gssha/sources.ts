// A project's files with `[name]` replaced. What holds no placeholder is parsed once, however many runs there are.
import { type Diagnostic, Diagnostics, type SourceSpan } from '../shared/diagnostics.js';
import { didYouMean } from '../shared/suggest.js';
import { SourceFile } from '../shared/text.js';
import { VALUES_COLUMN } from './mapping-tables.js';

export type Parser<Parsed> = (file: SourceFile, diagnostics: Diagnostics) => Parsed;

/** The formatted value of each parameter, by name. */
export type Replacements = ReadonlyMap<string, string>;

const PLACEHOLDER = /\[([^[\]\n]{1,80})\]/g;
/** Comments, table headings and titles, where brackets may be plain text. */
const PROSE_LINE = /^\s*(#|ID\s|EVENT\s|WMS\s|FLINE\s)/i;

interface Template {
  file: SourceFile;
  /** The declared names that it holds. */
  names: Set<string>;
  faults: Diagnostic[];
  parsed: Map<Parser<unknown>, { value: unknown; diagnostics: Diagnostic[] }>;
}

export function replaceIn(text: string, replacements: Replacements): string {
  return text.replace(PLACEHOLDER, (whole, name: string) => replacements.get(name) ?? whole);
}

export class Sources {
  private readonly templates = new Map<string, Template>();

  /** `frozen` stands in for the file of its path. */
  constructor(
    private readonly declared: string[],
    private readonly frozen?: SourceFile,
  ) {}

  /** Whether a file that has been read holds this placeholder. */
  uses(name: string): boolean {
    return [...this.templates.values()].some(({ names }) => names.has(name));
  }

  /** The errors of a file that has no parser here. One that is not text has none. */
  undeclaredIn(path: string): Diagnostic[] {
    return new Diagnostics().attempt(() => this.template(path).faults) ?? [];
  }

  holdsPlaceholders(path: string): boolean {
    return this.template(path).names.size > 0;
  }

  /** Lines keep their numbers, so that positions hold. */
  text(path: string, replacements: Replacements, citedAt?: SourceSpan): SourceFile {
    const { file, names } = this.template(path, citedAt);
    return names.size === 0 ? file : new SourceFile(path, replaceIn(file.text, replacements));
  }

  /** Undefined when the file has errors, which go to `diagnostics`. */
  parse<Parsed>(
    parser: Parser<Parsed>,
    { path, source }: { path: string; source?: SourceSpan },
    replacements: Replacements,
    diagnostics: Diagnostics,
  ): Parsed | undefined {
    const template = diagnostics.attempt(() => this.template(path, source));
    if (!template) return undefined;
    let outcome = template.parsed.get(parser);
    if (!outcome) {
      const found = new Diagnostics();
      const value = found.attempt(() => parser(this.text(path, replacements), found));
      // A line with an undeclared placeholder has one fault, not two.
      const explained = ({ source: at }: Diagnostic): boolean =>
        template.faults.some((fault) => fault.source?.line === at?.line);
      outcome = { value, diagnostics: [...template.faults, ...found.all.filter((each) => !explained(each))] };
      if (template.names.size === 0) template.parsed.set(parser, outcome);
    }
    for (const each of outcome.diagnostics) diagnostics.add(each);
    return outcome.value as Parsed | undefined;
  }

  private template(path: string, citedAt?: SourceSpan): Template {
    let template = this.templates.get(path);
    if (template) return template;
    const file = this.frozen?.path === path ? this.frozen : SourceFile.read(path, citedAt);
    template = { file, names: new Set(), faults: [], parsed: new Map() };
    for (const { 0: whole, 1: name, index } of file.text.matchAll(PLACEHOLDER)) {
      if (this.declared.includes(name)) template.names.add(name);
      else if (template.faults.length < 20)
        template.faults.push(...this.faultOf(name, file.spanAt(index, whole.length)));
    }
    this.templates.set(path, template);
    return template;
  }

  private faultOf(name: string, source: SourceSpan): Diagnostic[] {
    const { text, column, length } = source;
    const [before, after] = [text.slice(0, column - 1), text.slice(column - 1 + length)];
    const inDescription =
      column + length < VALUES_COLUMN && /^\s*\d+ .*\p{L}/u.test(text) && text.length >= VALUES_COLUMN;
    const inGaugeName = /^\s*COORD\s.*"/i.test(before);
    const inLongerWord = /[^\s"]$/.test(before) || /^[^\s"]/.test(after);
    if (PROSE_LINE.test(text) || /\s#/.test(before) || inDescription || inGaugeName) return [];
    if (this.declared.length === 0 && (inLongerWord || /\s/.test(name))) return [];
    const suggestion =
      this.declared.length === 0
        ? 'declare it in a parameters file, and name that with REPLACE_PARAMS'
        : (didYouMean(name, this.declared) ?? 'add it to the parameters file');
    const message = `[${name}] is not a declared parameter`;
    return [{ severity: 'error', code: 'undeclared-placeholder', message, source, suggestion }];
  }
}
