// The text of `headrace globio -doc`.
import { ALWAYS_LOADED, LIBRARIES } from '../../specs/globio/catalogue.js';
import type { Program } from '../../specs/globio/load.js';
import { CALCULATION_PREFIX, formatParameter, type Parameter } from '../../specs/globio/syntax.js';
import { CONSTANTS, VALUE_TYPES } from '../../specs/globio/values.js';
import { isBuiltIn, sideSuffixes } from './built-in.js';

const section = (title: string, lines: string[]): string => [title, ...lines.map((line) => `  ${line}`)].join('\n');

function calculationLines({ calculations }: Program): string[] {
  return [...calculations.values()]
    .sort((a, b) => a.name.localeCompare(b.name, 'en'))
    .flatMap(({ name, parameters, command }) => {
      const status = command
        ? `bound to ${command.words[0]}`
        : isBuiltIn(name)
          ? 'built in'
          : 'runs only if bound to a program';
      const describe = (parameter: Parameter): string => {
        const suffixes = parameter.direction === 'OUT' ? sideSuffixes(name, parameter.name) : [];
        return `  ${formatParameter(parameter)}${suffixes.length > 0 ? ` (and beside it ${suffixes.join(', ')})` : ''}`;
      };
      return [`${CALCULATION_PREFIX}${name} (${status})`, ...parameters.map(describe)];
    });
}

function moduleLines({ blocks }: Program): string[] {
  const loaded = [...blocks.values()].map((block) =>
    block.kind === 'wrapper' ? block.name : `${block.name.text}(${block.parameters.map(formatParameter).join(', ')})`,
  );
  const others = LIBRARIES.filter((library) => !ALWAYS_LOADED.includes(library)).flatMap(({ fileName, modules }) => [
    `After INCLUDE ${fileName}`,
    ...modules.map(({ name }) => `  ${name}`),
  ]);
  return ['Always loaded', ...loaded.map((line) => `  ${line}`), ...others];
}

/** The types, constants, variables, modules and calculations that a script starts with. */
export function renderReference(program: Program): string {
  const row = (type: string, name: string, text: string): string => `${type.padEnd(10)} ${name} = ${text}`;
  return [
    `Master configuration: ${program.master ?? "headrace's own"}`,
    section('Types', [VALUE_TYPES.join(', ')]),
    section(
      'Constants',
      [...CONSTANTS].map(([name, { type, text }]) => row(type, name, text)),
    ),
    section(
      'Variables',
      [...program.globals.values()].map(({ type, name, text }) => row(type, name, text)),
    ),
    section('Modules (with the parameters of the calculation of the same name, unless shown)', moduleLines(program)),
    section('Calculations', calculationLines(program)),
  ].join('\n\n');
}
