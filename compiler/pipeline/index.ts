import { parsePipeline } from '../../specs/pipeline/parse.js';
import { file } from '../graph.js';
import { draftStep } from '../kind.js';
import type { Format } from '../lowering.js';
import { commandKind } from './kinds.js';

export const format: Format = {
  kinds: [commandKind],
  lower({ source, paths, diagnostics }) {
    const steps = parsePipeline(source, diagnostics).map(({ id, command, inputs, outputs, needs, source: at }) =>
      draftStep(commandKind, {
        id,
        summary: command.join(' '),
        params: { command, cwd: paths.specFolder },
        uses: needs,
        reads: inputs.map((name) => file(paths.input(name))),
        writes: outputs.map((name) => file(paths.output(name))),
        reusable: outputs.length > 0,
        source: at,
      }),
    );
    return { steps, order: 'dataflow' };
  },
};
