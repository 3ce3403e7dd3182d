import { encode } from 'fast-png';
import { formatFigure } from './figures.js';
import { figureOf, type Html, markup } from './html.js';

const RAMPS = {
  viridis: ['#440154', '#3b528b', '#21918c', '#5ec962', '#fde725'],
  water: ['#f1f6fb', '#a9cfe5', '#4f9bcb', '#1562a9', '#08306b'],
} as const;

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

/** Clear, which fast-png needs first, and then the shades from low to high. */
function paletteOf(ramp: readonly string[]): number[][] {
  const stops = ramp.map((hex) => [1, 3, 5].map((at) => Number.parseInt(hex.slice(at, at + 2), 16)));
  const shades = Array.from({ length: SHADES + 1 }, (_, shade) => {
    const position = (shade / SHADES) * (stops.length - 1);
    const below = Math.min(stops.length - 2, Math.floor(position));
    const blend = (level: number, channel: number): number =>
      Math.round(level + (stops[below + 1][channel] - level) * (position - below));
    return [...stops[below].map(blend), 255];
  });
  return [[0, 0, 0, 0], ...shades];
}

/** A grid as a picture with a colour bar. */
export function mapOf({ title, note, values, columns, rows, range, ramp = 'viridis', points = [] }: MapOptions): Html {
  const [low, high] = range ?? valueRange(values);
  const data = new Uint8Array(columns * rows);
  for (let cell = 0; cell < data.length; cell++) {
    const share = Math.min(1, Math.max(0, (values[cell] - low) / (high - low || 1)));
    data[cell] = Number.isNaN(share) ? 0 : 1 + Math.round(share * SHADES);
  }
  const image = { width: columns, height: rows, data, channels: 1, palette: paletteOf(RAMPS[ramp]) };
  const png = Buffer.from(encode(image, { zlib: { level: 1 } })).toString('base64');
  const scale = Math.min(FRAME_WIDTH / columns, FRAME_HEIGHT / rows);
  const [width, height] = [Math.ceil(columns * scale), Math.ceil(rows * scale)];
  const dots = points.map(
    ({ column, row, colour }) =>
      markup`<circle cx="${(column * scale).toFixed(1)}" cy="${(row * scale).toFixed(1)}" r="3" fill="${colour}" stroke="#fff"/>`,
  );
  const picture = markup`<svg width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" role="img" aria-label="${title}" style="background:#e9edf1"><image width="${width}" height="${height}" preserveAspectRatio="none" style="image-rendering:pixelated" href="data:image/png;base64,${png}"/>${dots}</svg>`;
  const bar = markup`<div class="legend"><span>${formatFigure(low)} <i style="width:160px;margin:0;background:linear-gradient(90deg,${RAMPS[ramp].join(',')})"></i> ${formatFigure(high)}</span></div>`;
  return figureOf(title, [picture, bar], note);
}
