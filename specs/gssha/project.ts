// The project file: one card a line.
import { type Diagnostics, UserError } from '../shared/diagnostics.js';
import { didYouMean } from '../shared/suggest.js';
import { SourceFile } from '../shared/text.js';
import { type CardDefinition, CARDS, MANUAL_NAMES, MANUAL_ONLY_CARDS } from './cards.js';
import { Line, LineReader } from './lines.js';

export interface Card {
  /** In capitals, as GSSHA 7.13 spells it. */
  name: string;
  /** Word 0 is the card; its arguments follow. */
  line: Line;
  /** Absent for a card that neither 7.13 nor its manual knows. */
  definition?: CardDefinition;
}

const REPEATABLE = ['TIME_SERIES_FILE', 'ELEV_SERIES_FILE'];
const HEADERS = ['GSSHAPROJECT', 'CASC2DPROJECT'];

export class Project {
  private readonly byName: Map<string, Card>;

  constructor(
    readonly file: SourceFile,
    /** The cards in force, in order. */
    readonly cards: Card[],
  ) {
    this.byName = new Map(cards.map((card) => [card.name, card]));
  }

  /** The line of the first of these cards that the project has. */
  line(...names: string[]): Line | undefined {
    for (const name of names) if (this.byName.has(name)) return this.byName.get(name)?.line;
    return undefined;
  }

  has(...names: string[]): boolean {
    return this.line(...names) !== undefined;
  }

  /** `neededBy` is the card that makes this one necessary. */
  require(name: string, neededBy?: Line): Line {
    const line = this.line(name);
    if (line) return line;
    if (neededBy) throw new UserError('missing-card', `${neededBy.keyword} needs the card ${name}`, neededBy.span(0));
    throw new UserError('missing-card', `the project lacks the required card ${name}`, this.file.span(1));
  }
}

function cardOf(line: Line, diagnostics: Diagnostics): Card {
  const name = MANUAL_NAMES.get(line.keyword) ?? line.keyword;
  const unknown = `GSSHA 7.13 does not know the card ${line.words[0].text}`;
  if (name !== line.keyword) {
    diagnostics.warning('unknown-card', `${unknown}; it is read as ${name}`, line.span(0), `write ${name}`);
  } else if (!CARDS.has(name)) {
    const suggestion = MANUAL_ONLY_CARDS.has(name) ? undefined : didYouMean(name, CARDS.keys());
    diagnostics.warning('unknown-card', `${unknown}, and passes over it`, line.span(0), suggestion);
  }
  const definition = CARDS.get(name) ?? MANUAL_ONLY_CARDS.get(name);
  const wordsTaken = definition?.argument === 'flag' ? 1 : 2;
  const extra = line.words.at(wordsTaken);
  if (definition && definition.argument !== 'setting' && extra && !extra.text.startsWith('#')) {
    const suggestion = wordsTaken === 2 ? 'quote a file name that holds spaces' : undefined;
    diagnostics.warning('extra-text', `the rest of this ${name} line is not read`, line.span(wordsTaken), suggestion);
  }
  return { name, line, definition };
}

/** `--set CARD=VALUE` as a line of the project; undefined when it takes the card out. */
function settingLine(name: string, value: string, { argument }: CardDefinition): Line | undefined {
  const text = value.trim();
  if (/^(off|no|false)$/i.test(text) || (argument === 'flag' && text === '0')) return undefined;
  const bare = /^(on|yes|true|)$/i.test(text) || (argument === 'flag' && text === '1');
  const isPath = argument !== 'setting' || /^(PROJECT_PATH|REPLACE_(PARAMS|VALS|FOLDER))$/.test(name);
  const quoted = isPath && !text.startsWith('"') && /\s/.test(text) ? `"${text}"` : text;
  return new Line(new SourceFile('--set', bare ? name : `${name} ${quoted}`), 1);
}

/** Of two equal cards the last wins, as in GSSHA. */
export function parseProject(file: SourceFile, diagnostics: Diagnostics): Project {
  const reader = new LineReader(file);
  if (!HEADERS.includes(reader.peek()?.keyword ?? '')) {
    diagnostics.error('missing-card', 'a project must begin with GSSHAPROJECT', reader.peek()?.span() ?? file.span(1));
  }
  const cards = new Map<string, Card>();
  for (const line of reader.rest()) {
    const card = cardOf(line, diagnostics);
    const key = REPEATABLE.includes(card.name) ? `${card.name} ${line.number}` : card.name;
    const earlier = cards.get(key);
    if (earlier) {
      const message = `${card.name} is given again on line ${line.number}, which wins`;
      diagnostics.warning('repeated-card', message, earlier.line.span());
    }
    cards.set(key, card);
  }
  return new Project(file, [...cards.values()]);
}

/** The project with the cards of `--set` in place of its own. */
export function withSettings(project: Project, settings: [string, string][], diagnostics: Diagnostics): Project {
  let { cards } = project;
  for (const [key, value] of settings) {
    const name = MANUAL_NAMES.get(key.toUpperCase()) ?? key.toUpperCase();
    const definition = CARDS.get(name);
    if (!definition) {
      const at = SourceFile.ofSetting(key, value).spanOf(1, key);
      const message = `${key} is neither a GSSHA card nor a replacement parameter`;
      diagnostics.error('unknown-setting', message, at, didYouMean(key, CARDS.keys()));
      continue;
    }
    const line = settingLine(name, value, definition);
    cards = [...cards.filter((card) => card.name !== name), ...(line ? [{ name, line, definition }] : [])];
  }
  return cards === project.cards ? project : new Project(project.file, cards);
}
