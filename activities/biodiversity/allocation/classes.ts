import { didYouMean } from '../../../specs/shared/suggest.js';
import type { Arguments } from '../arguments.js';

/** The land-use classes of an allocation, from its arguments. */
export class LanduseClasses {
  private readonly codes: number[];
  private readonly names: string[];

  constructor(private readonly args: Arguments) {
    this.codes = args.codes('LanduseCodes');
    this.names = args.items('LanduseNames').map((name) => name.normalize());
    args.assertParallel('LanduseNames', this.names, 'LanduseCodes', this.codes);
    const unfit = this.codes.find((code) => code < 0 || code > 255);
    if (unfit !== undefined) throw args.refuse('LanduseCodes', `has ${unfit}, but the output holds only 0 to 255`);
  }

  codeOf(name: string): number | undefined {
    return this.codes[this.names.indexOf(name)];
  }

  get namesByCode(): Map<number, string> {
    return new Map(this.codes.map((code, index) => [code, this.names[index]]));
  }

  suggestName(typed: string): string | undefined {
    return didYouMean(typed, this.names);
  }

  /** An argument that lists some of the classes by their codes. */
  listedIn(parameter: string): number[] {
    const codes = this.args.codes(parameter);
    const unknown = codes.find((code) => !this.codes.includes(code));
    if (unknown !== undefined) throw this.args.refuse(parameter, `has ${unknown}, which is not among the LanduseCodes`);
    return codes;
  }

  /** An argument that is the code of one class. */
  namedBy(parameter: string): number {
    const codes = this.listedIn(parameter);
    if (codes.length !== 1) throw this.args.refuse(parameter, `needs one code, not ${codes.length}`);
    return codes[0];
  }
}
