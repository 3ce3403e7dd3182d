// A .pst is executable content: GSSHA hands its post command to the shell after every simulation.
import { readFileSync, statSync } from 'node:fs';
import { relative, sep } from 'node:path';
import type { Pst } from '../../specs/calibration/pst.js';
import type { SourceSpan } from '../../specs/shared/diagnostics.js';
import { isInside } from '../../specs/shared/paths.js';
import { decodeText } from '../../specs/shared/text.js';
import type { LoweringContext } from '../lowering.js';
import type { PestObjective, Placed } from './kinds.js';

const SCANNED_BYTES = 2 ** 16;

/** A remark is never run, so nothing can hide behind one. */
export const isRemark = (command: string): boolean => /^rem(\s|$)/i.test(command);

export function postCommandOf(context: LoweringContext, pst: Pst, projectOutputs: string[]): PestObjective['post'] {
  const { options, diagnostics, paths } = context;
  if (!pst.project) return undefined;
  const [pre, post, extra] = pst.commands;
  if (extra)
    diagnostics.error('wrong-count', 'GSSHA takes two commands: a pre command and a post command', extra.source);
  if (pre && !isRemark(pre.written))
    diagnostics.warning(
      'unused-line',
      'the pre command is not run, as in GSSHA; the post command is the second line',
      pre.source,
    );
  if (!post || isRemark(post.written)) return undefined;
  if (!options.allowCommands) {
    const message = `this file asks to run a shell command after every simulation: ${post.written}`;
    // `plan` runs nothing, and is how a user comes to see the command.
    diagnostics[options.checkInputs ? 'error' : 'warning'](
      'command-not-allowed',
      message,
      post.source,
      'if you trust it, pass --allow-commands',
    );
  }
  const outputs = new Set([...projectOutputs, ...pst.readings.map(({ output }) => paths.output(output.written))]);
  return {
    command: post.written,
    folder: paths.specFolder,
    files: filesNamedBy(post.written, post.source, outputs, context),
  };
}

/** The files below the folder of the .pst that the command names, and those that these name in turn, as a script does. */
function filesNamedBy(command: string, source: SourceSpan, outputs: Set<string>, { paths }: LoweringContext): Placed[] {
  const found = new Set<string>();
  const texts = [command];
  for (const text of texts) {
    const quoted = [...text.matchAll(/"([^"\n]+)"|'([^'\n]+)'/g)].map((match) => match[1] ?? match[2]);
    for (const word of new Set([...text.split(/[\s"'`<>|&;=(),]+/), ...quoted])) {
      const path = word === '' || word.length > 200 ? undefined : paths.find(word);
      if (!path || !isInside(path, paths.specFolder) || outputs.has(path) || found.has(path)) continue;
      const stats = statSync(path);
      if (!stats.isFile()) continue;
      found.add(path);
      const content = stats.size <= SCANNED_BYTES ? decodeText(readFileSync(path)) : '';
      if (!content.includes('\0')) texts.push(content);
    }
  }
  return [...found].map((from) => ({ from, to: relative(paths.specFolder, from).replaceAll(sep, '/'), source }));
}
