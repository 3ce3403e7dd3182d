import { type Command, Option } from 'commander';
import { countOf, displayPath, renderPlanMermaid, renderPlanText } from '../../runtime/front.js';
import type { SpecOptions } from '../../runtime/runs/compile.js';
import { type RunFlags, type SpecFlags, specOptionsOf, withRunFlags, withSpecFlags } from '../options.js';
import { EXIT, print, printDiagnostics, printJson } from '../output.js';

export async function checkSpec(spec: string, options: SpecOptions, flags: SpecFlags): Promise<void> {
  const { check } = await import('../../runtime/runs/compile.js');
  const { graph, diagnostics } = await check(spec, options);
  printDiagnostics(diagnostics);
  if (flags.json) printJson({ ok: graph !== undefined, diagnostics });
  else if (graph) print(`${displayPath(graph.spec)} is sound: ${countOf(graph.steps.length, 'step')}`);
  if (!graph) process.exitCode = EXIT.usage;
}

export async function planSpec(
  spec: string,
  options: SpecOptions,
  flags: SpecFlags & { format: string },
): Promise<void> {
  const [{ check }, { planGraph }] = await Promise.all([
    import('../../runtime/runs/compile.js'),
    import('../../runtime/runs/plan.js'),
  ]);
  const { graph, diagnostics } = await check(spec, { ...options, checkInputs: false });
  printDiagnostics(diagnostics);
  if (!graph) return void (process.exitCode = EXIT.usage);
  const plan = await planGraph(graph, { cache: flags.cache });
  if (flags.json || flags.format === 'json') printJson(plan);
  else print(flags.format === 'mermaid' ? renderPlanMermaid(plan.steps) : renderPlanText(plan.steps));
}

export function register(program: Command): void {
  withRunFlags(program.command('run <spec>'))
    .description('compile a spec and run it; repeat the command to attach or continue')
    .action(async (spec: string, flags: RunFlags) =>
      (await import('../run-spec.js')).runSpec(spec, specOptionsOf(flags), flags),
    );
  withSpecFlags(program.command('check <spec>'))
    .description('compile only, and report every problem at once')
    .action((spec: string, flags: SpecFlags) => checkSpec(spec, specOptionsOf(flags), flags));
  withSpecFlags(program.command('plan <spec>'))
    .description('list the steps and why each would run; needs no data')
    .addOption(
      new Option('--format <format>', 'how to print the plan').choices(['text', 'json', 'mermaid']).default('text'),
    )
    .action((spec: string, flags: SpecFlags & { format: string }) => planSpec(spec, specOptionsOf(flags), flags));
}
