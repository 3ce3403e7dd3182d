// One step for each call of a calculation, with everything that it reads and writes.
import { basename, dirname, relative, resolve, sep } from 'node:path';
import { type BoundCommand, type Calculation, PLACEHOLDER } from '../../specs/globio/bindings.js';
import { CALCULATION_PREFIX } from '../../specs/globio/syntax.js';
import { isNone } from '../../specs/globio/values.js';
import { displayPath, type SourceSpan } from '../../specs/shared/diagnostics.js';
import { isInside } from '../../specs/shared/paths.js';
import { file, folder, optional, type Resource } from '../graph.js';
import { draftStep, type StepDraft } from '../kind.js';
import type { LoweringContext } from '../lowering.js';
import { argumentOf, listsFiles, onStandardGrid } from './arguments.js';
import { isBuiltIn } from './built-in.js';
import { typeOnDisk } from './files.js';
import { type Argument, boundCommandKind, calculateKind } from './kinds.js';
import type { Passed, PathChecks } from './path-checks.js';
import { geodatabaseOf, sidecarsOf } from '../../specs/shared/sidecars.js';
import type { Switches } from './switches.js';

function pathsIn(argument: Argument): string[] {
  const paths = argument.type === 'paths' ? argument.value : argument.type === 'path' ? [argument.value] : [];
  return paths.filter((path) => path !== null);
}

export class CalculationSteps {
  private readonly drafts: { draft: StepDraft; mainOutput?: string }[] = [];

  constructor(
    private readonly context: LoweringContext,
    private readonly checks: PathChecks,
  ) {}

  add(calculation: Calculation, given: Passed[], switches: Switches, source: SourceSpan): void {
    const { name, command } = calculation;
    const runsHere = isBuiltIn(name) && !command;
    const passedOn = runsHere ? this.withoutUnusedOutput(name, given) : given;
    this.checkRunnable(calculation, passedOn, source);
    const values: Record<string, Argument> = {};
    const reads: Resource[] = [];
    const writes: Resource[] = [];
    for (const passed of passedOn) {
      const argument = argumentOf(calculation, passed, this.checks.check(passed, switches, listsFiles(passed)));
      values[passed.parameter.name] = runsHere ? onStandardGrid(calculation, argument, passed) : argument;
      if (passed.parameter.direction === 'IN')
        reads.push(...pathsIn(argument).flatMap((path) => this.readsOf(path, passed)));
      else writes.push(...this.writesOf(argument, passed, switches, runsHere));
    }
    this.planWrites(writes, source);

    const mainOutput = (writes.find((write) => /\.tiff?$/i.test(write.name)) ?? writes.at(0))?.name;
    const files = [reads.at(0)?.name, mainOutput].flatMap((path) => (path === undefined ? [] : [basename(path)]));
    const step = { id: name.replace(/^Calc(?=[A-Z])/, ''), reads, writes, source };
    const summary = `${CALCULATION_PREFIX}${name}: ${command?.words.join(' ') ?? files.join(' → ')}`;
    const outputs = calculation.parameters.filter(({ direction }) => direction === 'OUT').map((each) => each.name);
    const { fixKnownDefects, saveTmpData } = switches;
    const draft = command
      ? draftStep(boundCommandKind, {
          ...step,
          summary,
          params: { calculation: name, arguments: values, outputs, command: command.words, cwd: command.folder },
          reads: [...reads, ...this.programFiles(command, writes)],
          reusable: writes.length > 0,
        })
      : draftStep(calculateKind, {
          ...step,
          summary,
          params: { calculation: name, arguments: values, fixKnownDefects, saveTmpData },
        });
    this.drafts.push({ draft, mainOutput });
  }

  /** Named after their outputs, as `LanduseMSA:2050/lu.tif`, so that adding a call renames no other step. */
  finish(): StepDraft[] {
    const folders = this.drafts.flatMap(({ mainOutput }) => (mainOutput === undefined ? [] : [dirname(mainOutput)]));
    let common = folders.at(0) ?? '';
    for (const each of folders) while (!isInside(each, common) && dirname(common) !== common) common = dirname(common);
    const counts = new Map<string, number>();
    return this.drafts.map(({ draft, mainOutput }) => {
      const id =
        mainOutput === undefined ? draft.id : `${draft.id}:${relative(common, mainOutput).replaceAll(sep, '/')}`;
      const count = (counts.get(id) ?? 0) + 1;
      counts.set(id, count);
      return { ...draft, id: count === 1 ? id : `${id}:${count}` };
    });
  }

