// How a command's output becomes a cost. Reading throws a UserError when the output is of no use.
import type { CommandModel, SeriesObjective } from '../../../compiler/calibration/kinds.js';
import { METRIC_RULES } from '../../../numerics/optimisers/metrics.js';
import { alignSeries } from '../../../specs/calibration/align.js';
import { readCost, readSeries, type Series } from '../../../specs/calibration/series.js';
import { UserError } from '../../../specs/shared/diagnostics.js';
import { SourceFile } from '../../../specs/shared/text.js';
import type { Showing } from './model.js';

export interface Objective {
  /** The file that a run must write, relative to its folder. */
  outputName: string;
  costName: string;
  residualsAreErrors: boolean;
  score(path: string): { cost: number; residuals?: number[] };
  show(path: string): Omit<Showing, 'result'>;
}

export function objectiveOf(objective: CommandModel['objective'], observedCopy: string): Objective {
  if (objective.type === 'series') return seriesObjective(objective, observedCopy);
  return {
    outputName: objective.file,
    costName: 'cost',
    residualsAreErrors: false,
    score: (path) => ({ cost: readCost(SourceFile.read(path)) }),
    show: () => ({ figures: [] }),
  };
}

/** Values that hydrological records use for "not measured". */
const USUAL_GAP_MARKS = [-999, -9999];

function seriesObjective(objective: SeriesObjective, observedCopy: string): Objective {
  const { metric, warmUp, missing } = objective;
  const rule = METRIC_RULES[metric];
  const observedFile = new SourceFile(objective.observed, SourceFile.read(observedCopy, objective.source).text);
  const gapMarks = missing === undefined ? USUAL_GAP_MARKS : [missing];
  const observed = readSeries(observedFile, { column: objective.observedColumn, gapMarks });
  const objection = rule.objection(observed.values.filter((value) => value !== undefined));
  if (objection)
    throw new UserError('bad-observations', `${metric} cannot be computed: ${objection}`, objective.source);

  const compare = (path: string): { series: Series; byRow: (number | undefined)[]; pairs: [number[], number[]] } => {
    const series = readSeries(SourceFile.read(path), { column: objective.simulatedColumn, likely: observed.heading });
    const byRow = alignSeries(series, observed);
    const pairs: [number[], number[]] = [[], []];
    byRow.forEach((value, row) => {
      if (row < warmUp || value === undefined) return;
      const simulated = series.values[row];
      if (simulated === undefined)
        throw new UserError('bad-number', 'the simulated value is not a number', series.file.span(series.lines[row]));
      pairs[0].push(simulated);
      pairs[1].push(value);
    });
    if (pairs[0].length > 0) return { series, byRow, pairs };
    throw new UserError('bad-observations', `no observation is left after the warm-up of ${warmUp} rows`);
  };

  return {
    outputName: objective.simulated,
    costName: rule.costName,
    residualsAreErrors: rule.residualsAreErrors,
    score: (path) => rule.score(...compare(path).pairs),
    show(path) {
      const { series, byRow, pairs } = compare(path);
      const [keys] = series.keys;
      const numbered = keys?.every((key) => typeof key === 'number') ? keys : undefined;
      const metrics = Object.entries(METRIC_RULES)
        .filter(([, each]) => !each.objection(pairs[1]))
        .map(([name, each]) => ({ label: each.label ?? name.toUpperCase(), value: each.value(...pairs) }));
      return {
        figures: [
          ...metrics,
          { label: 'Observations used', value: pairs[1].length },
          { label: 'Gaps masked', value: Math.max(0, byRow.length - warmUp) - pairs[1].length },
        ],
        series: {
          at: numbered ?? byRow.map((_value, row) => row + 1),
          dated: series.keyType === 'date',
          simulated: series.values,
          observed: byRow,
          warmUp,
        },
      };
    },
  };
}
