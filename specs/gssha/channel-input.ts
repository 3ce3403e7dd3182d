// The channel input file (.cif).
import { UserError } from '../shared/diagnostics.js';
import type { SourceFile } from '../shared/text.js';
import { type Line, LineReader } from './lines.js';

export interface Trapezoid {
  roughness: number;
  bottomWidthM: number;
  bankfullDepthM: number;
  /** Horizontal per vertical. */
  sideSlope: number;
}

export interface Link {
  /** Counted from 1. */
  number: number;
  line: Line;
  /** 0 at the outlet. */
  downstream: number;
  reachLengthM: number;
  /** Of each node. n nodes make n - 1 reaches; a lake or a structure has none. */
  bedsM: number[];
  /** The section in force at each node, for a trapezoid link. */
  sections: Trapezoid[];
  /** Lines that ask for more than a plain trapezoid, such as LAKE or BREAKPOINT. */
  otherFeatures: Line[];
}

const HEADER_CARDS = ['ALPHA', 'BETA', 'THETA', 'MAXNODES'];
const SECTION_CARDS = ['MANNINGS_N', 'BOTTOM_WIDTH', 'BANKFULL_DEPTH', 'SIDE_SLOPE'];
/** Erosion and bed leakage act only with cards of their own in the project. */
const DORMANT_CARDS = ['ERODE', 'MAX_EROSION', 'SUBSURFACE', 'M_RIVER', 'K_RIVER'];
const PLAIN_CARDS = new Set(['DX', 'NODES', 'NODE', 'X_Y', 'ELEV', 'XSEC', ...SECTION_CARDS, ...DORMANT_CARDS]);
const isTrapezoidType = (keyword: string): boolean =>
  /^((ERODE|SUBSURFACE)_)*TRAPEZOID(_ERODE|_SUBSURFACE)*$/.test(keyword);

function sectionOf(node: Line, lines: Map<string, Line>): Trapezoid {
  const line = (name: string): Line => {
    const found = lines.get(name);
    if (found) return found;
    throw new UserError('missing-card', `the cross-section of this node lacks ${name}`, node.span());
  };
  const section = {
    roughness: line('MANNINGS_N').positive(1, "the channel's Manning roughness n"),
    bottomWidthM: line('BOTTOM_WIDTH').nonNegative(1, 'BOTTOM_WIDTH'),
    bankfullDepthM: line('BANKFULL_DEPTH').nonNegative(1, 'BANKFULL_DEPTH'),
    sideSlope: line('SIDE_SLOPE').nonNegative(1, 'SIDE_SLOPE'),
  };
  if (section.bottomWidthM + section.sideSlope > 0) return section;
  throw new UserError('out-of-range', 'a channel with upright sides needs a width', line('BOTTOM_WIDTH').span(1));
}

function parseLink(line: Line, body: Line[], downstream: number): Link {
  const number = line.count(1, "the link's number", 1);
  const otherFeatures = body.filter(({ keyword }) => !PLAIN_CARDS.has(keyword) && !isTrapezoidType(keyword));
  const link: Link = { number, line, downstream, reachLengthM: 0, bedsM: [], sections: [], otherFeatures };
  const card = (name: string): Line => {
    const found = body.find(({ keyword }) => keyword === name);
    if (found) return found;
    throw new UserError('missing-card', `link ${number} lacks ${name}`, line.span());
  };
  if (otherFeatures.length > 0 && !body.some(({ keyword }) => keyword === 'NODES')) return link;
  link.reachLengthM = card('DX').positive(1, 'DX');
  const sectionLines = new Map<string, Line>();
  let node = line;
  const endNode = (): void => {
    if (node !== line && otherFeatures.length === 0) link.sections.push(sectionOf(node, sectionLines));
  };
  for (const each of body) {
    if (each.keyword === 'NODE') {
      endNode();
      node = each;
    } else if (each.keyword === 'ELEV') link.bedsM.push(each.real(1, 'ELEV'));
    else if (SECTION_CARDS.includes(each.keyword)) sectionLines.set(each.keyword, each);
  }
  endNode();
  const stated = card('NODES').count(1, 'NODES', 2);
  const listed = body.filter(({ keyword }) => keyword === 'NODE').length;
  if (listed === stated && link.bedsM.length === stated) return link;
  const message = `NODES is ${stated}, but link ${number} has ${listed} NODE and ${link.bedsM.length} ELEV lines`;
  throw new UserError('wrong-count', message, card('NODES').span(1));
}

/** The downstream link of each link. Every link must drain to the outlet. */
function parseConnections(reader: LineReader, count: number): number[] {
  const lines: Line[] = [];
  while (lines.length < count) {
    const line = reader.expect('CONNECT');
    if (line.count(1, "the link's number") !== lines.length + 1) {
      throw new UserError('bad-network', `expected the CONNECT line of link ${lines.length + 1}`, line.span(1));
    }
    if (line.count(2, 'the downstream link') > count) {
      throw new UserError('bad-network', `there is no link ${line.words[2].text}`, line.span(2));
    }
    lines.push(line);
  }
  const downstream = lines.map((line) => line.count(2, 'the downstream link'));
  const drains = new Set([0]);
  lines.forEach((line, index) => {
    const path = new Set<number>();
    for (let link = index + 1; !drains.has(link); link = downstream[link - 1]) {
      if (path.has(link)) throw new UserError('bad-network', `link ${link} flows back into itself`, line.span(2));
      path.add(link);
    }
    for (const link of path) drains.add(link);
  });
  return downstream;
}

export function parseChannelInput(file: SourceFile): Link[] {
  const reader = new LineReader(file);
  const skipHeader = (): void => {
    while (HEADER_CARDS.includes(reader.peek()?.keyword ?? '')) reader.take('the header');
  };
  reader.expect('GSSHA_CHAN');
  skipHeader();
  const countLine = reader.expect('LINKS');
  skipHeader();
  const downstream = parseConnections(reader, countLine.count(1, 'LINKS', 1));
  const links = downstream.map((next, index) => {
    const line = reader.expect('LINK');
    const body: Line[] = [];
    while (reader.peek() && reader.peek()?.keyword !== 'LINK') body.push(reader.take('the link'));
    const link = parseLink(line, body, next);
    if (link.number !== index + 1) throw new UserError('bad-network', `expected link ${index + 1}`, line.span(1));
    return link;
  });
  if (!reader.peek()) return links;
  throw new UserError('wrong-count', `LINKS is ${links.length}, but the file has more`, countLine.span(1));
}
