// How far a run's files are from those that GSSHA 7.13 wrote.
import { existsSync, readFileSync } from 'node:fs';

const LIMITS = { peak: 1, volume: 0.5, row: 2, mass: 0.001 };

export const rowsOf = (text: string) =>
  text
    .trim()
    .split('\n')
    .map((line) => line.trim().split(/\s+/).map(Number));

export const figureIn = (summary: string, label: string) =>
  Number(/[:=]\s*(\S+)/.exec(summary.slice(summary.indexOf(label) + label.length))![1]);

/** Both are paths without their extension. Throws past a limit; otherwise gives the differences in percent. */
export function agreement(ours: string, theirs: string) {
  const both = (extension: string) => [ours, theirs].map((path) => readFileSync(path + extension, 'latin1'));
  const [ourSummary, theirSummary] = both('.sum');
  const apart = (label: string) => 100 * Math.abs(figureIn(ourSummary, label) / figureIn(theirSummary, label) - 1);
  let row = 0;
  for (const extension of ['.otl', '.ohl'].filter((each) => existsSync(theirs + each))) {
    const [ourRows, theirRows] = both(extension).map(rowsOf);
    const times = (rows: number[][]) => rows.map(([time]) => time).join();
    if (times(ourRows) !== times(theirRows)) throw new Error(`${ours}${extension} has other times than GSSHA's`);
    for (let column = 1; column < theirRows[0].length; column++) {
      const peak = Math.max(...theirRows.map((each) => each[column]));
      row = Math.max(row, ...theirRows.map((each, at) => (100 * Math.abs(ourRows[at][column] - each[column])) / peak));
    }
  }
  const found = {
    peak: apart('Event peak discharge'),
    volume: apart('Total amount of discharge'),
    row,
    mass: Math.abs(figureIn(ourSummary, 'mass conservation error')),
  };
  const names = Object.keys(LIMITS) as (keyof typeof LIMITS)[];
  const text = names.map((name) => `${name} ${found[name].toFixed(4)} %`).join(', ');
  if (!names.every((name) => found[name] < LIMITS[name])) throw new Error(`${ours} is too far from GSSHA: ${text}`);
  return text;
}
