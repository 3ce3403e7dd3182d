import type { Program } from '../../specs/globio/load.js';
import { DEEPEST_NESTING } from '../../specs/globio/parse.js';
import { adviceOnUnknown, keyOf, REFERENCE } from '../../specs/globio/references.js';
import { CONSTANTS, type ValueType } from '../../specs/globio/values.js';
import { type SourceSpan, UserError } from '../../specs/shared/diagnostics.js';

export interface Variable {
  name: string;
  type: ValueType;
  /** Unexpanded: references are looked up each time it is used, in the scope that uses it. */
  text: string;
  /** Whether a statement has set it, as opposed to its holding a default. */
  isSet: boolean;
  /** For a parameter: the argument that gave its value. */
  passedAt?: SourceSpan;
}

const LONGEST_VALUE = 2 ** 18;
/** Over a whole script, in characters. Values that double each other reach it in a few lines. */
const EXPANSION_BUDGET = 2 ** 29;
const COST_OF_A_REFERENCE = 32;

/** The variables that a statement sees: those of its block, then the global ones. A caller's are never in sight. */
export class Scope {
  private constructor(
    private readonly globals: Map<string, Variable>,
    private readonly locals: Map<string, Variable>,
    private readonly budget: { left: number },
  ) {}

  /** Every global is there from the start, since a call may use one that is declared further down. */
  static topLevel({ globals }: Program): Scope {
    const variables = new Map(
      [...globals].map(([key, { name, type, text }]) => [key, { name, type, text, isSet: false }]),
    );
    return new Scope(variables, variables, { left: EXPANSION_BUDGET });
  }

  forBlock(parameters: Variable[]): Scope {
    return new Scope(this.globals, new Map(parameters.map((each) => [keyOf(each.name), each])), this.budget);
  }

  find(name: string): Variable | undefined {
    const key = keyOf(name);
    return this.locals.get(key) ?? this.globals.get(key);
  }

  declare(name: string, type: ValueType, text: string): void {
    this.locals.set(keyOf(name), { name, type, text, isSet: true });
  }

  assign(name: string, text: string): void {
    const variable = this.find(name);
    if (variable) Object.assign(variable, { text, isSet: true, passedAt: undefined });
  }

  /** Throws a `UserError` without a position. */
  expand(text: string, through: Variable[] = []): string {
    let length = text.length;
    return text.replace(REFERENCE, (_reference, name: string) => {
      const value = this.valueOf(name, through);
      length += value.length;
      this.budget.left -= value.length + COST_OF_A_REFERENCE;
      if (length > LONGEST_VALUE || this.budget.left < 0) {
        throw new UserError('over-limit', `the variables expand to more text than headrace takes, at $${name}`);
      }
      return value;
    });
  }

  private valueOf(name: string, through: Variable[]): string {
    const variable = this.find(name);
    if (!variable) {
      const user = through.length > 0 ? `, which ${through[through.length - 1].name} refers to` : '';
      const known = [...this.locals.values(), ...this.globals.values()].map((each) => each.name);
      const suggestion =
        adviceOnUnknown(name, known) ?? 'declare it in this block or at the top level, or pass it as an argument';
      throw new UserError('unknown-variable', `there is no variable "${name}" here${user}`, undefined, suggestion);
    }
    if (through.includes(variable)) {
      const chain = [...through.slice(through.indexOf(variable)), variable].map((each) => each.name).join(' → ');
      throw new UserError('recursive-variable', `these variables refer to each other: ${chain}`);
    }
    if (through.length > DEEPEST_NESTING) {
      throw new UserError('over-limit', `variables refer to each other more than ${DEEPEST_NESTING} deep, at $${name}`);
    }
    // Other constants keep their spelling, but no path could be built on the bare name of this one.
    const constant = CONSTANTS.get(variable.text);
    if (constant?.type === 'DIR' && variable.type === 'DIR') return constant.text;
    return variable.text.includes('$') ? this.expand(variable.text, [...through, variable]) : variable.text;
  }
}
