// Reads one logical line. Blocks and lists come out with empty bodies.
import { type SourceSpan, UserError } from '../shared/diagnostics.js';
import { didYouMean } from '../shared/suggest.js';
import type { LogicalLine } from './lines.js';
import { keyOf } from './references.js';
import type { Assignment, Binding, BlockKind, Call, End, Fault, Parameter, Statement, Written } from './syntax.js';
import { CONSTANTS, VALUE_TYPES, type ValueType, valueTypeNamed } from './values.js';

type Reader = (line: LogicalLine, afterKeyword: number) => Statement[];

const READERS: Record<string, Reader> = {
  BEGIN_RUN: blockReader('run'),
  BEGIN_SCENARIO: blockReader('scenario'),
  BEGIN_MODULE: blockReader('module'),
  END_RUN: endReader('run'),
  END_SCENARIO: endReader('scenario'),
  END_MODULE: endReader('module'),
  END_LIST: endReader('list'),
  RUN: callReader('run'),
  RUN_SCENARIO: callReader('scenario'),
  RUN_MODULE: callReader('module'),
  LIST: readList,
  INCLUDE: readInclude,
};
const RESERVED_NAMES = new Set([...Object.keys(READERS), 'DO_LIST']);

const notAllowed = (message: string, source: SourceSpan, suggestion?: string): UserError =>
  new UserError('statement-not-allowed', message, source, suggestion);

/** The statement, with any remark on it; or the fault that keeps it from being read. */
export function readStatement(line: LogicalLine): Statement[] {
  try {
    return classify(line);
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    return error.diagnostics.map((diagnostic) => ({ kind: 'fault', diagnostic }));
  }
}

