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

function valueRange(values: ArrayLike<number>): [number, number] {
  const finite = Array.from(values).filter(Number.isFinite);
  return finite.length === 0
    ? [0, 1]
    : [finite.reduce((a, b) => Math.min(a, b)), finite.reduce((a, b) => Math.max(a, b))];
}

/** A grid as a picture with a colour bar. */
export function mapOf({ title, note, values, columns, rows, range, ramp = 'viridis', points = [] }: MapOptions): Html {
  const [low, high] = range ?? valueRange(values);
  const stops = RAMPS[ramp].map((hex) => [1, 3, 5].map((at) => Number.parseInt(hex.slice(at, at + 2), 16)));
  const pixels = new Uint8Array(columns * rows * 4);
  for (let cell = 0; cell < columns * rows; cell++) {
    if (Number.isNaN(values[cell])) continue;
    // 64 shades look continuous and compress well.
    const share = Math.round(Math.min(1, Math.max(0, (values[cell] - low) / (high - low || 1))) * 64) / 64;
    const position = share * (stops.length - 1);
    const below = Math.min(stops.length - 2, Math.floor(position));
    for (let channel = 0; channel < 3; channel++) {
      pixels[cell * 4 + channel] =
        stops[below][channel] + (stops[below + 1][channel] - stops[below][channel]) * (position - below);
    }
    pixels[cell * 4 + 3] = 255;
  }
  const png = Buffer.from(encode({ width: columns, height: rows, data: pixels })).toString('base64');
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
