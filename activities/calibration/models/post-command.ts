// The post command of a .pst, for one run: a private folder with that run's outputs and the files that it names.
import { existsSync, readFileSync } from 'node:fs';
import { basename, dirname, join, relative, resolve } from 'node:path';
import type { PestObjective } from '../../../compiler/calibration/kinds.js';
import { isInside } from '../../../specs/shared/paths.js';
import { decodeText } from '../../../specs/shared/text.js';
import { describeExit, lastLines } from '../../process/run-process.js';
import { copy, ensureFolder } from '../../state/files.js';
import type { Failure } from '../store/records.js';
import type { RunHost } from './model.js';
import { copyPrivately } from './run-folders.js';

const SHELL = process.platform === 'win32' ? ['cmd.exe', '/d', '/c'] : ['/bin/sh', '-c'];

export class PostCommand {
  /** The final paths of the project's outputs. */
  private readonly outputs: string[] = [];

  constructor(
    private readonly post: NonNullable<PestObjective['post']>,
    readonly folder: string,
    private readonly setting: { timeoutMs?: number; frozenFolder: string },
  ) {
    copyPrivately(setting.frozenFolder, folder);
  }

  /** Where the project is to write an output. */
  stage(path: string): string {
    this.outputs.push(path);
    ensureFolder(dirname(this.privatePath(path)));
    return this.privatePath(path);
  }

  async run(host: RunHost): Promise<Failure | undefined> {
    const exit = await host.runProcess({
      command: [...SHELL, this.post.command],
      cwd: this.folder,
      timeoutMs: this.setting.timeoutMs,
    });
    const { exitCode, timedOut } = exit;
    if (exitCode === 0 && !timedOut) return undefined;
    return {
      status: 'failed',
      reason: `the post command ${describeExit(exit)}`,
      exitCode,
      timedOut,
      output: lastLines(exit.output),
    };
  }

  /** Of those that exist. */
  textsOf(names: string[]): Record<string, string> {
    const paths = names.map((name) => [name, this.privatePath(resolve(this.post.folder, name))]);
    return Object.fromEntries(
      paths.filter(([, path]) => existsSync(path)).map(([name, path]) => [name, decodeText(readFileSync(path))]),
    );
  }

  /** Copies the project's outputs to where `stage` says. */
  deliver(stage: (path: string) => string): void {
    for (const path of this.outputs.filter((each) => existsSync(this.privatePath(each))))
      copy(this.privatePath(path), stage(path));
  }

  private privatePath(path: string): string {
    return join(this.folder, isInside(path, this.post.folder) ? relative(this.post.folder, path) : basename(path));
  }
}
