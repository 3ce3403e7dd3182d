import { loadProgram } from '../../specs/globio/load.js';
import type { Format } from '../lowering.js';
import { checkCallGraph } from './call-graph.js';
import { boundCommandKind, calculateKind } from './kinds.js';
import { Walk } from './walk.js';

export const format: Format = {
  kinds: [calculateKind, boundCommandKind],
  lower(context) {
    const { source, paths, options, host, diagnostics } = context;
    const program = loadProgram(source, {
      paths,
      diagnostics,
      set: options.set,
      siteFolder: host.env.HEADRACE_GLOBIO_CONFIG,
    });
    // Walking a script with statements missing would report faults that it does not have.
    if (diagnostics.hasErrors) return undefined;
    checkCallGraph(program, diagnostics);
    if (!program.main.some((action) => action.kind === 'call' && action.callee === 'run')) {
      diagnostics.warning(
        'nothing-to-run',
        'the script has no RUN statement, so it calculates nothing',
        source.span(source.lines.length),
      );
    }
    const walk = new Walk(program, context);
    const lowered = walk.lower();
    // As in GLOBIO, a script that fails its checks prints no message.
    if (diagnostics.hasErrors) return undefined;
    for (const message of walk.messages) context.messages.push(message);
    return lowered;
  },
};
