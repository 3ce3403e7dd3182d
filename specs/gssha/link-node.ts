// Link/node datasets: a value for every reach of every link, frame by frame.
import { UserError } from '../shared/diagnostics.js';
import type { SourceFile } from '../shared/text.js';
import { LineReader } from './lines.js';

/** The first frame, by link. Channel hot starts are kept in this layout. */
export function parseLinkNodeFrame(file: SourceFile): number[][] {
  const reader = new LineReader(file);
  const title = reader.take('its title');
  if (!title.keyword.startsWith('GSSHA_LINKNODE')) {
    const message = 'the built-in solver reads only the channel hot starts that it wrote itself';
    throw new UserError('unsupported-hot-start', message, title.span(), 'run on your own GSSHA with --gssha PROGRAM');
  }
  const count = reader.expect('NUM_LINKS').count(1, 'NUM_LINKS', 1);
  for (const name of ['TIME_STEP', 'NUM_TS', 'START_TIME', 'TS']) reader.expect(name);
  const links: number[][] = [];
  while (links.length < count) {
    const line = reader.take(`link ${links.length + 1}`);
    const [values, reaches]: [number[], number] = [[], line.count(0, 'the number of reaches')];
    while (values.length < reaches) values.push(line.nonNegative(2 + 2 * values.length, 'a depth'));
    links.push(values);
  }
  return links;
}
