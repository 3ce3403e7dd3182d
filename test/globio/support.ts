import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';
import { compileSpec } from '../../compiler/compile.js';
import type { CompileHost, CompileOptions } from '../../compiler/lowering.js';

export interface Setup extends CompileOptions, Partial<CompileHost> {
  files?: Record<string, string | Buffer>;
}

/** Compiles `script` as run.glo in a folder of its own. Paths in what it returns are relative to that folder. */
export async function compileScript(
  script: string | Buffer,
  { files, env = {}, wrote = () => false, ...options }: Setup = {},
) {
  const root = realpathSync(mkdtempSync(join(tmpdir(), 'headrace-globio-')));
  onTestFinished(() => rmSync(root, { recursive: true, force: true }));
  const folder = mkdtempSync(join(root, 'case-'));
  for (const [name, content] of Object.entries({ 'run.glo': script, ...files })) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  const cwd = join(folder, options.cwd ?? '.');
  const compilation = await compileSpec(join(folder, 'run.glo'), { format: 'globio', ...options, cwd }, { env, wrote });
  const { graph, diagnostics, messages } = JSON.parse(
    JSON.stringify(compilation).replaceAll(`${folder}/`, ''),
  ) as typeof compilation;
  const said = diagnostics.map(({ source, severity, code, message }) => {
    const file = source?.file === 'run.glo' ? '' : `${basename(source?.file ?? '')}:`;
    return `${file}${source?.line}:${source?.column} ${severity === 'error' ? '' : `${severity} `}${code}: ${message}`;
  });
  return { graph: graph!, steps: graph?.steps ?? [], diagnostics, messages, said };
}

/** A script whose one run has these lines, from line 2 on. */
export const inRun = (...lines: string[]) => ['BEGIN_RUN Main()', ...lines, 'END_RUN', 'RUN Main()'].join('\n');

/** The same for a scenario, which may call calculations. */
export const inScenario = (...lines: string[]) =>
  ['BEGIN_SCENARIO Work()', ...lines, 'END_SCENARIO', inRun('RUN_SCENARIO Work()')].join('\n');
