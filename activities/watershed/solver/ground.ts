// What becomes of the rain: the canopy takes its share, the soil what it can, and the rest lies on the surface.
import type { BuiltInModel } from '../../../specs/gssha/built-in.js';
import { GreenAmpt, type Infiltration } from './green-ampt.js';
import type { Overland } from './overland.js';
import { Rainfall } from './rainfall.js';
import { Redistribution } from './redistribution.js';

/**
 * Rain lighter than a dry cell's conductivity all soaks in, so such a cell is not visited. It is owed that rain until
 * water runs onto it or the rate changes. Most steps of a long storm then cost next to nothing.
 */
export class Ground {
  readonly rainfall: Rainfall;
  /** Depths summed over all cells, since the start. */
  rainM = 0;
  interceptedM = 0;
  rainySteps = 0;

  private readonly infiltration: Infiltration | undefined;
  private readonly stepS: number;
  /** What passes the canopy in a step, by cell and in all. */
  private readonly throughM: Float64Array;
  private totalThroughM = 0;
  private readonly canopyRoomM: Float64Array | undefined;
  private canopyIsFilling = false;
  /** The cells where the rain alone can pond. */
  private heavyCells = new Int32Array(0);
  /** The last step whose rain each cell has had. */
  private readonly paidUntil: Int32Array;
  private step = 0;

  constructor(private readonly model: BuiltInModel) {
    const { domain, surface, clock, storm } = model;
    const { soil } = surface;
    this.stepS = clock.stepS;
    this.rainfall = new Rainfall(domain, storm);
    this.infiltration =
      soil &&
      (soil.redistribution
        ? new Redistribution(soil, soil.redistribution, clock.stepS)
        : new GreenAmpt(soil, clock.stepS));
    this.throughM = new Float64Array(domain.cells.length);
    this.canopyRoomM = surface.interception?.storageM.slice();
    this.paidUntil = new Int32Array(domain.cells.length);
  }

  /** Adds one step's rain to the surface, and takes away what infiltrates. */
  receive(overland: Overland, step: number): void {
    const { rainfall, stepS } = this;
    if (rainfall.advance(step * stepS, stepS) || this.canopyIsFilling) this.changeRates();
    const rainM = rainfall.totalMPerS * stepS;
    this.rainM += rainM;
    if (this.canopyRoomM) this.interceptedM += rainM - this.totalThroughM;
    if (rainM > 0 ? this.totalThroughM > 0 : step * stepS < rainfall.endS) this.rainySteps++;
    overland.expectWater(this.heavyCells);
    if (rainM > 0) this.rainOnWetCells(overland);
    this.infiltration?.soak(overland.depthM, overland.wet, overland.wetCount, step * stepS);
    this.step = step;
  }

  /** By cell, since the start. */
  infiltratedM(): Float64Array {
    const settled = this.infiltration?.infiltratedM;
    return this.throughM.map((_through, cell) => (settled ? settled[cell] + this.owedM(cell) : 0));
  }

  surfaceMoisture(cell: number): number {
    return this.infiltration?.surfaceMoisture(cell, this.owedM(cell), this.step * this.stepS) ?? 0;
  }

  private rainOnWetCells({ depthM, wet, wetCount }: Overland): void {
    const { throughM, paidUntil, step } = this;
    for (let at = 0; at < wetCount; at++) {
      const cell = wet[at];
      if (paidUntil[cell] < step) this.pay(cell);
      paidUntil[cell] = step + 1;
      depthM[cell] += throughM[cell];
    }
  }

  private owedM(cell: number): number {
    return this.throughM[cell] * (this.step - this.paidUntil[cell]);
  }

  private pay(cell: number): void {
    const owedM = this.owedM(cell);
    if (owedM > 0) this.infiltration?.absorb(cell, owedM, this.step * this.stepS);
    this.paidUntil[cell] = this.step;
  }

  private changeRates(): void {
    const { throughM, canopyRoomM, stepS } = this;
    const { interception, soil } = this.model.surface;
    const heavyCells: number[] = [];
    let totalM = 0;
    this.canopyIsFilling = false;
    for (let cell = 0; cell < throughM.length; cell++) {
      this.pay(cell);
      let rainM = this.rainfall.ratesMPerS[cell] * stepS;
      if (canopyRoomM && interception) {
        const storedM = Math.min(rainM, canopyRoomM[cell]);
        canopyRoomM[cell] -= storedM;
        if (storedM > 0) this.canopyIsFilling = true;
        rainM = (rainM - storedM) * (1 - interception.coefficient[cell]);
      }
      throughM[cell] = rainM;
      totalM += rainM;
      if (rainM > 0 && (!soil || rainM >= soil.conductivityMPerS[cell] * stepS)) heavyCells.push(cell);
    }
    this.totalThroughM = totalM;
    this.heavyCells = Int32Array.from(heavyCells);
  }
}
