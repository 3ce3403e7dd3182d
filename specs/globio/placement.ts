// What may stand where.
import type { Diagnostic } from '../shared/diagnostics.js';
import { type BlockKind, CALL_KEYWORDS, type Fault, type Statement } from './syntax.js';

/** The top level of the script, of a file that it includes or of the master configuration; or a body. */
export type Place = 'script' | 'include' | 'configuration' | BlockKind | 'list';

const BODIES: Place[] = ['run', 'scenario', 'module', 'list'];
const TOP_LEVELS: Place[] = ['script', 'include', 'configuration'];

const PLACE_NAMES: Record<Place, string> = {
  script: 'outside a block',
  include: 'outside a block in an included file',
  configuration: 'outside a block in the master configuration',
  run: 'in a run',
  scenario: 'in a scenario',
  module: 'in a module',
  list: 'in a list',
};

interface Rule {
  what: string;
  places: Place[];
  advice?: string;
}

function ruleFor(statement: Exclude<Statement, Fault>): Rule {
  const outside = (what: string): Rule => ({ what, places: TOP_LEVELS, advice: 'end the block above first' });
  switch (statement.kind) {
    case 'assignment':
      return {
        what: 'a variable',
        places: ['script', 'configuration', ...BODIES],
        advice: 'set it in the main script',
      };
    case 'list':
      return { what: 'LIST', places: BODIES, advice: 'put it in a run, scenario or module' };
    case 'block':
      return outside(`BEGIN_${statement.blockKind.toUpperCase()}`);
    case 'include':
      return outside('INCLUDE');
    case 'binding':
      return outside('BIND');
    case 'end':
      return { what: `END_${statement.of.toUpperCase()}`, places: [], advice: `no ${statement.of} is open here` };
    default:
      return CALL_RULES[statement.callee];
  }
}

const CALL_RULES = {
  message: { what: 'MSG', places: ['script', 'configuration', ...BODIES], advice: 'put it in a block' },
  run: { what: CALL_KEYWORDS.run, places: ['script'], advice: 'it belongs at the top level of the main script' },
  scenario: { what: CALL_KEYWORDS.scenario, places: ['run', 'list'], advice: 'call it from a run' },
  module: {
    what: CALL_KEYWORDS.module,
    places: ['run', 'scenario', 'list'],
    advice: 'call it from a run or a scenario',
  },
  calculation: {
    what: 'a calculation',
    places: ['scenario', 'module', 'list'],
    advice: 'call it from a scenario or a module',
  },
} satisfies Record<string, Rule>;

export function misplacement(statement: Exclude<Statement, Fault>, place: Place): Diagnostic | undefined {
  const { what, places, advice }: Rule = ruleFor(statement);
  if (places.includes(place)) return undefined;
  return {
    severity: 'error',
    code: statement.kind === 'assignment' ? 'variable-in-include' : 'statement-not-allowed',
    message: `${what} cannot stand ${PLACE_NAMES[place]}`,
    source: statement.source,
    suggestion: advice,
  };
}
