// Maps of the land: series of frames, the flood grid and hot starts.
import type { Domain } from '../../../specs/gssha/domain.js';
import { frameSuffix } from '../../../specs/gssha/files.js';
import { LINE_END } from '../../../specs/gssha/layout.js';
import { MM_PER_HOUR } from '../solver/rainfall.js';
import type { Simulation } from '../solver/simulation.js';
import type { Recorder, Sinks } from './sinks.js';

interface Dataset {
  id: number;
  name: string;
}

const CM_PER_HOUR = 10 * MM_PER_HOUR;
const HOT_START_DECIMALS = 10;
const FLOOD: Dataset = { id: 1021, name: 'flood_grid' };

/** `before` is what had infiltrated one step earlier. */
const SERIES: Record<string, Dataset & { values(simulation: Simulation, before: Float64Array): Float64Array }> = {
  DEPTH: { id: 1010, name: 'depth', values: ({ overland }) => overland.depthM },
  DISCHARGE: { id: 1011, name: 'discharge', values: (simulation) => simulation.cellDischargesCms() },
  SURF_MOIST: {
    id: 1012,
    name: 'surface_moisture',
    values: ({ ground }) => ground.rainfall.ratesMPerS.map((_rate, cell) => ground.surfaceMoisture(cell)),
  },
  INF_DEPTH: { id: 1013, name: 'infiltrated_depth', values: ({ ground }) => ground.infiltratedM() },
  RATE_OF_INFIL: {
    id: 1014,
    name: 'infiltration_rate',
    values: ({ ground, model }, before) =>
      ground.infiltratedM().map((depthM, cell) => Math.max(0, depthM - before[cell]) / model.clock.stepS / CM_PER_HOUR),
  },
  DIS_RAIN: {
    id: 1015,
    name: 'rainfall_rate',
    values: ({ ground }) => ground.rainfall.ratesMPerS.map((rate) => rate / MM_PER_HOUR),
  },
};

/** Every cell of the grid, with 0 off the mask. */
function cellTexts({ cellAt }: Domain, values: Float64Array, decimals: number): string[] {
  const zero = (0).toFixed(decimals);
  return Array.from(cellAt, (cell) => (cell < 0 || values[cell] === 0 ? zero : values[cell].toFixed(decimals)));
}

function grassGrid(domain: Domain, values: Float64Array, decimals = 6): string[] {
  const { north, south, east, west, rows, cols } = domain.header;
  const texts = cellTexts(domain, values, decimals);
  return [
    ...Object.entries({ north, south, east, west }).map(([key, value]) => `${key}: ${value.toFixed(6)}`),
    `rows: ${rows}`,
    `cols: ${cols}`,
    ...Array.from({ length: rows }, (_unused, row) => texts.slice(row * cols, (row + 1) * cols).join(' ')),
  ];
}

function datasetHeader({ cellAt: { length } }: Domain, { id, name }: Dataset): string[] {
  return ['DATASET', 'OBJTYPE grid2d', 'BEGSCL', `OBJID ${id}`, `ND ${length}`, `NC ${length}`, `NAME ${name}`];
}

function datasetFrame({ model: { domain }, timeS }: Simulation, values: Float64Array): string[] {
  const flags = Array.from(domain.cellAt, (cell) => (cell < 0 ? '0' : '1'));
  return [`TS 1 ${(timeS / 60).toFixed(6)}`, flags.join(LINE_END), cellTexts(domain, values, 6).join(LINE_END)];
}

function seriesRecorder(simulation: Simulation, sinks: Sinks, card: string, asGrass: boolean): Recorder {
  const { domain, clock } = simulation.model;
  const stepsPerMap = clock.stepsPerMap ?? Infinity;
  const sink = asGrass ? undefined : sinks.open(card);
  let before: Float64Array = new Float64Array(0);
  sink?.writeLines(datasetHeader(domain, SERIES[card]));
  return {
    sample() {
      // GSSHA's frames fall one step after each multiple of MAP_FREQ.
      const frame = (simulation.step - 1) / stepsPerMap;
      if (simulation.step > 0 && Number.isInteger(frame)) {
        const values = (): Float64Array => SERIES[card].values(simulation, before);
        if (asGrass) sinks.write(card, () => grassGrid(domain, values()), frameSuffix(frame));
        else sink?.writeLines(datasetFrame(simulation, values()));
      }
      if (card === 'RATE_OF_INFIL' && simulation.step % stepsPerMap === 0) before = simulation.ground.infiltratedM();
    },
    finish: () => sink?.writeLines(['ENDDS']),
  };
}

/** The mean over the soil's depth, which is what the next event starts from. */
function finalMoisture({ model, ground }: Simulation): Float64Array {
  const { soil } = model.surface;
  return ground
    .infiltratedM()
    .map((depthM, cell) =>
      soil ? Math.min(soil.porosity[cell], soil.initialMoisture[cell] + depthM / soil.depthM) : 0,
    );
}

/** `asGrass` is MAP_TYPE 0; otherwise maps are WMS datasets. */
export function gridRecorders(simulation: Simulation, sinks: Sinks, asGrass: boolean): Recorder[] {
  const { model, overland } = simulation;
  const { domain } = model;
  const finish = (): void => {
    sinks.write('FLOOD_GRID', () =>
      asGrass
        ? grassGrid(domain, overland.greatestDepthM)
        : [...datasetHeader(domain, FLOOD), ...datasetFrame(simulation, overland.greatestDepthM), 'ENDDS'],
    );
    sinks.write('WRITE_OV_HOTSTART', () => grassGrid(domain, overland.depthM, HOT_START_DECIMALS));
    sinks.write('WRITE_SM_HOTSTART', () => grassGrid(domain, finalMoisture(simulation), HOT_START_DECIMALS));
  };
  const series = Object.keys(SERIES).filter((card) => sinks.has(card));
  return [
    ...series.map((card) => seriesRecorder(simulation, sinks, card, asGrass)),
    { sample: () => undefined, finish },
  ];
}
