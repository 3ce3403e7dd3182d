// The checks that every declaration and assignment gets when a script is loaded, and `--set`.
import { type Diagnostics, formatPosition, type SourceSpan } from '../shared/diagnostics.js';
import { didYouMean } from '../shared/suggest.js';
import { plainSpaces, SourceFile } from '../shared/text.js';
import { OPTIONAL_VARIABLES, STANDARD_VARIABLES, WITHOUT_EFFECT } from './predefined.js';
import { adviceOnUnknown, keyOf, plainReference, referencesIn } from './references.js';
import { type Assignment, type List, listItems, type Parameter, type Written } from './syntax.js';
import { isPathType, literalFault, VALUE_TYPES, type ValueType, withArticle } from './values.js';

export interface Declared {
  name: string;
  type: ValueType;
  /** The unexpanded first value; empty for a parameter. */
  text: string;
  origin: 'predefined' | 'optional' | 'parameter' | SourceSpan;
}

/** By `keyOf` the name. */
export type Declarations = Map<string, Declared>;

export interface Setting {
  name: Written;
  value: Written;
}

export function settingOf(name: string, given: string): Setting {
  const file = SourceFile.ofSetting(name, given);
  return {
    name: { text: name, source: file.span(1, 1, name.length) },
    value: { text: plainSpaces(given).trim(), source: file.span(1, name.length + 2, given.length) },
  };
}

export function localsOf(parameters: Parameter[]): Declarations {
  return new Map(parameters.map(({ name, type }) => [keyOf(name), { name, type, text: '', origin: 'parameter' }]));
}

const takesConcatenation = (type: ValueType): boolean => type === 'OBJ' || type === 'STRING' || isPathType(type);
const joinsConcatenation = (type: ValueType): boolean => type === 'INTEGER' || type === 'STRING' || isPathType(type);

export class VariableChecker {
  readonly globals: Declarations = new Map();
  /** The last value that the text assigns to each global, whether or not that statement is ever reached. */
  readonly lastAssigned = new Map<string, string>();
  private readonly settings: Map<string, Setting>;
  private readonly applied = new Set<string>();
  private readonly localNames = new Set<string>();

  constructor(
    settings: Setting[],
    private readonly diagnostics: Diagnostics,
    hasSiteConfiguration: boolean,
  ) {
    this.settings = new Map(settings.map((setting) => [keyOf(setting.name.text), setting]));
    this.predefine(STANDARD_VARIABLES, hasSiteConfiguration ? 'optional' : 'predefined');
    this.predefine(OPTIONAL_VARIABLES, 'optional');
  }

  /** Returns the statement with the value that `--set` gives it. Without `locals` it stands at the top level. */
  check<Statement extends Assignment | List>(written: Statement, locals?: Declarations): Statement {
    const { name, type, source } = written;
    const key = keyOf(name.text);
    const target = type ? undefined : (locals?.get(key) ?? this.globals.get(key));
    const setting = target?.origin === 'parameter' ? undefined : this.settings.get(key);
    if (setting) this.applied.add(key);
    const statement = { ...written, value: setting?.value ?? written.value };
    const { value } = statement;
    const valueType = type ?? target?.type;
    if (value.text === '') {
      const suggestion = `fill it in, or pass --set ${name.text}=VALUE`;
      this.diagnostics.error(
        'statement-not-allowed',
        `${name.text} has no value`,
        setting ? value.source : source,
        suggestion,
      );
    } else if (!valueType) {
      const suggestion = didYouMean(name.text, this.names(locals)) ?? 'put its type in front to declare it';
      this.diagnostics.error('unknown-variable', `there is no variable ${name.text}`, name.source, suggestion);
    } else if (written.kind === 'list') {
      this.checkItems(name.text, valueType, value, locals);
    } else {
      this.checkValue(name.text, valueType, value, locals);
    }
    if (type)
      this.declare(
        locals ?? this.globals,
        { name: name.text, type, text: value.text, origin: name.source },
        name.source,
      );
    else if (!locals?.has(key)) this.lastAssigned.set(key, value.text);
    if (value.text === 'True' && !type && WITHOUT_EFFECT.some((each) => keyOf(each) === key)) {
      this.diagnostics.notice('no-effect', `${name.text} has no effect in headrace`, source, 'see headrace logs');
    }
    return statement;
  }

