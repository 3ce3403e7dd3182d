// Green-Ampt with redistribution (Ogden and Saghafian, 1997): between bursts the wetted soil drains, and the next
// burst drives a second front into it.
import type { Soil } from '../../../specs/gssha/surface.js';
import { power } from './arithmetic.js';
import { capacityM, type Infiltration } from './green-ampt.js';

/** The most that the surface moisture changes in one step of its integration. */
const MOISTURE_STEP = 0.003;
/** Keeps the first front's depth finite. */
const LEAST_WETTING = 1e-6;
/** A draining cell is brought up to date when it has taken in this much, so that the mean rate stays a fair one. */
const MOST_PENDING_M = 0.003;

export class Redistribution implements Infiltration {
  readonly infiltratedM: Float64Array;
  /** The part of `infiltratedM` that is in the second front. */
  private readonly secondFrontM: Float64Array;
  /** Behind the first front. */
  private readonly moisture: Float64Array;
  /**
   * When `moisture` held, or -1 before the cell first ponds. Draining costs several powers, and most cells never
   * meet another burst, so it is worked out only when the result is needed.
   */
  private readonly settledAtS: Float64Array;
  /** What has infiltrated since then. */
  private readonly pendingM: Float64Array;
  private readonly gravityM: Float64Array;

  constructor(
    private readonly soil: Soil,
    private readonly pores: NonNullable<Soil['redistribution']>,
    private readonly stepS: number,
  ) {
    const count = soil.porosity.length;
    this.infiltratedM = new Float64Array(count);
    this.secondFrontM = new Float64Array(count);
    this.moisture = soil.porosity.slice();
    this.settledAtS = new Float64Array(count).fill(-1);
    this.pendingM = new Float64Array(count);
    this.gravityM = soil.conductivityMPerS.map((conductivity) => conductivity * stepS);
  }

  soak(depthM: Float64Array, cells: Int32Array, count: number, timeS: number): void {
    const { gravityM } = this;
    for (let at = 0; at < count; at++) {
      const cell = cells[at];
      const waterM = depthM[cell];
      if (waterM < gravityM[cell]) {
        depthM[cell] = 0;
        this.absorb(cell, waterM, timeS);
      } else if (gravityM[cell] > 0) depthM[cell] = waterM - this.soakFast(cell, waterM, timeS);
    }
  }

  absorb(cell: number, rainM: number, timeS: number): void {
    this.infiltratedM[cell] += rainM;
    this.pendingM[cell] += rainM;
    if (this.pendingM[cell] > MOST_PENDING_M) this.settle(cell, timeS);
  }

  surfaceMoisture(cell: number, owedM: number, timeS: number): number {
    const { soil, settledAtS } = this;
    const infiltratedM = this.infiltratedM[cell] + owedM;
    if (settledAtS[cell] < 0) return (infiltratedM > 0 ? soil.porosity : soil.initialMoisture)[cell];
    if (settledAtS[cell] >= timeS) return this.secondFrontM[cell] > 0 ? soil.porosity[cell] : this.moisture[cell];
    return this.drained(cell, timeS - settledAtS[cell], this.pendingM[cell] + owedM, infiltratedM);
  }

  /** Water comes faster than the saturated conductivity. Returns what infiltrates. */
  private soakFast(cell: number, waterM: number, timeS: number): number {
    const { soil, stepS, infiltratedM, secondFrontM, moisture, settledAtS } = this;
    const porosity = soil.porosity[cell];
    const initial = soil.initialMoisture[cell];
    if (timeS - settledAtS[cell] > 1.5 * stepS) this.settle(cell, timeS - stepS);
    if (moisture[cell] >= porosity) {
      const mostM = capacityM(this.gravityM[cell], infiltratedM[cell], soil.suctionM[cell] * (porosity - initial));
      const takenM = Math.min(waterM, mostM);
      infiltratedM[cell] += takenM;
      if (waterM > mostM || settledAtS[cell] >= 0) settledAtS[cell] = timeS;
      this.pendingM[cell] = 0;
      return takenM;
    }
    // The drive from any moisture up to saturation is the whole capillary head.
    const storageM = soil.suctionM[cell] * (porosity - moisture[cell]);
    const takenM = Math.min(waterM, capacityM(this.gravityM[cell], secondFrontM[cell], storageM));
    const firstFrontM = infiltratedM[cell] - secondFrontM[cell];
    infiltratedM[cell] += takenM;
    secondFrontM[cell] += takenM;
    moisture[cell] = this.drained(cell, stepS, 0, firstFrontM);
    settledAtS[cell] = timeS;
    if (secondFrontM[cell] * (moisture[cell] - initial) >= firstFrontM * (porosity - moisture[cell])) {
      secondFrontM[cell] = 0;
      moisture[cell] = porosity;
    }
    return takenM;
  }

  /** Drains a cell up to `timeS`. Any second front joins the first. */
  private settle(cell: number, timeS: number): void {
    const { settledAtS, pendingM } = this;
    if (settledAtS[cell] >= 0) {
      this.secondFrontM[cell] = 0;
      this.moisture[cell] = this.drained(cell, timeS - settledAtS[cell], pendingM[cell], this.infiltratedM[cell]);
      settledAtS[cell] = timeS;
    }
    pendingM[cell] = 0;
  }

  /** The surface moisture after a spell in which `addedM` came in evenly and brought the front to `frontM`. */
  private drained(cell: number, spellS: number, addedM: number, frontM: number): number {
    const { soil, pores } = this;
    const porosity = soil.porosity[cell];
    const initial = soil.initialMoisture[cell];
    const residual = pores.residual[cell];
    const conductivity = soil.conductivityMPerS[cell];
    const rate = addedM / spellS;
    if (porosity - initial <= LEAST_WETTING) return porosity;
    // With t the relative saturation and u = t^(1 / pore index), conductivity goes as t³u² and drive as t³u.
    const initialT = Math.max(0, (initial - residual) / (porosity - residual));
    const initialU = power(initialT, 1 / pores.poreIndex[cell]);
    const initialDrive = initialT * initialT * initialT * initialU;
    let moisture = this.moisture[cell];
    for (let remainingS = spellS; remainingS > 0;) {
      const t = Math.max(0, (moisture - residual) / (porosity - residual));
      const u = power(t, 1 / pores.poreIndex[cell]);
      const drive = t * t * t * u;
      const depthM = Math.max(frontM - rate * remainingS, 1e-9) / (moisture - initial);
      const suctionM = (soil.suctionM[cell] * (drive - initialDrive)) / (1 - initialDrive);
      const change = (rate - conductivity * (initialDrive * initialU + drive * u + suctionM / depthM)) / depthM;
      const stepS = Math.min(remainingS, Math.max(this.stepS, MOISTURE_STEP / Math.abs(change)));
      const most = (porosity - initial) / 4;
      moisture += Math.max(-most, Math.min(most, change * stepS));
      moisture = Math.max(initial + LEAST_WETTING, Math.min(porosity, moisture));
      remainingS -= stepS;
    }
    return moisture;
  }
}
