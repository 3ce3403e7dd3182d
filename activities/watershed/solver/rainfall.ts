// The rain on each cell, step by step.
import type { Domain } from '../../../specs/gssha/domain.js';
import { appliedIntervals, type RainEvent, type RainInterval } from '../../../specs/gssha/rain.js';
import type { Storm } from '../../../specs/gssha/storm.js';
import { sumOf } from './arithmetic.js';

export const MM_PER_HOUR = 0.001 / 3_600;

/** Each cell's rate from the gauges' rates: the nearest gauge's, or their mean weighted by 1 / distance². */
export function spreadRain(
  { header, cells, cellSizeM }: Domain,
  { gauges }: RainEvent,
  nearestOnly: boolean,
  gaugeRates: number[],
  rates: Float64Array,
): void {
  if (gaugeRates.every((rate) => rate === gaugeRates[0])) return void rates.fill(gaugeRates[0]);
  for (let cell = 0; cell < cells.length; cell++) {
    const x = header.west + ((cells[cell] % header.cols) + 0.5) * cellSizeM;
    const y = header.north - (Math.floor(cells[cell] / header.cols) + 0.5) * cellSizeM;
    let nearest = 0;
    let least = Infinity;
    let weights = 0;
    let sum = 0;
    for (let gauge = 0; gauge < gauges.length; gauge++) {
      const squared = (gauges[gauge].x - x) ** 2 + (gauges[gauge].y - y) ** 2;
      if (squared < least) [nearest, least] = [gauge, squared];
      weights += 1 / squared;
      sum += gaugeRates[gauge] / squared;
    }
    rates[cell] = nearestOnly || least < 1e-12 ? gaugeRates[nearest] : sum / weights;
  }
}

export class Rainfall {
  /** By active cell, for the present step. */
  readonly ratesMPerS: Float64Array;
  /** Their sum. */
  totalMPerS = 0;
  /** When the last rain has fallen, in seconds from the start. */
  readonly endS: number;
  private readonly intervals: RainInterval[];
  private interval = 0;
  /** Identifies the rates in force. */
  private state = NaN;

  constructor(
    private readonly domain: Domain,
    private readonly storm: Storm,
  ) {
    this.ratesMPerS = new Float64Array(domain.cells.length);
    this.intervals = storm.type === 'gauges' ? appliedIntervals(storm.events[0]) : [];
    this.endS =
      storm.type === 'uniform'
        ? storm.durationMinutes * 60
        : ((this.intervals.at(-1)?.endMs ?? storm.startMs) - storm.startMs) / 1_000;
  }

  /** Sets the rates for the step that ends at `timeS`, and says whether they changed. */
  advance(timeS: number, stepS: number): boolean {
    const { storm, intervals, ratesMPerS } = this;
    if (storm.type === 'uniform') {
      const share = Math.max(0, Math.min(1, (this.endS - timeS) / stepS + 1));
      if (share === this.state) return false;
      this.state = share;
      ratesMPerS.fill(share < 1e-9 ? 0 : storm.rateMmPerHour * MM_PER_HOUR * share);
    } else {
      // GSSHA gives a whole step the rate in force at its end.
      const timeMs = storm.startMs + Math.round(timeS * 1_000);
      while (this.interval < intervals.length && intervals[this.interval].endMs <= timeMs) this.interval++;
      if (this.interval === this.state) return false;
      this.state = this.interval;
      const gaugeRates = (intervals.at(this.interval)?.ratesMmPerHour ?? [0]).map((rate) => rate * MM_PER_HOUR);
      spreadRain(this.domain, storm.events[0], storm.interpolation === 'thiessen', gaugeRates, ratesMPerS);
    }
    this.totalMPerS = sumOf(ratesMPerS);
    return true;
  }
}
