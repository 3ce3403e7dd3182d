// Finds and reads the files of a script: the master configuration and what INCLUDE names.
import { realpathSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { displayPath, type SourceSpan, UserError } from '../shared/diagnostics.js';
import { enforceLimit } from '../shared/limits.js';
import { isForeignPath, type PathResolver } from '../shared/paths.js';
import { didYouMean } from '../shared/suggest.js';
import { SourceFile } from '../shared/text.js';
import { LIBRARIES, type Library, libraryNamed } from './catalogue.js';
import { keyOf } from './references.js';
import type { Written } from './syntax.js';

const MASTER_NAMES = ['Globio_ConfigLinux.glo', 'Globio_Config.glo'];

export class ScriptSources {
  /** The site's master configuration, if HEADRACE_GLOBIO_CONFIG names one. */
  readonly master: string | undefined;
  private readonly loaded = new Set<string>();
  /** The chain of includes that is being read. */
  private readonly open: string[] = [];

  constructor(
    private readonly paths: PathResolver,
    siteFolder: string | undefined,
  ) {
    if (!siteFolder) return;
    const folder = resolve(paths.workingFolder, siteFolder);
    const names = process.platform === 'win32' ? MASTER_NAMES.toReversed() : MASTER_NAMES;
    this.master = names.map((name) => paths.find(join(folder, name))).find((path) => path !== undefined);
    if (this.master !== undefined) return;
    throw new UserError(
      'config-not-found',
      `HEADRACE_GLOBIO_CONFIG names ${folder}, which holds no ${names.join(' or ')}`,
      undefined,
      "name GLOBIO's Config folder, or unset it to use headrace's own configuration",
    );
  }

  /** The site's copy of a file of predefined modules, or else headrace's own. */
  inConfiguration(fileName: string): string | Library | undefined {
    return (this.master && this.paths.find(join(dirname(this.master), fileName))) || libraryNamed(fileName);
  }

  /** Undefined for the master configuration, which every script has already. */
  locate({ text, source }: Written): string | Library | undefined {
    const isBare = !/[\\/]/.test(text);
    if (isBare && MASTER_NAMES.some((name) => keyOf(name) === keyOf(text))) return undefined;
    const beside = this.paths.find(resolve(dirname(source.file), this.paths.mapped(text)));
    const found = beside ?? (isBare ? this.inConfiguration(text) : undefined);
    if (found !== undefined) return found;
    const suggestion = isForeignPath(text)
      ? 'use --map-path FROM=TO for paths of another machine'
      : didYouMean(
          text,
          LIBRARIES.map(({ fileName }) => fileName),
        );
    const places = `beside ${basename(source.file)}${isBare ? ' or in the configuration' : ''}`;
    throw new UserError('include-not-found', `there is no ${text} ${places}`, source, suggestion);
  }

  /** Gives the file to `load`, unless it has been loaded before: then it returns false. */
  readOnce(path: string, citedAt: SourceSpan | undefined, load: (file: SourceFile) => void): boolean {
    const identity = realpathSync(path);
    if (this.open.includes(identity)) {
      const chain = [...this.open.slice(this.open.indexOf(identity)), identity].map((each) => basename(each));
      throw new UserError('include-cycle', `the includes go round in a circle: ${chain.join(' → ')}`, citedAt);
    }
    if (this.loaded.has(identity)) return false;
    enforceLimit('includeDepth', this.open.length, 'levels of INCLUDE', citedAt);
    enforceLimit('specBytes', statSync(path).size, `bytes in ${displayPath(path)}`, citedAt);
    this.whileOpen(SourceFile.read(path, citedAt), load);
    return true;
  }

  whileOpen(file: SourceFile, load: (file: SourceFile) => void): void {
    const identity = realpathSync(file.path);
    this.loaded.add(identity);
    this.open.push(identity);
    try {
      load(file);
    } finally {
      this.open.pop();
    }
  }
}
