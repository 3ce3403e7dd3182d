// The language has no conditions, so who calls whom, and how often, is known before anything is expanded.
import { CALCULATIONS, libraryWithModule } from '../../specs/globio/catalogue.js';
import type { Program } from '../../specs/globio/load.js';
import { DEEPEST_NESTING } from '../../specs/globio/parse.js';
import { keyOf } from '../../specs/globio/references.js';
import {
  type Action,
  type Block,
  CALCULATION_PREFIX,
  type Call,
  CALL_KEYWORDS,
  listItems,
} from '../../specs/globio/syntax.js';
import { type Diagnostics, UserError } from '../../specs/shared/diagnostics.js';
import { enforceLimit } from '../../specs/shared/limits.js';
import { didYouMean } from '../../specs/shared/suggest.js';

const MOST_STATEMENTS = 2_000_000;

/** What executing a body comes to, with every list and call written out. */
interface Size {
  statements: number;
  calculations: number;
  /** Of lists and calls within each other. */
  depth: number;
}

const ONE_STATEMENT: Size = { statements: 1, calculations: 0, depth: 0 };
const ONE_CALCULATION: Size = { ...ONE_STATEMENT, calculations: 1 };

/** The block that a call names, if it is of the kind that the call asks for. */
export function calleeOf(program: Program, call: Call): ReturnType<Program['blocks']['get']> {
  const block = program.blocks.get(keyOf(call.name.text));
  return (block?.kind === 'wrapper' ? 'module' : block?.blockKind) === call.callee ? block : undefined;
}

/** Reports the calls that name no fitting block, and throws for a script that would never or hardly end. */
export function checkCallGraph(program: Program, diagnostics: Diagnostics): void {
  const sizes = new Map<Block<Action>, Size>();
  const callers: Block<Action>[] = [];
  const tooDeep = ({ source }: Action): UserError =>
    new UserError('over-limit', `calls and lists are nested more than ${DEEPEST_NESTING} deep`, source);

  function sizeOfBody(body: Action[], level: number): Size {
    const total: Size = { statements: 0, calculations: 0, depth: 0 };
    for (const action of body) {
      if (level > DEEPEST_NESTING) throw tooDeep(action);
      const { statements, calculations, depth } = sizeOf(action, level);
      if (level + depth > DEEPEST_NESTING) throw tooDeep(action);
      total.statements += statements;
      total.calculations += calculations;
      total.depth = Math.max(total.depth, depth);
      enforceLimit('steps', total.calculations, 'calculations', action.source);
      if (total.statements > MOST_STATEMENTS) {
        const message = `this comes to more than ${MOST_STATEMENTS.toLocaleString('en-US')} statements, which is the limit`;
        throw new UserError('over-limit', message, action.source, 'nested lists multiply: shorten them');
      }
    }
    return total;
  }

  function sizeOf(action: Action, level: number): Size {
    if (action.kind === 'assignment') return ONE_STATEMENT;
    if (action.kind === 'list') {
      const turns = listItems(action).length;
      const { statements, calculations, depth } = sizeOfBody(action.body, level + 1);
      return { statements: turns * (statements + 1), calculations: turns * calculations, depth: depth + 1 };
    }
    if (action.callee === 'message') return ONE_STATEMENT;
    if (action.callee === 'calculation') return ONE_CALCULATION;
    const block = calleeOf(program, action);
    if (!block) reportUnresolved(program, action, diagnostics);
    if (block?.kind !== 'block') return ONE_CALCULATION;
    if (callers.includes(block)) {
      const chain = [...callers.slice(callers.indexOf(block)), block].map(({ name }) => name.text).join(' → ');
      throw new UserError('recursion', `these calls would never end: ${chain}`, action.source);
    }
    callers.push(block);
    const size = sizes.get(block) ?? sizeOfBody(block.body, level + 1);
    callers.pop();
    sizes.set(block, size);
    return { ...size, statements: size.statements + 1, depth: size.depth + 1 };
  }

  sizeOfBody(program.main, 0);
}

function reportUnresolved(program: Program, call: Call, diagnostics: Diagnostics): void {
  const { text } = call.name;
  const source = call.name.source.line === call.source.line ? call.name.source : call.source;
  const block = program.blocks.get(keyOf(text));
  if (!block)
    return diagnostics.error(
      'unknown-block',
      `there is no ${call.callee} ${text}`,
      source,
      adviceOnBlock(program, text),
    );
  const kind = block.kind === 'wrapper' ? 'module' : block.blockKind;
  diagnostics.error(
    'wrong-block-kind',
    `${text} is a ${kind}, not a ${call.callee}`,
    source,
    `call it with ${CALL_KEYWORDS[kind]}`,
  );
}

function adviceOnBlock({ blocks }: Program, name: string): string | undefined {
  const library = libraryWithModule(name);
  if (library) return `add INCLUDE ${library.fileName}`;
  if (CALCULATIONS.has(name))
    return `it has no module: call ${CALCULATION_PREFIX}${name} from a scenario or module of your own`;
  if (name === 'CalcHumanEncroachmentMSA')
    return `did you mean ${name}_V2b, or the calculation ${CALCULATION_PREFIX}${name}_V3?`;
  const names = [...blocks.values()].map((block) => (block.kind === 'wrapper' ? block.name : block.name.text));
  return didYouMean(name, names) ?? didYouMean(`Calc${name}`, names);
}
