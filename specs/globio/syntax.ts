import type { Diagnostic, SourceSpan } from '../shared/diagnostics.js';
import type { ValueType } from './values.js';

/** A piece of a statement, and where it stands. */
export interface Written {
  text: string;
  source: SourceSpan;
}

export interface Parameter {
  direction: 'IN' | 'OUT';
  type: ValueType;
  name: string;
}

export type BlockKind = 'run' | 'scenario' | 'module';

/** A declaration if it has a type, else an assignment. The value is empty where a template leaves a blank. */
export interface Assignment {
  kind: 'assignment';
  type?: ValueType;
  name: Written;
  value: Written;
  source: SourceSpan;
}

export interface Call {
  kind: 'call';
  callee: BlockKind | 'calculation' | 'message';
  name: Written;
  arguments: Written[];
  /** The call's first line. */
  source: SourceSpan;
}

export interface List<Inner = Statement> {
  kind: 'list';
  type: ValueType;
  name: Written;
  /** The items, with bars between them. */
  value: Written;
  body: Inner[];
  source: SourceSpan;
}

export interface Block<Inner = Statement> {
  kind: 'block';
  blockKind: BlockKind;
  name: Written;
  parameters: Parameter[];
  body: Inner[];
  source: SourceSpan;
}

export interface Include {
  kind: 'include';
  file: Written;
  source: SourceSpan;
}

/** `BIND GLOBIO_Name(parameters) = command`, which is headrace's own. */
export interface Binding {
  kind: 'binding';
  name: Written;
  /** Absent when the calculation is one of GLOBIO's. */
  parameters?: Parameter[];
  command: Written;
  source: SourceSpan;
}

export interface End {
  kind: 'end';
  of: BlockKind | 'list';
  source: SourceSpan;
}

/** A problem of syntax, kept in its place so that all problems are reported in the order of the text. */
export interface Fault {
  kind: 'fault';
  diagnostic: Diagnostic;
}

export type Statement = Assignment | Call | List | Block | Include | Binding | End | Fault;

/** What is left to execute once a script is loaded. */
export type Action = Assignment | Call | List<Action>;

export const CALL_KEYWORDS = { run: 'RUN', scenario: 'RUN_SCENARIO', module: 'RUN_MODULE' } as const;
export const CALCULATION_PREFIX = 'GLOBIO_';

/** Split before any expansion. GLOBIO drops empty items, and keeps the spaces round the others. */
export const listItems = ({ value }: Pick<List, 'value'>): string[] =>
  value.text.split('|').filter((item) => item !== '');

export function formatParameter({ direction, type, name }: Parameter): string {
  return `${direction} ${type} ${name}`;
}
