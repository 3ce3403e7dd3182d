import { extname } from 'node:path';
import { UserError } from '../specs/shared/diagnostics.js';
import { plainPunctuation, type SourceFile } from '../specs/shared/text.js';
import { FORMAT_NAMES, type FormatName } from './graph.js';
import type { Kind } from './kind.js';
import type { Format } from './lowering.js';

interface FormatEntry {
  extensions: string[];
  /** Lines that this format has and the others lack. */
  signs: RegExp;
  /** On demand, so that a command pays only for the format it reads. */
  load(): Promise<{ format: Format }>;
}

const FORMATS: Record<FormatName, FormatEntry> = {
  gom: {
    extensions: ['.gom'],
    signs: /^[ \t]*(outDir|buildData|buildModel|assessModel|biasCorrect|modelQuery|assessQuery)[ \t]*:/gim,
    load: () => import('./gom/index.js'),
  },
  gssha: {
    extensions: ['.prj'],
    signs: /^[ \t]*(GSSHAPROJECT|CASC2DPROJECT|WATERSHED_MASK|GRIDSIZE|TOT_TIME|OUTROW|OUTCOL)(?![ \t]*[:=])\b/gim,
    load: () => import('./gssha/index.js'),
  },
  calibration: {
    extensions: ['.pst', '.in'],
    signs: /^[ \t]*(pcf[ \t]*$|\*[ \t]*control data|"?[^\s:="#]+\.prj"?[ \t]*$)/gim,
    load: () => import('./calibration/index.js'),
  },
  openmodeller: {
    extensions: ['.txt', '.req'],
    signs:
      /^[ \t]*(Occurrences (source|group)|Species file|WKT [a-z ]+|Output (file|model|map)|Input model|Algorithm|Map)[ \t]*=|^\{\s*"omJob"/gim,
    load: () => import('./openmodeller/index.js'),
  },
  globio: {
    extensions: ['.glo'],
    signs: /^[ \t]*((BEGIN|END)_(RUN|SCENARIO|MODULE)|RUN_(SCENARIO|MODULE|CALCULATION))\b/gim,
    load: () => import('./globio/index.js'),
  },
  pipeline: {
    extensions: ['.yaml', '.yml'],
    signs: /^(\{\s*)?"?steps"?[ \t]*:/gm,
    load: () => import('./pipeline/index.js'),
  },
};

const SNIFFED_CHARACTERS = 2 ** 18;
/** An extension outweighs a few stray lines; the first sign outweighs only an extension that any file might have. */
const EXTENSION_WEIGHT = 1.5;
const VAGUE_EXTENSIONS = ['.txt', '.in'];

export function detectFormat(source: SourceFile): FormatName {
  const head = plainPunctuation(source.text.slice(0, SNIFFED_CHARACTERS));
  const extension = extname(source.path).toLowerCase();
  const score = (name: FormatName): number => {
    const signs = head.match(FORMATS[name].signs)?.length ?? 0;
    if (!FORMATS[name].extensions.includes(extension)) return signs;
    if (VAGUE_EXTENSIONS.includes(extension)) return signs + (signs > 0 || extension === '.in' ? 0.5 : 0);
    return signs > 0 ? Infinity : EXTENSION_WEIGHT;
  };
  const [best] = FORMAT_NAMES.map((name) => ({ name, score: score(name) })).sort((a, b) => b.score - a.score);
  if (best.score > 0) return best.name;
  throw new UserError(
    'unknown-format',
    'this is not a spec that headrace knows',
    source.span(1),
    'expected a goMortgage .gom, a GSSHA project or calibration file, an openModeller request, a GLOBIO script or a YAML pipeline',
  );
}

export async function loadFormat(name: FormatName): Promise<Format> {
  return (await FORMATS[name].load()).format;
}

export async function loadKind(format: FormatName, name: string): Promise<Kind> {
  const kind = (await loadFormat(format)).kinds.find((each) => each.name === name);
  if (!kind) throw new UserError('unknown-kind', `this version of headrace has no ${format} step of kind "${name}"`);
  return kind;
}
