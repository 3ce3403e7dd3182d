import type { Argument } from '../../compiler/globio/kinds.js';
import { type SourceSpan, UserError } from '../../specs/shared/diagnostics.js';
import { parseInteger, parseNumber } from '../../specs/shared/numbers.js';
import { SourceFile } from '../../specs/shared/text.js';
import type { Bounds } from '../raster/grid.js';

type ArgumentOf<Type> = Extract<Argument, { type: Type }>;

/** A calculation's arguments by parameter name, with the checks that their types cannot express. */
export class Arguments {
  constructor(readonly all: Record<string, Argument>) {}

  sourceOf(name: string): SourceSpan {
    return this.all[name].source;
  }

  /** `problem` continues a sentence that starts with the parameter's name. */
  refuse(name: string, problem: string, suggestion?: string): UserError {
    return new UserError('bad-argument', `${name} ${problem}`, this.sourceOf(name), suggestion);
  }

  /** False for NONE, and for a list of nothing else. */
  isGiven(name: string): boolean {
    return [this.all[name].value].flat().some((value) => value !== null);
  }

  extent(): Bounds {
    return this.typed('Extent', 'extent').value;
  }

  flag(name: string): boolean {
    return this.typed(name, 'boolean').value;
  }

  number(name: string): number {
    return this.typed(name, 'number').value;
  }

  positive(name: string): number {
    const value = this.number(name);
    if (value <= 0) throw this.refuse(name, `must be above 0, not ${value}`);
    return value;
  }

  weight(name: string): number {
    const value = this.number(name);
    if (value < 0 || value > 1) throw this.refuse(name, `must lie between 0 and 1, not ${value}`);
    return value;
  }

  text(name: string): string {
    return this.required(name, this.typed(name, 'text').value);
  }

  /** The items of a bar-separated list. */
  items(name: string): string[] {
    return this.text(name)
      .split('|')
      .map((item) => item.trim());
  }

  numbers(name: string): number[] {
    return this.parsedItems(name, parseNumber, 'a number');
  }

  codes(name: string): number[] {
    return this.parsedItems(name, parseInteger, 'a whole number');
  }

  coefficients(name: string, count: number): number[] {
    const numbers = this.numbers(name);
    if (numbers.length !== count)
      throw this.refuse(name, `needs ${count} numbers with | between them, not ${numbers.length}`);
    return numbers;
  }

  /** Refuses two lists that go together item by item, unless they are equally long. */
  assertParallel(name: string, list: unknown[], otherName: string, other: unknown[]): void {
    if (list.length === other.length) return;
    throw this.refuse(name, `needs one item for each of the ${other.length} in ${otherName}, but has ${list.length}`);
  }

  path(name: string): string {
    return this.required(name, this.typed(name, 'path').value);
  }

  optionalPath(name: string): string | undefined {
    return this.typed(name, 'path').value ?? undefined;
  }

  /** Undefined when the output itself is NONE. */
  sideOutput(name: string, suffix: string): string | undefined {
    return this.typed(name, 'path').sideOutputs[suffix];
  }

  /** NONE items are undefined. */
  paths(name: string): (string | undefined)[] {
    return this.typed(name, 'paths').value.map((path) => path ?? undefined);
  }

  /** Each file of a list of inputs with its item in a list of outputs, which may be NONE as a whole. */
  pairedPaths(inputsName: string, outputsName: string): { input: string; output: string | undefined }[] {
    const [inputs, outputs] = [this.paths(inputsName), this.paths(outputsName)];
    if (this.isGiven(outputsName)) this.assertParallel(outputsName, outputs, inputsName, inputs);
    return inputs.flatMap((input, index) => {
      if (input !== undefined) return [{ input, output: outputs[index] }];
      if (outputs[index] === undefined) return [];
      throw this.refuse(outputsName, `names a file as item ${index + 1}, where ${inputsName} has NONE`);
    });
  }

  textFile(name: string): SourceFile {
    return SourceFile.read(this.path(name), this.sourceOf(name));
  }

  private parsedItems(name: string, parse: (item: string) => number | undefined, kind: string): number[] {
    return this.items(name).map((item) => {
      const value = parse(item);
      if (value === undefined) throw this.refuse(name, `has the item "${item}", which is not ${kind}`);
      return value;
    });
  }

  private required(name: string, value: string | null): string {
    if (value === null) throw this.refuse(name, 'cannot be NONE');
    return value;
  }

  private typed<Type extends Argument['type']>(name: string, type: Type): ArgumentOf<Type> {
    if (this.all[name]?.type !== type) throw new Error(`the calculation has no ${type} parameter ${name}`);
    return this.all[name] as ArgumentOf<Type>;
  }
}
