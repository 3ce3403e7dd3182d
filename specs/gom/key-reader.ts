import type { Diagnostics, SourceSpan } from '../shared/diagnostics.js';
import type { Entry } from './entries.js';
import { canonicalKey, SQL_KEYS } from './keys.js';
import type { Phrase } from './phrase.js';
import { AS_OF, withAsOfQuoted } from './sql.js';

type Parser<Value> = (value: Phrase) => Value;

/** The key or stage that makes another key necessary. */
export interface Need {
  by: string;
  source: SourceSpan;
}

/** Hands out parsed values. A faulty one is reported and comes back undefined, so that reading goes on. */
export class KeyReader {
  private readonly byKey: Map<string, Entry>;

  constructor(
    private readonly entries: Entry[],
    /** What `<asOf>` stands for: 2024-06-01. */
    private readonly nominalDate: string,
    readonly diagnostics: Diagnostics,
  ) {
    this.byKey = new Map(entries.map((entry) => [entry.key, entry]));
  }

  /** A key with nothing after its colon counts as absent. */
  entry(key: string): Entry | undefined {
    const entry = this.byKey.get(key);
    return entry?.value.text === '' ? undefined : entry;
  }

  /** In the order written. */
  startingWith(prefix: string): Entry[] {
    return this.entries.filter(({ key }) => key.startsWith(prefix));
  }

  optional<Value>(key: string, parse: Parser<Value>): Value | undefined {
    const value = this.entry(key)?.value.rewritten((text) =>
      (SQL_KEYS.includes(key) ? withAsOfQuoted(text) : text).replace(AS_OF, this.nominalDate),
    );
    return value && this.diagnostics.attempt(() => parse(value));
  }

  required<Value>(key: string, parse: Parser<Value>, need: Need): Value | undefined {
    if (this.entry(key)) return this.optional(key, parse);
    const empty = this.byKey.get(key);
    if (empty) this.diagnostics.error('missing-value', `${key} has no value`, empty.keySource);
    else this.missing(key, need);
    return undefined;
  }

  /** Silent when a mistyped key has already been taken for this one. */
  missing(what: string, { by, source }: Need): void {
    if (this.diagnostics.all.some(({ suggestion }) => suggestion === `did you mean ${what}?`)) return;
    this.diagnostics.error('missing-key', `${by} needs ${what}`, source);
  }

  /** `<key>` becomes that key's value. Anything else in angle brackets is SQL, and stays. */
  withKeysExpanded(value: Phrase): Phrase {
    const valueOf = (written: string): string | undefined =>
      this.optional(canonicalKey(written) ?? '', ({ text }) => text);
    return value.rewritten((text) => text.replace(/<(\w+)>/g, (whole, written: string) => valueOf(written) ?? whole));
  }
}

/** The object, if none of its values is undefined. */
export function complete<Values extends object>(
  values: Values,
): { [Key in keyof Values]: NonNullable<Values[Key]> } | undefined {
  return Object.values(values).includes(undefined)
    ? undefined
    : (values as { [Key in keyof Values]: NonNullable<Values[Key]> });
}
