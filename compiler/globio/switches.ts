// The predefined variables that steer a run rather than feed a calculation.
import { keyOf } from '../../specs/globio/references.js';
import { numberOf } from '../../specs/globio/values.js';
import { UserError } from '../../specs/shared/diagnostics.js';
import type { Scope } from './scope.js';

export class Switches {
  constructor(
    private readonly scope: Scope,
    private readonly lastAssigned: Map<string, string>,
  ) {}

  get overwriteOutput(): boolean {
    return this.setAnywhere('OverwriteOutput') === 'True';
  }

  get createOutDir(): boolean {
    return this.setAnywhere('CreateOutDir') === 'True';
  }

  get logToFile(): boolean {
    return this.setAnywhere('LogToFile') !== 'False';
  }

  get numberOfCores(): number {
    return Math.trunc(numberOf(this.setAnywhere('NumberOfCores') ?? '0') ?? 0);
  }

  get saveTmpData(): boolean {
    return this.expanded('$SaveTmpData') === 'True';
  }

  get fixKnownDefects(): boolean {
    return this.expanded('$FixKnownDefects') === 'True';
  }

  /** Undefined where it rests on variables that are out of sight. */
  get outDir(): string | undefined {
    return this.expanded('$OutDir');
  }

  get outDirIsSet(): boolean {
    return this.lastAssigned.has('outdir') || this.scope.find('OutDir')?.isSet === true;
  }

  /** Scripts rely on these working wherever they are set: until a statement sets one, its last value in the text holds. */
  private setAnywhere(name: string): string | undefined {
    const foreseen = this.scope.find(name)?.isSet ? undefined : this.lastAssigned.get(keyOf(name));
    return this.expanded(foreseen ?? `$${name}`);
  }

  private expanded(text: string): string | undefined {
    try {
      return this.scope.expand(text).trim();
    } catch (error) {
      if (error instanceof UserError) return undefined;
      throw error;
    }
  }
}
