import { encode } from 'fast-png';
import { formatFigure } from './figures.js';
import { type Content, figureOf, type Html, markup } from './html.js';

const RAMPS = {
  viridis: ['#440154', '#3b528b', '#21918c', '#5ec962', '#fde725'],
  water: ['#f1f6fb', '#a9cfe5', '#4f9bcb', '#1562a9', '#08306b'],
} as const;

const CLASS_COLOURS = (
  '#c9483a #e9b949 #8cb95c #2f7d4f #4f9bcb #8a6bb5 #8f6a4a #e58ab5 #46b8b0 #7b858f ' +
  '#f0a08c #f6e3a1 #cfe5b0 #1d4a33 #1f4e8c #cdbbe6 #d2b08c #97306b #b5e3e0 #33383d'
).split(' ');

export interface MapOptions {
  title: string;
  note?: string;
  /** A preview of a few hundred cells a side, rows from the north. NaN is left clear. */
  values: ArrayLike<number>;
  columns: number;
  rows: number;
  /** Default: the lowest and highest value. */
  range?: [number, number];
  ramp?: keyof typeof RAMPS;
  /** For a map of codes: each gets a colour of its own, and its name if it has one. Past 20 codes, the ramp is used. */
  classNames?: ReadonlyMap<number, string>;
  /** Positions in cells from the north-west corner. */
  points?: { column: number; row: number; colour: string }[];
}

const [FRAME_WIDTH, FRAME_HEIGHT] = [560, 440];

/** This many look continuous and compress well. */
const SHADES = 64;

function valueRange(values: ArrayLike<number>): [number, number] {
  let [low, high] = [Infinity, -Infinity];
  for (let cell = 0; cell < values.length; cell++) {
    if (!Number.isFinite(values[cell])) continue;
    low = Math.min(low, values[cell]);
    high = Math.max(high, values[cell]);
  }
  return low <= high ? [low, high] : [0, 1];
}

interface Colouring {
  /** Red, green and blue. */
  colours: number[][];
  indexOf(value: number): number;
  legend: Content;
}

const channelsOf = (hex: string): number[] => [1, 3, 5].map((at) => Number.parseInt(hex.slice(at, at + 2), 16));

function shaded({ values, range, ramp = 'viridis' }: MapOptions): Colouring {
  const [low, high] = range ?? valueRange(values);
  const stops = RAMPS[ramp].map(channelsOf);
  const colours = Array.from({ length: SHADES + 1 }, (_, shade) => {
    const position = (shade / SHADES) * (stops.length - 1);
    const below = Math.min(stops.length - 2, Math.floor(position));
    return stops[below].map((level, channel) =>
      Math.round(level + (stops[below + 1][channel] - level) * (position - below)),
    );
  });
  return {
    colours,
    indexOf: (value) => Math.round(Math.min(1, Math.max(0, (value - low) / (high - low || 1))) * SHADES),
    legend: markup`<span>${formatFigure(low)} <i style="width:160px;margin:0;background:linear-gradient(90deg,${RAMPS[ramp].join(',')})"></i> ${formatFigure(high)}</span>`,
  };
}

function classed({ values, classNames }: MapOptions): Colouring | undefined {
  if (!classNames) return undefined;
  const codes = [...new Set(Array.from(values))].filter(Number.isFinite).sort((a, b) => a - b);
  if (codes.length > CLASS_COLOURS.length) return undefined;
  return {
    colours: CLASS_COLOURS.map(channelsOf),
    indexOf: (value) => codes.indexOf(value),
    legend: codes.map(
      (code, index) =>
        markup`<span><i style="background:${CLASS_COLOURS[index]}"></i>${code} ${classNames.get(code)}</span>`,
    ),
  };
}

function pngOf({ values, columns, rows }: MapOptions, colouring: Colouring): Uint8Array {
  const data = new Uint8Array(columns * rows);
  for (let cell = 0; cell < data.length; cell++) {
    if (cell > 0 && values[cell] === values[cell - 1]) data[cell] = data[cell - 1];
    else if (!Number.isNaN(values[cell])) data[cell] = 1 + colouring.indexOf(values[cell]);
  }
  // fast-png needs the clear entry first.
  const palette = [[0, 0, 0, 0], ...colouring.colours.map((colour) => [...colour, 255])];
  return encode({ width: columns, height: rows, data, channels: 1, palette }, { zlib: { level: 1 } });
}

/** A grid as a picture with a legend. */
export function mapOf(options: MapOptions): Html {
  const { title, note, columns, rows, points = [] } = options;
  const colouring = classed(options) ?? shaded(options);
  const png = Buffer.from(pngOf(options, colouring)).toString('base64');
  const scale = Math.min(FRAME_WIDTH / columns, FRAME_HEIGHT / rows);
  const [width, height] = [Math.ceil(columns * scale), Math.ceil(rows * scale)];
  const dots = points.map(
    ({ column, row, colour }) =>
      markup`<circle cx="${(column * scale).toFixed(1)}" cy="${(row * scale).toFixed(1)}" r="3" fill="${colour}" stroke="#fff"/>`,
  );
  const picture = markup`<svg width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" role="img" aria-label="${title}" style="background:#e9edf1"><image width="${width}" height="${height}" preserveAspectRatio="none" style="image-rendering:pixelated" href="data:image/png;base64,${png}"/>${dots}</svg>`;
  return figureOf(title, [picture, markup`<div class="legend">${colouring.legend}</div>`], note);
}
