// Finds onnxruntime-node. It is an optional dependency, which npm drops when its install script cannot download.
import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import type * as Ort from 'onnxruntime-node';
import { z } from 'zod';
import { systemCode, UserError } from '../../specs/shared/diagnostics.js';
import { describeExit, lastLines, runProcess } from '../process/run-process.js';
import { ensureFolder, PRIVATE_PREFIX, randomToken, remove } from '../state/files.js';
import { cacheFolder, type Env } from '../state/home.js';
import { packagePath } from '../../specs/shared/package-path.js';

const PACKAGE = 'onnxruntime-node';
const Manifest = z.object({ optionalDependencies: z.object({ [PACKAGE]: z.string() }) });

export interface OnnxRuntime {
  ort: typeof Ort;
  version: string;
  /** The command that downloads the CUDA provider into this copy. */
  cudaCommand: string;
}

/** A step's context is one. */
export interface RuntimeAccess {
  env: Env;
  signal?: AbortSignal;
  log?: { info(message: string): void };
}

function pinnedVersion(): string {
  return Manifest.parse(JSON.parse(readFileSync(packagePath('package.json'), 'utf8'))).optionalDependencies[PACKAGE];
}

/** The package's folder, if code in `folder` can load it. */
function locateFrom(folder: string): string | undefined {
  try {
    return dirname(createRequire(join(folder, 'index.js')).resolve(`${PACKAGE}/package.json`));
  } catch (error) {
    if (systemCode(error) === 'MODULE_NOT_FOUND') return undefined;
    throw error;
  }
}

/** Returns the package's folder in the user's cache. Callers that race each install in private, and the first rename wins. */
export async function installRuntime({ env, signal, log }: RuntimeAccess): Promise<string> {
  const wanted = `${PACKAGE}@${pinnedVersion()}`;
  const folder = join(cacheFolder(env), wanted);
  const installed = join(folder, 'node_modules', PACKAGE);
  if (existsSync(installed)) return installed;
  log?.info(`installing ${wanted} into ${folder}, which is needed only once`);
  const draft = ensureFolder(join(cacheFolder(env), PRIVATE_PREFIX + randomToken()));
  try {
    writeFileSync(join(draft, 'package.json'), '{ "private": true }\n');
    // On Windows npm is a batch file, which only the command interpreter can start.
    const npm = process.platform === 'win32' ? ['cmd', '/c', 'npm'] : ['npm'];
    const flags = ['--ignore-scripts', '--no-audit', '--no-fund', '--global=false', '--prefix', draft];
    const result = await runProcess({ command: [...npm, 'install', ...flags, wanted], cwd: draft, env, signal });
    if (result.exitCode !== 0) {
      const message = `ONNX Runtime is not installed, and npm ${describeExit(result)}\n${lastLines(result.output, 5)}`;
      const suggestion = `run: npm install --ignore-scripts --prefix "${folder}" ${wanted}`;
      throw new UserError('onnxruntime-missing', message, undefined, suggestion);
    }
    try {
      renameSync(draft, folder);
    } catch (error) {
      if (!existsSync(installed)) throw error;
    }
    return installed;
  } finally {
    remove(draft);
  }
}

export async function loadRuntime(access: RuntimeAccess): Promise<OnnxRuntime> {
  const folder = locateFrom(packagePath()) ?? (await installRuntime(access));
  const ort = createRequire(import.meta.url)(folder) as typeof Ort;
  // Faults arrive as exceptions; the runtime's own log would repeat them on stderr.
  ort.env.logLevel = 'fatal';
  return {
    ort,
    version: ort.env.versions.node ?? ort.env.versions.common,
    cudaCommand: `ONNXRUNTIME_NODE_INSTALL=cuda12 node "${join(folder, 'script', 'install.js')}"`,
  };
}
