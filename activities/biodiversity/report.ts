import { basename, dirname, relative } from 'node:path';
import { countOf, formatFigure } from '../report/figures.js';
import { gridOf, type Html } from '../report/html.js';
import { mapOf } from '../report/map.js';
import { sectionOf } from '../report/sections.js';
import type { StepOutput } from '../step.js';
import type { Call } from './call.js';
import type { MapSummary } from './map-summary.js';
import { MSA, type OutputMap } from './output-maps.js';

export interface WrittenMap extends OutputMap {
  path: string;
  summary: MapSummary;
}

/** Their MSA is what a script is run for, so it is shown before that of each pressure. */
const COMBINING_CALCULATIONS = ['CalcTerrestrialMSA', 'CalcOverallTerrestrialMSA'];

/** Long enough to tell one year's file from another's. */
export function shortName({ context }: Call, path: string): string {
  const fromScript = relative(dirname(context.graph.spec), path).replaceAll('\\', '/');
  return fromScript.startsWith('..') ? `${basename(dirname(path))}/${basename(path)}` : fromScript;
}

export function sectionTitle(call: Call, path: string): string {
  return `${call.name.replace(/^Calc/, '')}: ${shortName(call, path)}`;
}

function pictureOf({ path, quantity, classNames, summary }: WrittenMap): Html {
  const { mean, validCells, preview } = summary;
  const cells = countOf(validCells, 'cell');
  const note =
    quantity && mean !== undefined
      ? `Area-weighted mean ${quantity} ${formatFigure(mean)}, over ${cells}`
      : `${cells} with a value`;
  return mapOf({ title: basename(path), note, classNames, ...preview, range: quantity === MSA ? [0, 1] : undefined });
}

/** Shows each map with its mean. */
export function reportMaps(call: Call, maps: WrittenMap[]): StepOutput {
  const facts = ({ quantity, summary }: WrittenMap): object => ({
    validCells: summary.validCells,
    mean: quantity && summary.mean,
  });
  const leading = COMBINING_CALCULATIONS.includes(call.name);
  const headlines = maps.filter(({ headline }) => headline);
  return {
    result: { maps: Object.fromEntries(maps.map((map) => [shortName(call, map.path), facts(map)])) },
    figures: headlines.map(({ path, summary }) => ({
      label: `Mean MSA, ${shortName(call, path)}`,
      value: summary.mean ?? 'no cells',
      leading,
    })),
    sections:
      maps.length > 0 ? [{ ...sectionOf(sectionTitle(call, maps[0].path), gridOf(maps.map(pictureOf))), leading }] : [],
  };
}
