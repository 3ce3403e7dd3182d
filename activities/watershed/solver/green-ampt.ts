// Infiltration by Green and Ampt's sharp wetting front.
import type { Soil } from '../../../specs/gssha/surface.js';

/** What can infiltrate in a step, by backward Euler on f = K (1 + S / F). `gravityM` is K dt. */
export function capacityM(gravityM: number, infiltratedM: number, suctionStorageM: number): number {
  const gap = gravityM - infiltratedM;
  return (gap + Math.sqrt(gap * gap + 4 * gravityM * (infiltratedM + suctionStorageM))) / 2;
}

export interface Infiltration {
  /** By active cell, since the start. */
  readonly infiltratedM: Float64Array;
  /** Takes water from `depthM` on the first `count` of `cells`, for the step that ends at `timeS`. */
  soak(depthM: Float64Array, cells: Int32Array, count: number, timeS: number): void;
  /** Takes in light rain that a dry cell has had, up to `timeS`. */
  absorb(cell: number, rainM: number, timeS: number): void;
  /** `owedM` is light rain that has fallen and has not been absorbed yet. */
  surfaceMoisture(cell: number, owedM: number, timeS: number): number;
}

export class GreenAmpt implements Infiltration {
  readonly infiltratedM: Float64Array;
  private readonly gravityM: Float64Array;
  private readonly suctionStorageM: Float64Array;

  constructor(
    private readonly soil: Soil,
    stepS: number,
  ) {
    this.infiltratedM = new Float64Array(soil.porosity.length);
    this.gravityM = soil.conductivityMPerS.map((conductivity) => conductivity * stepS);
    this.suctionStorageM = soil.suctionM.map(
      (suction, cell) => suction * (soil.porosity[cell] - soil.initialMoisture[cell]),
    );
  }

  soak(depthM: Float64Array, cells: Int32Array, count: number): void {
    const { infiltratedM, gravityM, suctionStorageM } = this;
    for (let at = 0; at < count; at++) {
      const cell = cells[at];
      const waterM = depthM[cell];
      const takenM =
        waterM <= gravityM[cell]
          ? waterM
          : Math.min(waterM, capacityM(gravityM[cell], infiltratedM[cell], suctionStorageM[cell]));
      depthM[cell] = waterM - takenM;
      infiltratedM[cell] += takenM;
    }
  }

  absorb(cell: number, rainM: number): void {
    this.infiltratedM[cell] += rainM;
  }

  /** Behind the front the soil is saturated. */
  surfaceMoisture(cell: number, owedM: number): number {
    return (this.infiltratedM[cell] + owedM > 0 ? this.soil.porosity : this.soil.initialMoisture)[cell];
  }
}
