// What om_console does when a request names no algorithm: it asks, for the algorithm and then for each parameter.
import { createInterface } from 'node:readline';
import { Diagnostics, UserError } from '../runtime/front.js';
import { algorithmNamed, ALGORITHMS, checkValue, describeValues } from '../runtime/niche/algorithms.js';
import { columns } from './output.js';

export interface Terminal {
  input: NodeJS.ReadableStream;
  output: NodeJS.WritableStream;
}

/** Returns the answers as `--set` pairs; undefined if the input ends first. */
export async function askForAlgorithm(
  { input, output }: Terminal = { input: process.stdin, output: process.stderr },
): Promise<Record<string, string> | undefined> {
  // Without line editing of its own, Ctrl-C stays a signal.
  const reader = createInterface({ input, terminal: false });
  const lines = reader[Symbol.asyncIterator]();
  async function ask<Answer>(question: string, understand: (typed: string) => Answer): Promise<Answer | undefined> {
    for (;;) {
      output.write(`${question}: `);
      const line = await lines.next();
      if (line.done) return undefined;
      try {
        return understand(line.value.trim());
      } catch (error) {
        if (!(error instanceof UserError)) throw error;
        output.write(`${error.diagnostics[0].message}\n`);
      }
    }
  }

  try {
    const menu = ALGORITHMS.map(({ id, name }, index) => ['', String(index + 1), id, name]);
    output.write(`The request names no Algorithm.\n${columns(menu)}\n`);
    const algorithm = await ask('Number or id', (typed) => ALGORITHMS[Number(typed) - 1] ?? algorithmNamed(typed));
    if (!algorithm) return undefined;
    const answers: Record<string, string> = { Algorithm: algorithm.id };
    for (const parameter of algorithm.parameters.filter(({ inert }) => !inert)) {
      const question = `${parameter.overview}\n  ${parameter.id}, ${describeValues(parameter)} [Enter: the request's, or ${parameter.default || 'none'}]`;
      const value = await ask(
        question,
        (typed) => typed && checkValue(parameter, { id: parameter.id, value: typed }, new Diagnostics()),
      );
      if (value === undefined) return undefined;
      if (value !== '') answers[parameter.id] = value;
    }
    return answers;
  } finally {
    reader.close();
  }
}
