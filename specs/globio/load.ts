// Loads the master configuration, a script and its includes into one checked program.
import { dirname } from 'node:path';
import { type Diagnostics, formatPosition } from '../shared/diagnostics.js';
import type { PathResolver } from '../shared/paths.js';
import type { SourceFile } from '../shared/text.js';
import { adviceOnCalculation, bindCalculation, type BoundCommand, type Calculation } from './bindings.js';
import { ALWAYS_LOADED, CALCULATIONS, type Library, type Wrapper } from './catalogue.js';
import { type Declarations, localsOf, type Setting, settingOf, VariableChecker } from './declarations.js';
import { parseScript } from './parse.js';
import { misplacement, type Place } from './placement.js';
import { keyOf, referencesIn } from './references.js';
import { ScriptSources } from './sources.js';
import {
  type Action,
  type Binding,
  type Block,
  CALCULATION_PREFIX,
  type Call,
  type Include,
  type Statement,
} from './syntax.js';

export interface Program {
  /** The top-level statements, in order. */
  main: Action[];
  /** Runs, scenarios and modules, by `keyOf` the name. */
  blocks: Map<string, Block<Action> | Wrapper>;
  globals: Declarations;
  /** The last value that the text assigns to each global, whether or not that statement is ever reached. */
  lastAssigned: Map<string, string>;
  /** By name, without `GLOBIO_`. */
  calculations: Map<string, Calculation>;
  /** The site's master configuration, if there is one. */
  master?: string;
}

export interface LoadOptions {
  paths: PathResolver;
  diagnostics: Diagnostics;
  /** `--set`: variables, and `GLOBIO_Name` for a command to bind. */
  set?: Record<string, string>;
  /** HEADRACE_GLOBIO_CONFIG. */
  siteFolder?: string;
}

/** Without a script, the configuration alone. */
export function loadProgram(script: SourceFile | undefined, options: LoadOptions): Program {
  return new Loader(options).load(script);
}

const namesCalculation = ({ name }: Setting): boolean => name.text.startsWith(CALCULATION_PREFIX);

class Loader {
  private readonly main: Action[] = [];
  private readonly blocks: Program['blocks'] = new Map();
  private readonly calculations = new Map<string, Calculation>(
    [...CALCULATIONS].map(([name, parameters]) => [name, { name, parameters }]),
  );
  private readonly libraries = new Set<Library>();
  /** Names that calls use where no such variable is in sight. */
  private readonly undeclared = new Set<string>();
  private readonly settings: Setting[];
  private readonly sources: ScriptSources;
  private readonly variables: VariableChecker;
  private readonly diagnostics: Diagnostics;
  private inConfiguration = true;

  constructor(private readonly options: LoadOptions) {
    this.diagnostics = options.diagnostics;
    this.settings = Object.entries(options.set ?? {}).map(([name, value]) => settingOf(name, value));
    this.sources = new ScriptSources(options.paths, options.siteFolder);
    const ofVariables = this.settings.filter((setting) => !namesCalculation(setting));
    this.variables = new VariableChecker(ofVariables, this.diagnostics, this.sources.master !== undefined);
  }

  load(script: SourceFile | undefined): Program {
    const { main, blocks, calculations, sources, variables } = this;
    for (const source of [sources.master, ...ALWAYS_LOADED.map(({ fileName }) => sources.inConfiguration(fileName))]) {
      if (source !== undefined) this.loadOnce(source);
    }
    this.inConfiguration = false;
    if (script) sources.whileOpen(script, (file) => this.loadFile(file, 'script'));
    variables.applyOtherSettings(this.undeclared);
    for (const { name, value } of this.settings.filter(namesCalculation)) {
      this.bind({ name, command: value }, { folder: this.options.paths.workingFolder, trusted: true });
    }
    const { globals, lastAssigned } = variables;
    return { main, blocks, calculations, globals, lastAssigned, master: sources.master };
  }

  private loadFile(file: SourceFile, place: Place): void {
    for (const action of this.loadBody(parseScript(file), place)) this.main.push(action);
  }

  /** False if it had been loaded before. */
  private loadOnce(source: string | Library, include?: Include): boolean {
    if (typeof source === 'string') {
      const place = this.inConfiguration ? 'configuration' : 'include';
      return this.sources.readOnce(source, include?.file.source, (file) => this.loadFile(file, place));
    }
    if (this.libraries.has(source)) return false;
    this.libraries.add(source);
    // A module that the site or the script has defined by now stays.
    for (const module of source.modules)
      if (!this.blocks.has(keyOf(module.name))) this.blocks.set(keyOf(module.name), module);
    return true;
  }

  private loadBody(statements: Statement[], place: Place, locals?: Declarations): Action[] {
    const actions: Action[] = [];
    for (const statement of statements) {
      const fault = statement.kind === 'fault' ? statement.diagnostic : misplacement(statement, place);
      if (fault) this.diagnostics.add(fault);
      else if (statement.kind === 'assignment') actions.push(this.variables.check(statement, locals));
      else if (statement.kind === 'call') actions.push(this.checkCall(statement, locals));
      else if (statement.kind === 'block') this.define(statement);
      else if (statement.kind === 'include') this.diagnostics.attempt(() => this.include(statement));
      else if (statement.kind === 'binding') {
        this.bind(statement, { folder: dirname(statement.source.file), trusted: this.inConfiguration });
      } else if (statement.kind === 'list') {
        const list = this.variables.check(statement, locals);
        actions.push({ ...list, body: this.loadBody(list.body, 'list', locals) });
      }
    }
    return actions;
  }

  private include(include: Include): void {
    const source = this.sources.locate(include.file);
    if (source !== undefined && this.loadOnce(source, include)) return;
    const message = `${include.file.text} is loaded already, so this INCLUDE is skipped`;
    if (!this.inConfiguration) this.diagnostics.notice('repeated-include', message, include.file.source);
  }

  private define(block: Block): void {
    const { name } = block;
    const earlier = this.blocks.get(keyOf(name.text));
    // A site's configuration may define its own version of a module that headrace supplied.
    if (earlier && !(earlier.kind === 'wrapper' && this.inConfiguration)) {
      const already =
        earlier.kind === 'wrapper' ? 'a predefined module' : `defined at ${formatPosition(earlier.source)}`;
      this.diagnostics.error(
        'duplicate-block',
        `${name.text} is already ${already}`,
        name.source,
        'give it another name',
      );
    }
    const body = this.loadBody(block.body, block.blockKind, localsOf(block.parameters));
    this.blocks.set(keyOf(name.text), { ...block, body });
  }

  private checkCall(call: Call, locals?: Declarations): Call {
    for (const reference of call.arguments.flatMap(({ text }) => referencesIn(text))) {
      if (!locals?.has(keyOf(reference))) this.undeclared.add(keyOf(reference));
    }
    if (call.callee !== 'calculation') return call;
    const { text, source } = call.name;
    const name = text.slice(CALCULATION_PREFIX.length);
    if (text.startsWith(CALCULATION_PREFIX) && this.calculations.has(name)) return call;
    const suggestion =
      adviceOnCalculation(name, this.calculations) ?? 'see headrace globio -doc; BIND your own above its first use';
    this.diagnostics.error('unknown-calculation', `there is no calculation ${text}`, source, suggestion);
    return call;
  }

  private bind(
    binding: Pick<Binding, 'name' | 'parameters' | 'command'>,
    place: Pick<BoundCommand, 'folder' | 'trusted'>,
  ): void {
    const calculation = this.diagnostics.attempt(() => bindCalculation(binding, place, this.calculations));
    if (calculation) this.calculations.set(calculation.name, calculation);
  }
}
