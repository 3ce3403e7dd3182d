// Runs a request's steps one after another in this process, without Temporal.
import { mkdtempSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { loadHandler } from '../../activities/handlers.js';
import { ensureFolder } from '../../activities/state/files.js';
import type { StepContext, StepOutput } from '../../activities/step.js';
import { compileSpec } from '../../compiler/compile.js';
import type { Step } from '../../compiler/graph.js';
import { type Diagnostic, UserError } from '../../specs/shared/diagnostics.js';

export class InProcessRun {
  readonly outputs: Record<string, StepOutput> = {};
  readonly logged: string[] = [];
  private readonly state: string;

  private constructor(
    folder: string,
    readonly steps: Step[],
    readonly diagnostics: Diagnostic[],
  ) {
    this.state = mkdtempSync(join(folder, '.state-'));
  }

  static async compile(spec: string, set: Record<string, string> = {}) {
    const { graph, diagnostics } = await compileSpec(spec, { set });
    if (!graph) throw new UserError(diagnostics.filter(({ severity }) => severity === 'error'));
    return new InProcessRun(dirname(spec), graph.steps, diagnostics);
  }

  get results() {
    return Object.fromEntries(
      Object.entries(this.outputs).map(([id, { result }]) => [id, JSON.parse(JSON.stringify(result))]),
    );
  }

  contextOf(step: Step) {
    const folder = (id: string, use: string) => ensureFolder(join(this.state, id, use));
    const remark = (severity) => (code, message, source) =>
      void this.diagnostics.push({ severity, code, message, source });
    const context = {
      step,
      graph: { steps: this.steps },
      options: { jobs: 1 },
      env: { HEADRACE_DEVICE: 'cpu' },
      log: { info: (message) => this.logged.push(message) },
      pause: async () => {},
      progress() {},
      assertCurrent() {},
      saveCheckpoint() {},
      loadCheckpoint() {},
      warn: remark('warning'),
      notice: remark('notice'),
      upstream: (id, schema) => ({
        result: schema.parse(this.outputs[id].result),
        productsFolder: folder(id, 'products'),
      }),
      scratchFolder: () => folder(step.id, 'scratch'),
      productsFolder: () => folder(step.id, 'products'),
      checkpointFolder: () => folder(step.id, 'checkpoints'),
      stageFile: (path) => (ensureFolder(dirname(path)), path),
    };
    return context as unknown as StepContext;
  }

  /** Runs the steps that have not run yet, up to but not including `stopAt`. */
  async advance(stopAt?: string) {
    for (const step of this.steps) {
      if (step.id === stopAt) break;
      this.outputs[step.id] ??= await (
        await loadHandler('openmodeller', step.kind)
      ).run(step.params, this.contextOf(step));
    }
    return this;
  }
}

export const runInProcess = async (spec: string, set?: Record<string, string>) =>
  (await InProcessRun.compile(spec, set)).advance();
