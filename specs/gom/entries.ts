// Lines to `key: value` entries.
import type { Diagnostics, SourceSpan } from '../shared/diagnostics.js';
import { didYouMean } from '../shared/suggest.js';
import { plainSpaces, SourceFile } from '../shared/text.js';
import { canonicalKey, KEYS, keysLike, SQL_KEYS } from './keys.js';
import { Phrase } from './phrase.js';

export interface Entry {
  /** In its canonical spelling. */
  key: string;
  keySource: SourceSpan;
  value: Phrase;
}

interface OpenEntry {
  key: string | undefined;
  written: Phrase;
  lines: Phrase[];
}

const keyText = (phrase: Phrase): string => plainSpaces(phrase.text).replace(/\s/g, '');
const holdsSql = (key: string | undefined): boolean => key !== undefined && SQL_KEYS.includes(key);

/** In SQL, a `//` inside a string is text, such as a URL. */
function withoutComment(line: Phrase, inSql: boolean): Phrase {
  const comment = inSql
    ? [...line.text.matchAll(/'[^']*'|\/\//g)].find(([token]) => token === '//')?.index
    : line.text.indexOf('//');
  return line.slice(0, comment === -1 ? undefined : comment);
}

/** Whether a line with a colon, but no known key before it, carries on the entry above: `a ? b : c`, `'10:30'`. */
function carriesOn(open: OpenEntry, written: string, line: string): boolean {
  if (holdsSql(open.key)) return !/^[\w-]+$/.test(written) || line.includes('::');
  return open.key !== undefined && open.key.startsWith('layer') && !open.lines.at(-1)?.text.endsWith(')');
}

function gather(file: SourceFile, diagnostics: Diagnostics): OpenEntry[] {
  const entries: OpenEntry[] = [];
  for (let number = 1; number <= file.lines.length; number++) {
    const open = entries.at(-1);
    const whole = Phrase.at(file, number).rewritten((text) => text.replaceAll('\u200b', ' '));
    const line = withoutComment(whole, false);
    if (line.text === '') continue;
    const colon = line.text.indexOf(':');
    const written = line.slice(0, Math.max(0, colon));
    // In a query, `target::Int8` and `targets = '10:30'` would otherwise pass for keys.
    const isSql = holdsSql(open?.key) && (/['"=(?]/.test(written.text) || line.text[colon + 1] === ':');
    const key = isSql ? undefined : canonicalKey(keyText(written));
    if (colon >= 0 && (key !== undefined || !open || !carriesOn(open, keyText(written), line.text))) {
      entries.push({ key, written, lines: [withoutComment(whole, holdsSql(key)).slice(colon + 1)] });
    } else if (!open) {
      diagnostics.error('missing-colon', 'expected "key: value"', line.source);
    } else if (!holdsSql(open.key) && lacksItsColon(line.text)) {
      diagnostics.error('missing-colon', 'this key has no colon after it', line.source, 'write "key: value"');
    } else {
      open.lines.push(withoutComment(whole, holdsSql(open.key)));
    }
  }
  return entries;
}

/** `epochs = 10` or `l2Reg .01`, which would otherwise vanish into the value above. */
function lacksItsColon(line: string): boolean {
  const word = /^(\w+)(?:\s*=|\s+(?:[\d.]+|yes|no)$)/.exec(line)?.[1];
  return word !== undefined && KEYS.includes(canonicalKey(word) ?? '');
}

function reportUnknown(written: Phrase, diagnostics: Diagnostics): void {
  const key = keyText(written);
  const suggestion = key.length < 100 ? didYouMean(key, keysLike(key)) : undefined;
  diagnostics.error('unknown-key', `"${key}" is not a .gom key`, written.source, suggestion);
}

/** Each `--set` replaces or adds a key, or with an empty value removes it. Only `inputModel` may repeat. */
export function readEntries(file: SourceFile, settings: Record<string, string>, diagnostics: Diagnostics): Entry[] {
  let entries: Entry[] = [];
  const firstLines = new Map<string, number>();
  const removedUnknown = new Set<string>();
  for (const { key, written, lines } of gather(file, diagnostics)) {
    if (key === undefined) {
      if (settings[keyText(written)] === '') removedUnknown.add(keyText(written));
      else reportUnknown(written, diagnostics);
    } else if (firstLines.has(key) && key !== 'inputModel') {
      const message = `${key} is already set on line ${firstLines.get(key)}`;
      diagnostics.error('duplicate-key', message, written.source, 'keep one of the two');
    } else {
      firstLines.set(key, written.source.line);
      entries.push({ key, keySource: written.source, value: Phrase.joined(lines) });
    }
  }
  for (const [name, text] of Object.entries(settings)) {
    const setting = Phrase.at(SourceFile.ofSetting(name, text), 1, 1, `${name}=${text}`);
    const written = setting.slice(0, name.length);
    const key = canonicalKey(keyText(written));
    if (key === undefined) {
      if (!removedUnknown.has(name)) reportUnknown(written, diagnostics);
      continue;
    }
    entries = entries.filter((entry) => entry.key !== key);
    const value = setting.slice(name.length + 1);
    if (value.text !== '') entries.push({ key, keySource: written.source, value });
  }
  return entries;
}
