// The aquatic environment file and the constant point source file. Only the user's executable acts on them.
import { UserError } from '../shared/diagnostics.js';
import type { SourceFile } from '../shared/text.js';
import { type Line, LineReader } from './lines.js';

export interface AquaticEnvironment {
  /** Word 1 of each names an index map. */
  overlandMap?: Line;
  streamMap?: Line;
  ids: number[];
}

export function parseAquaticEnvironment(file: SourceFile): AquaticEnvironment {
  const reader = new LineReader(file);
  const header = reader.take('AQUATIC_ENV_NSM10');
  if (!header.keyword.startsWith('AQUATIC_ENV')) {
    throw new UserError('unexpected-line', `expected AQUATIC_ENV_NSM10, not "${header.words[0].text}"`, header.span(0));
  }
  const earlyStreamMap = reader.accept('ST_MAP');
  const [overlandMap, streamMap] = [reader.accept('OV_MAP'), earlyStreamMap ?? reader.accept('ST_MAP')];
  for (const map of [overlandMap, streamMap]) map?.word(1, "the map's file");
  const countLine = reader.expect('NUM_IDS');
  const ids: number[] = [];
  while (reader.peek()) {
    const line = reader.expect('ID');
    ids.push(line.count(1, 'the ID'));
    if (reader.accept('DEFAULT')) continue;
    if (!reader.peek() || reader.peek()?.keyword === 'ID') {
      throw new UserError('missing-value', 'this ID has neither DEFAULT nor values', line.span());
    }
    while (reader.peek() && reader.peek()?.keyword !== 'ID') reader.take('the values');
  }
  const stated = countLine.count(1, 'NUM_IDS');
  if (stated === ids.length) return { overlandMap, streamMap, ids };
  throw new UserError('wrong-count', `NUM_IDS is ${stated}, but the file lists ${ids.length}`, countLine.span(1));
}

export interface PointSource {
  node: number;
  link: number;
  dischargeCms: number;
  concentrationsMgPerL: number[];
}

export function parsePointSources(file: SourceFile): PointSource[] {
  const reader = new LineReader(file);
  const countLine = reader.take('the number of point sources');
  const stated = countLine.count(0, 'the number of point sources');
  const lines = [...reader.rest()];
  if (lines.length !== stated) {
    throw new UserError('wrong-count', `the count is ${stated}, but the file lists ${lines.length}`, countLine.span(0));
  }
  const widest = lines.reduce((most, { words }) => Math.max(most, words.length), 3);
  return lines.map((line) => ({
    node: line.count(0, 'the node', 1),
    link: line.count(1, 'the link', 1),
    dischargeCms: line.real(2, 'the discharge'),
    concentrationsMgPerL: Array.from({ length: widest - 3 }, (_unused, index) =>
      line.real(3 + index, `concentration ${index + 1}`),
    ),
  }));
}
