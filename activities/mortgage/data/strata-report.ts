// How a pass changed the mix: for each stratum field, its values' shares of the candidates and of the sample.
import { z } from 'zod';
import type { SampleParams } from '../../../compiler/gom/data-kinds.js';
import { chartOf, COLOURS, GUIDE_COLOUR, Plot } from '../../report/chart.js';
import { countOf } from '../../report/figures.js';
import { type Content, foldOf, gridOf, type Html, markup, tableOf } from '../../report/html.js';
import { pageOf } from '../../report/page.js';
import type { ClickHouse } from '../../warehouse/clickhouse.js';
import { quoteName, quoteTable } from '../../warehouse/quote.js';
import type { Drawn } from './draw.js';
import { nameList } from './queries.js';

const Tally = z.object({ labels: z.array(z.string()), candidates: z.number(), sampled: z.number() });
type Tally = z.infer<typeof Tally>;

const MOST_BARS = 400;
const LISTED_STRATA = 200;
const LABEL_PIXELS_PER_CHARACTER = 7.5;

interface Tables {
  stratTable: string;
  sampleTable: string;
}

/** The `most` largest groups, in the order of their values. */
function tally(clickhouse: ClickHouse, tables: Tables, fields: string[], most: number): Promise<Tally[]> {
  const labels = `[${fields.map((field) => `coalesce(toString(${quoteName(field)}), 'NULL')`).join(', ')}] AS labels`;
  const list = nameList(fields);
  const largest = `SELECT ${list}, ${labels}, sum(count) AS candidates FROM ${quoteTable(tables.stratTable)}
    GROUP BY ${list} ORDER BY candidates DESC, ${list} LIMIT ${most}`;
  const drawn = `SELECT ${labels}, count() AS sampled FROM ${quoteTable(tables.sampleTable)} GROUP BY labels`;
  return clickhouse.rows(
    `SELECT labels, candidates, coalesce(sampled, 0) AS sampled FROM (${largest}) AS largest
     LEFT JOIN (${drawn}) AS drawn USING labels ORDER BY ${list}`,
    Tally,
  );
}

function mixChart(field: string, groups: Tally[], drawn: Drawn, size: { width: number; height: number }): Html {
  const points = groups.map(({ labels: [label], candidates, sampled }) => ({
    label,
    before: (100 * candidates) / drawn.population,
    after: (100 * sampled) / drawn.rows,
    tip: `${label}: ${countOf(sampled, 'row')} of ${candidates.toLocaleString('en-US')}`,
  }));
  const domain = points.map(({ label }) => label);
  const every = Math.ceil((LABEL_PIXELS_PER_CHARACTER * domain.join('   ').length) / (size.width - 80)) || 1;
  return chartOf({
    title: `Sample by ${field}`,
    note: groups.length === MOST_BARS ? `The ${MOST_BARS} commonest values` : undefined,
    series: { sample: COLOURS[0], 'all candidates': GUIDE_COLOUR },
    ...size,
    x: { type: 'band', label: field, domain, ticks: domain.filter((_label, index) => index % every === 0) },
    y: { label: 'Share of rows (%)' },
    marks: [
      Plot.barY(points, { x: 'label', y: 'before', fill: GUIDE_COLOUR, fillOpacity: 0.55, title: 'tip' }),
      Plot.tickY(points, { x: 'label', y: 'after', stroke: COLOURS[0], strokeWidth: 3, title: 'tip' }),
      Plot.ruleY([0]),
    ],
  });
}

/** A part for the run's report, and the page that goMortgage keeps under `strats`. */
export async function reportStrata(
  clickhouse: ClickHouse,
  { strata, plot, sampleSize }: SampleParams,
  tables: Tables,
  { drawn, title }: { drawn: Drawn; title: string },
): Promise<{ content: Content; page: string }> {
  const fields = strata.map(({ name }) => name);
  const mixes: Tally[][] = [];
  for (const field of fields) mixes.push(await tally(clickhouse, tables, [field], MOST_BARS));
  const largest =
    fields.length === 1 && drawn.strata <= LISTED_STRATA
      ? mixes[0]
      : await tally(clickhouse, tables, fields, LISTED_STRATA);
  const charts = (size: { width: number; height: number }): Html[] =>
    fields.map((field, index) => mixChart(field, mixes[index], drawn, size));
  const summary = markup`<p>${countOf(drawn.rows, 'row')} drawn from ${countOf(drawn.population, 'candidate')}, aiming at ${sampleSize.toLocaleString('en-US')}. Of ${countOf(drawn.strata, 'stratum', 'strata')}, ${drawn.exhausted.toLocaleString('en-US')} gave every row.</p>`;
  const caption = largest.length < drawn.strata ? `The ${largest.length} largest strata` : 'Rows by stratum';
  const table = tableOf(
    [...fields, 'Candidates', 'Sampled'],
    largest.map(({ labels, candidates, sampled }) => [...labels, candidates, sampled]),
  );
  const heading = plot.title ? `${plot.title}: ${title}` : title;
  const size = { width: plot.width, height: plot.height };
  return {
    content: [summary, drawn.strata > 1 && [gridOf(charts({ width: 560, height: 240 })), foldOf(caption, table)]],
    page: pageOf(heading, markup`<h1>${heading}</h1>${summary}${charts(size)}<h3>${caption}</h3>${table}`, {
      wide: true,
    }),
  };
}
