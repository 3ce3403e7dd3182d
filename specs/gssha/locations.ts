// Files that list places: stream cells (.gst), and gauges or cells to report on (.ihl, .ith).
import { UserError } from '../shared/diagnostics.js';
import type { SourceFile } from '../shared/text.js';
import { type Line, LineReader } from './lines.js';

export interface StreamCell {
  line: Line;
  row: number;
  column: number;
  /** `fraction` is the share of the reach that lies in this cell. */
  reaches: { line: Line; link: number; node: number; fraction: number }[];
}

export function parseStreamCells(file: SourceFile): StreamCell[] {
  const reader = new LineReader(file);
  reader.expect('GRIDSTREAMFILE');
  const countLine = reader.expect('STREAMCELLS');
  const cells: StreamCell[] = [];
  while (reader.peek()) {
    const line = reader.expect('CELLIJ');
    const cell: StreamCell = {
      line,
      row: line.count(1, 'the row', 1),
      column: line.count(2, 'the column', 1),
      reaches: [],
    };
    const count = reader.expect('NUMNODES').count(1, 'NUMNODES');
    while (cell.reaches.length < count) {
      const reach = reader.expect('LINKNODE');
      const [link, node] = [reach.count(1, 'the link', 1), reach.count(2, 'the node', 1)];
      cell.reaches.push({ line: reach, link, node, fraction: reach.nonNegative(3, 'the fraction') });
    }
    cells.push(cell);
  }
  const stated = countLine.count(1, 'STREAMCELLS');
  if (stated === cells.length) return cells;
  throw new UserError('wrong-count', `STREAMCELLS is ${stated}, but the file lists ${cells.length}`, countLine.span(1));
}

/** A count, then that many lines, each beginning with two whole numbers: link and node, or row and column. */
export function parseLocations(file: SourceFile): { line: Line; pair: [number, number] }[] {
  const reader = new LineReader(file);
  const countLine = reader.take('the number of locations');
  const stated = countLine.count(0, 'the number of locations');
  const lines = [...reader.rest()];
  if (lines.length !== stated) {
    throw new UserError('wrong-count', `the count is ${stated}, but the file lists ${lines.length}`, countLine.span(0));
  }
  return lines.map((line) => ({
    line,
    pair: [line.count(0, 'the first number', 1), line.count(1, 'the second number', 1)],
  }));
}