  /** An error when the script is to run, and a warning in a plan. */
  private checkRunnable({ name, command }: Calculation, passed: Passed[], source: SourceSpan): void {
    const { diagnostics, options } = this.context;
    const severity = options.checkInputs ? 'error' : 'warning';
    const refuse = (code: string, message: string, suggestion: string, at = source): void =>
      diagnostics.add({ severity, code, message, source: at, suggestion });
    const fullName = CALCULATION_PREFIX + name;
    if (command) {
      if (command.trusted || options.allowCommands) return;
      refuse(
        'command-not-allowed',
        `${fullName} would run a program`,
        'pass --allow-commands if you trust it',
        command.source,
      );
    } else if (!isBuiltIn(name)) {
      refuse(
        'unsupported-calculation',
        `headrace does not implement ${fullName}`,
        `bind it to a program: --set "${fullName}=PROGRAM"`,
      );
    } else if (name === 'CalcHumanEncroachmentMSA_V2b' && lacks(passed, 'SettlementDistance')) {
      const message = `${fullName} needs a SettlementDistance raster; GLOBIO too fails without one`;
      refuse('unsupported-calculation', message, 'make one with CalcSettlementDistance');
    }
  }

  private withoutUnusedOutput(name: string, passed: Passed[]): Passed[] {
    if (name !== 'CalcInfraFragmentationMSA' || !lacks(passed, 'NaturalFragmentationMSA')) return passed;
    return passed.map((each) => {
      if (each.parameter.name !== 'NonnaturalFragmentationMSA' || isNone(each.text)) return each;
      const message = `${each.text} is not written, because NaturalFragmentationMSA is NONE`;
      this.context.diagnostics.warning('output-not-written', message, each.reportAt);
      return { ...each, text: 'NONE' };
    });
  }

  private readsOf(path: string, { parameter: { type }, source }: Passed): Resource[] {
    const { files } = this.checks;
    const whole = (type === 'VECTOR' && geodatabaseOf(path)) || path;
    if (type === 'DIR' || whole !== path || files.typeOf(path) === 'folder') return [folder(whole, source)];
    if (type === 'FILE') return [file(path, source)];
    const sidecars = sidecarsOf(path, type === 'VECTOR' ? type : 'RASTER').flatMap(
      (each) => files.sidecar(path, each.path) ?? [],
    );
    return [file(path, source), ...sidecars.map((sidecar) => optional(file(sidecar)))];
  }

  private writesOf(argument: Argument, passed: Passed, switches: Switches, runsHere: boolean): Resource[] {
    const { parameter, source } = passed;
    return pathsIn(argument).flatMap((path) => {
      this.checks.checkFolderOf(path, passed, switches);
      if (parameter.type === 'DIR') return [folder(path, source)];
      const sideOutputs = argument.type === 'path' ? Object.values(argument.sideOutputs) : [];
      const others = [
        ...sideOutputs.map((side) => ({ path: side, required: runsHere })),
        ...(parameter.type === 'VECTOR' ? sidecarsOf(path, 'VECTOR') : []),
      ];
      for (const other of others) this.checks.checkNotOnDisk(other.path, passed, switches);
      return [
        file(path, source),
        ...others.map((other) => (other.required ? file(other.path, source) : optional(file(other.path)))),
      ];
    });
  }

  private planWrites(writes: Resource[], source: SourceSpan): void {
    const seen = new Set<string>();
    for (const { name, type } of writes) {
      if (seen.has(name)) {
        this.context.diagnostics.error(
          'two-writers',
          `this call writes ${displayPath(name)} twice`,
          source,
          'give each output its own name',
        );
      }
      seen.add(name);
      this.checks.files.plan({ path: name, type: type === 'folder' ? type : 'file', source });
    }
  }

  /** The words of a command that name files, such as its script, so that editing one runs the step again. */
  private programFiles({ words, folder: cwd }: BoundCommand, writes: Resource[]): Resource[] {
    return words
      .filter((word) => word.search(PLACEHOLDER) < 0)
      .map((word) => resolve(cwd, word))
      .filter((path) => typeOnDisk(path) === 'file' && !writes.some(({ name }) => name === path))
      .map((path) => file(path));
  }
}

function lacks(passed: Passed[], parameterName: string): boolean {
  return passed.some(({ parameter, text }) => parameter.name === parameterName && isNone(text));
}
