// GLOBIO's 72 calculations, and the files of predefined modules that wrap them.
import { keyOf } from './references.js';
import { AQUATIC, AQUATIC_PREPROCESSING } from './signatures/aquatic.js';
import { UTILITIES, WITHOUT_MODULE } from './signatures/other.js';
import { ALLOCATION, BASE, POSTPROCESSING } from './signatures/terrestrial.js';
import type { Parameter } from './syntax.js';
import type { ValueType } from './values.js';

const SIGNATURES = {
  ...BASE,
  ...ALLOCATION,
  ...POSTPROCESSING,
  ...UTILITIES,
  ...AQUATIC,
  ...AQUATIC_PREPROCESSING,
  ...WITHOUT_MODULE,
};
export type CalculationName = keyof typeof SIGNATURES;

function parametersOf(signature: string): Parameter[] {
  return [...signature.matchAll(/(OUT )?([A-Z]+) (\w+)/g)].map(([, out, type, name]) => ({
    direction: out ? 'OUT' : 'IN',
    type: type as ValueType,
    name,
  }));
}

/** By name, without `GLOBIO_`. */
export const CALCULATIONS = new Map(
  Object.entries(SIGNATURES).map(([name, signature]) => [name, parametersOf(signature)]),
);

/** A predefined module, which passes its arguments on to the calculation of the same name. */
export interface Wrapper {
  kind: 'wrapper';
  name: string;
  parameters: Parameter[];
}

function wrapperOf(name: string): Wrapper {
  const parameters = [...(CALCULATIONS.get(name) ?? [])];
  // Scripts pass this module a core count that its calculation does not take.
  if (name === 'AquaticRiverFractions')
    parameters.splice(-1, 0, { direction: 'IN', type: 'INTEGER', name: 'NumberOfCores' });
  return { kind: 'wrapper', name, parameters };
}

export interface Library {
  fileName: string;
  modules: Wrapper[];
}

function library(fileName: string, signatures: object, without: CalculationName[] = []): Library {
  const names = Object.keys(signatures).filter((name) => !without.includes(name as CalculationName));
  return { fileName, modules: names.map(wrapperOf) };
}

export const ALWAYS_LOADED = [library('Globio_Modules.glo', BASE), library('Globio_Utilities.glo', UTILITIES)];

export const LIBRARIES = [
  ...ALWAYS_LOADED,
  library('LanduseAllocation.glo', ALLOCATION),
  library('Globio_Postprocessing.glo', POSTPROCESSING),
  library('Globio_Aquatic.glo', AQUATIC),
  library('Globio_Aquatic_Preprocessing.glo', AQUATIC_PREPROCESSING),
  library('Globio_Aquatic_Preprocessing_NoFragRCI.glo', AQUATIC_PREPROCESSING, [
    'AquaticFractions_V2',
    'AquaticFragmentationRCI',
  ]),
];

export function libraryNamed(fileName: string): Library | undefined {
  return LIBRARIES.find((each) => keyOf(each.fileName) === keyOf(fileName));
}

export function libraryWithModule(name: string): Library | undefined {
  return LIBRARIES.find(({ modules }) => modules.some((module) => keyOf(module.name) === keyOf(name)));
}
