// Where the files that a project names lie on this machine.
import { basename, dirname, join, relative } from 'node:path';
import { UserError } from '../shared/diagnostics.js';
import { isInside, type PathMapping, PathResolver } from '../shared/paths.js';
import type { Project } from './project.js';

const WINDOWS_ROOT = /^([a-z]:\/|\/\/)/i;

export class Locator {
  /** The other folders in which something was in fact found. */
  readonly foldersUsed = new Set<string>();
  /** The project's folder on the Windows machine that saved it, when its paths show one. */
  readonly formerFolder: string | undefined;
  /** Where relative names start: PROJECT_PATH, else the project's own folder. */
  readonly baseFolder: string;
  private readonly resolver: PathResolver;
  private readonly outputFolder: string | undefined;
  private readonly found = new Map<string, string | undefined>();

  /** `otherFolders` are searched after the project's own, such as the working directory. */
  constructor(
    project: Project,
    private readonly otherFolders: string[],
    mappings: PathMapping[],
  ) {
    const projectFolder = dirname(project.file.path);
    const argumentOf = (name: string): string => project.line(name)?.words[1]?.text ?? '';
    this.baseFolder = projectFolder;
    this.resolver = new PathResolver(projectFolder, projectFolder, mappings);
    const projectPath = argumentOf('PROJECT_PATH');
    const base = projectPath === '' ? projectFolder : this.findAsWritten(projectPath);
    if (base === undefined && !WINDOWS_ROOT.test(this.resolver.mapped(projectPath))) {
      const source = project.line('PROJECT_PATH')?.span(1);
      throw new UserError('input-missing', `the folder ${projectPath} does not exist`, source);
    }
    this.baseFolder = base ?? projectFolder;
    this.resolver = new PathResolver(this.baseFolder, this.baseFolder, mappings);
    this.formerFolder =
      base === undefined
        ? this.resolver.mapped(projectPath).replace(/\/+$/, '')
        : this.findMoved(argumentOf('WATERSHED_MASK'))?.formerFolder;
    const replaceFolder = argumentOf('REPLACE_FOLDER');
    this.outputFolder = replaceFolder === '' ? undefined : this.place(replaceFolder);
  }

  find(written: string): string | undefined {
    if (!this.found.has(written)) this.found.set(written, this.findAsWritten(written) ?? this.findMoved(written)?.path);
    return this.found.get(written);
  }

  /** Where an input is, or else where it should be. */
  input(written: string): string {
    return this.find(written) ?? this.place(written);
  }

  output(written: string): string {
    const path = this.place(written);
    if (this.outputFolder === undefined || isInside(path, this.outputFolder)) return path;
    return join(this.outputFolder, isInside(path, this.baseFolder) ? relative(this.baseFolder, path) : basename(path));
  }

  private findAsWritten(written: string): string | undefined {
    const near = this.resolver.find(written);
    if (near !== undefined) return near;
    for (const folder of this.otherFolders) {
      const path = this.resolver.from(folder).find(written);
      if (path === undefined) continue;
      this.foldersUsed.add(folder);
      return path;
    }
    return undefined;
  }

  /** A Windows path that leads nowhere: the longest tail of it that exists below the project's folder. */
  private findMoved(written: string): { path: string; formerFolder: string } | undefined {
    const mapped = this.resolver.mapped(written);
    if (!WINDOWS_ROOT.test(mapped) || this.resolver.find(written) !== undefined) return undefined;
    const parts = mapped.split('/');
    for (let dropped = 1; dropped < parts.length; dropped++) {
      const path = parts[dropped] === '' ? undefined : this.resolver.find(parts.slice(dropped).join('/'));
      if (path !== undefined) return { path, formerFolder: parts.slice(0, dropped).join('/') };
    }
    return undefined;
  }

  private place(written: string): string {
    const mapped = this.resolver.mapped(written);
    const former = this.formerFolder;
    if (former !== undefined && `${mapped.toLowerCase()}/`.startsWith(`${former.toLowerCase()}/`)) {
      return this.resolver.output(mapped.slice(former.length + 1) || '.');
    }
    const leadsNowhere = WINDOWS_ROOT.test(mapped) && this.resolver.find(dirname(mapped)) === undefined;
    return this.resolver.output(leadsNowhere ? basename(mapped) : written);
  }
}