  /** Settings also replace predefined values, and declare the variables of `undeclared`, which calls use. */
  applyOtherSettings(undeclared: Set<string>): void {
    for (const [key, { name, value }] of this.settings) {
      const global = this.globals.get(key);
      if (this.applied.has(key)) {
        // A local of the same name may have another type.
        if (global && !value.text.includes('$') && !literalFault(global.type, value.text)) global.text = value.text;
      } else if (global) {
        this.check({ kind: 'assignment', name, value, source: name.source });
        global.text = value.text;
      } else if (undeclared.has(key)) {
        this.globals.set(key, { name: name.text, type: 'OBJ', text: value.text, origin: name.source });
      } else {
        const suggestion = didYouMean(name.text, [...this.names(), ...this.localNames]);
        this.diagnostics.error('unknown-variable', `the script sets no variable ${name.text}`, name.source, suggestion);
      }
    }
  }

  private predefine(defaults: typeof STANDARD_VARIABLES, origin: 'predefined' | 'optional'): void {
    for (const type of VALUE_TYPES) {
      for (const [name, text] of Object.entries(defaults[type] ?? {}))
        this.globals.set(keyOf(name), { name, type, text, origin });
    }
  }

  private declare(scope: Declarations, variable: Declared, source: SourceSpan): void {
    const { name } = variable;
    const origin = scope.get(keyOf(name))?.origin;
    if (scope !== this.globals) this.localNames.add(name);
    if (origin === undefined || origin === 'optional') return void scope.set(keyOf(name), variable);
    const already =
      typeof origin === 'object'
        ? `declared at ${formatPosition(origin)}`
        : origin === 'parameter'
          ? 'a parameter'
          : 'predefined';
    this.diagnostics.error(
      'duplicate-variable',
      `${name} is already ${already}`,
      source,
      `to change it, leave the type out: ${name} = ...`,
    );
  }

  private names(locals?: Declarations): string[] {
    return [...(locals?.values() ?? []), ...this.globals.values()].map(({ name }) => name);
  }

  private checkItems(name: string, type: ValueType, value: Written, locals?: Declarations): void {
    const items = listItems({ value });
    for (const text of items) {
      if (text.includes('$')) this.referencedBy(name, { ...value, text }, locals);
      else this.checkValue(name, type, { ...value, text }, locals);
    }
    if (items.some((item) => item !== item.trim())) {
      this.diagnostics.warning('spaces-in-list', 'the spaces round an item are part of it, as in GLOBIO', value.source);
    }
  }

  /** Undefined when a reference is at fault. */
  private referencedBy(name: string, { text, source }: Written, locals?: Declarations): Declared[] | undefined {
    const found: Declared[] = [];
    for (const reference of referencesIn(text)) {
      const key = keyOf(reference);
      const variable = locals?.get(key) ?? this.globals.get(key);
      if (key === keyOf(name)) {
        const suggestion = 'values are expanded when they are used: give the new one another name';
        this.diagnostics.error('recursive-variable', `${name} refers to itself`, source, suggestion);
        return undefined;
      }
      if (!variable) {
        const suggestion = adviceOnUnknown(reference, this.names(locals));
        this.diagnostics.error('unknown-variable', `no variable "${reference}" is declared above`, source, suggestion);
        return undefined;
      }
      found.push(variable);
    }
    return found;
  }

  private checkValue(name: string, type: ValueType, value: Written, locals?: Declarations): void {
    const { text, source } = value;
    const referenced = this.referencedBy(name, value, locals);
    if (!referenced) return;
    if (referenced.length === 0) {
      const fault = literalFault(type, text);
      if (fault) this.diagnostics.error('bad-value', fault.message, source, fault.suggestion);
    } else if (plainReference(text) !== undefined) {
      const [other] = referenced;
      if (other.type === type || type === 'OBJ') return;
      const message = `${name} is ${withArticle(type)}, but ${other.name} is ${withArticle(other.type)}`;
      this.diagnostics.error('reference-type', message, source, 'give both the same type');
    } else if (!takesConcatenation(type)) {
      this.diagnostics.error('concatenation-type', `${withArticle(type)} cannot be put together from parts`, source);
    } else {
      const misfit = referenced.find((other) => !joinsConcatenation(other.type));
      if (!misfit) return;
      const message = `${misfit.name} is ${withArticle(misfit.type)}, which cannot be part of a longer value`;
      this.diagnostics.error('concatenation-type', message, source, 'declare it as a STRING');
    }
  }
}