function classify(line: LogicalLine): Statement[] {
  const { text, source } = line;
  const [word] = text.split(/[ (=]/, 1);
  const keyword = word.toUpperCase();
  const following = text.slice(word.length).trimStart();
  if (following.startsWith('=')) return [readAssignment(line, 0)];
  if (Object.hasOwn(READERS, keyword)) return READERS[keyword](line, word.length);
  if (keyword === 'MSG') {
    if (text[word.length] !== '(') throw notAllowed('MSG needs a ( straight after it', source, 'write MSG(text)');
    return callReader('message')(line, 0);
  }
  if (keyword.startsWith('GLOBIO_')) return callReader('calculation')(line, 0);
  if (keyword === 'BIND') return [readBinding(line, word.length)];
  if (/^[^(]*=/.test(text)) return [readAssignment(line, 0)];
  if (valueTypeNamed(word)) throw notAllowed('a declaration needs a value', source, `write ${text} = VALUE`);
  throw notAllowed(
    `"${word || text[0]}" starts no statement`,
    source,
    didYouMean(word, [...Object.keys(READERS), 'MSG']),
  );
}

function checkedName(name: Written): Written {
  const refuse = (why: string): never => {
    throw new UserError('bad-name', `"${name.text}" cannot be a name: ${why}`, name.source);
  };
  if (name.text === '') throw notAllowed('a name is missing here', name.source);
  if (CONSTANTS.has(name.text)) refuse('it is a constant');
  if (RESERVED_NAMES.has(name.text.toUpperCase())) refuse('it is a keyword');
  if (name.text.startsWith('$')) refuse('$ is only for using a variable');
  if (/[. ]/.test(name.text)) refuse('it must be one word without a full stop');
  return name;
}

function checkedType({ text, source }: Written): ValueType {
  const type = valueTypeNamed(text);
  if (type) return type;
  const suggestion = didYouMean(text, VALUE_TYPES) ?? `the types are ${VALUE_TYPES.join(', ')}`;
  throw new UserError('unknown-type', `"${text}" is not a type`, source, suggestion);
}

function readAssignment(line: LogicalLine, from: number): Assignment {
  const equals = line.text.indexOf('=');
  const left = line.slice(from, equals);
  const start = line.text.indexOf(left.text, from);
  const space = left.text.indexOf(' ');
  return {
    kind: 'assignment',
    type: space < 0 ? undefined : checkedType(line.slice(start, start + space)),
    name: checkedName(line.slice(start + space + 1, equals)),
    value: line.slice(equals + 1),
    source: line.source,
  };
}

function readList(line: LogicalLine, from: number): Statement[] {
  const { type, name, value } = line.text.includes('=') ? readAssignment(line, from) : ({} as Partial<Assignment>);
  if (!type || !name || !value)
    throw notAllowed('this LIST is incomplete', line.source, 'write LIST TYPE Name = a|b|c');
  return [{ kind: 'list', type, name, value, body: [], source: line.source }];
}

function readInclude(line: LogicalLine, from: number): Statement[] {
  const file = line.slice(from);
  if (file.text === '') throw notAllowed('INCLUDE needs a file name', line.source);
  return [{ kind: 'include', file, source: line.source }];
}

interface Head {
  name: Written;
  items: Written[];
  /** Offset of what follows the `)`. */
  end: number;
}

/** `name(a, b)`. Items are split before any expansion, and commas with nothing between them count as one. */
function readHead(line: LogicalLine, from: number, needsParentheses: boolean): Head {
  const { text, source } = line;
  const [open, close] = [text.indexOf('('), text.indexOf(')')];
  if (open < 0 && close < 0 && !needsParentheses) return { name: line.slice(from), items: [], end: text.length };
  if (open < 0) throw notAllowed('this statement needs parentheses', source, 'write () if there are no arguments');
  if (close < open) throw notAllowed('the ( of this statement is never closed', source);
  const inner = text.slice(open + 1, close);
  const start = close - inner.trimStart().length;
  const items = [...inner.trim().matchAll(/[^,]+/g)].map(({ 0: item, index }) =>
    line.slice(start + index, start + index + item.length),
  );
  return { name: line.slice(from, open), items, end: close + 1 };
}

function remarkOnRest(line: LogicalLine, from: number): Fault[] {
  const { text, source } = line.slice(from);
  if (text === '' || text.startsWith('#')) return [];
  const message = `the statement has ended, so "${text}" is left out, as in GLOBIO`;
  return [{ kind: 'fault', diagnostic: { severity: 'warning', code: 'text-ignored', message, source } }];
}

function callReader(callee: Call['callee']): Reader {
  return (line, from) => {
    const { name, items, end } = readHead(line, from, callee !== 'run');
    if (name.text === '') throw notAllowed(`the name of the ${callee} is missing`, line.source);
    return [{ kind: 'call', callee, name, arguments: items, source: line.source }, ...remarkOnRest(line, end)];
  };
}

function readParameters(items: Written[], source: SourceSpan): Parameter[] {
  const seen = new Set<string>();
  return items.map((item) => {
    const [marker, type, name, ...more] = item.text.split(/ +/);
    const direction = marker.toUpperCase();
    if ((direction !== 'IN' && direction !== 'OUT') || name === undefined || more.length > 0) {
      throw new UserError(
        'bad-parameter',
        `"${item.text}" is not a parameter`,
        source,
        'write IN TYPE Name or OUT TYPE Name',
      );
    }
    if (seen.has(keyOf(name))) throw new UserError('duplicate-variable', `there are two parameters ${name}`, source);
    seen.add(keyOf(name));
    return { direction, type: checkedType({ text: type, source }), name: checkedName({ text: name, source }).text };
  });
}

function blockReader(blockKind: BlockKind): Reader {
  return (line, from) => {
    const { name, items, end } = readHead(line, from, blockKind !== 'run');
    const { source } = line;
    const parameters = readParameters(items, source);
    return [
      { kind: 'block', blockKind, name: checkedName(name), parameters, body: [], source },
      ...remarkOnRest(line, end),
    ];
  };
}

function endReader(of: End['of']): Reader {
  return (line, from) => [{ kind: 'end', of, source: line.source }, ...remarkOnRest(line, from)];
}

function readBinding(line: LogicalLine, from: number): Binding {
  const { text, source } = line;
  if (!/^BIND +GLOBIO_\w+ *(\([^)=]*\) *)?= *\S/i.test(text)) {
    throw notAllowed('this BIND is incomplete', source, 'write BIND GLOBIO_Name = program arguments');
  }
  const equals = text.indexOf('=');
  const head = text.lastIndexOf('(', equals) < 0 ? undefined : readHead(line, from, true);
  return {
    kind: 'binding',
    name: head?.name ?? line.slice(from, equals),
    parameters: head && readParameters(head.items, source),
    command: line.slice(equals + 1),
    source,
  };
}
