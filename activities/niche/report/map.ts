import { basename } from 'node:path';
import { WGS84 } from '../../raster/crs.js';
import { boundsOf } from '../../raster/grid.js';
import type { Preview } from '../../raster/preview.js';
import type { MapLayout } from '../../raster/probability-map.js';
import { formatFigure } from '../../report/figures.js';
import { gridOf, markup, tableOf } from '../../report/html.js';
import { mapOf, type MapOptions } from '../../report/map.js';
import { sectionOf } from '../../report/sections.js';
import type { ReportSection } from '../../step.js';
import { type Area, THRESHOLD } from '../assessment.js';
import { convertPlaces } from '../layers.js';
import type { SampledPoint } from '../sampling.js';
import type { Sample } from '../steps/products.js';
import { percent, POINT_COLOURS, thinned } from './presentation.js';

const MOST_DOTS = 1_500;

async function dotsOf(
  all: SampledPoint[],
  colour: string,
  { grid, crs }: MapLayout,
  preview: Preview,
): Promise<NonNullable<MapOptions['points']>> {
  const points = thinned(all, MOST_DOTS);
  const places = {
    xs: Float64Array.from(points, (point) => point.longitude),
    ys: Float64Array.from(points, (point) => point.latitude),
  };
  const { xs, ys } = await convertPlaces(places, WGS84, crs);
  const [west, south, east, north] = boundsOf(grid);
  return Array.from(xs, (x, at) => ({
    column: ((x - west) / (east - west)) * preview.columns,
    row: ((north - ys[at]) / (north - south)) * preview.rows,
    colour,
  })).filter(({ column, row }) => column >= 0 && column <= preview.columns && row >= 0 && row <= preview.rows);
}

export async function mapSection(
  path: string,
  layout: MapLayout,
  preview: Preview,
  area: Area,
  sample: Sample | undefined,
): Promise<ReportSection> {
  const kinds = (['absences', 'presences'] as const).filter((kind) => sample && sample[kind].points.length > 0);
  const dots = await Promise.all(
    kinds.map((kind) => dotsOf(sample![kind].points, POINT_COLOURS[kind], layout, preview)),
  );
  const legend = kinds
    .toReversed()
    .map((kind) => markup`<span><i style="background:${POINT_COLOURS[kind]};border-radius:50%"></i>${kind}</span>`);
  const [west, south, east, north] = boundsOf(layout.grid).map(formatFigure);
  const facts = [
    ['Type', layout.type],
    ['Size', `${layout.grid.columns} × ${layout.grid.rows} cells`],
    ['Cell size', `${formatFigure(layout.grid.cellWidth)} × ${formatFigure(layout.grid.cellHeight)}`],
    ['West to east', `${west} to ${east}`],
    ['South to north', `${south} to ${north}`],
    ['Cells with a value', formatFigure(area.cells)],
    [`Cells from ${THRESHOLD} up`, `${formatFigure(area.presentCells)} (${percent(area.presentCells / area.cells)})`],
  ];
  const map = mapOf({ title: 'Suitability', ...preview, range: [0, 1], points: dots.flat() });
  return {
    ...sectionOf(
      'Map',
      gridOf([[map, markup`<div class="legend">${legend}</div>`], tableOf(['File', basename(path)], facts)]),
    ),
    leading: true,
  };
}
