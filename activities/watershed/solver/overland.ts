// Two-dimensional diffusive-wave flow, one axis at a time. Only cells that hold water are visited.
import type { BuiltInModel } from '../../../specs/gssha/built-in.js';
import { inverseCubeRoot, lesser, positivePart } from './arithmetic.js';
import { COURANT_LIMIT, LEVELLING_LIMIT, MOST_SUB_STEPS, subStepS, toleratedM } from './stability.js';

/** The elevation of everything off the mask. */
const WALL_M = 1e300;

export class Overland {
  /** By active cell. One more entry stands for everything off the mask. */
  readonly depthM: Float64Array;
  readonly greatestDepthM: Float64Array;
  /** The first `wetCount` are the cells that may hold water, each once. */
  readonly wet: Int32Array;
  wetCount = 0;
  /** The sub-steps a second that the last sweeps needed. */
  paceHz = 0;

  private readonly isListed: Uint8Array;
  private readonly elevationM: Float64Array;
  private readonly retentionM: Float64Array;
  /** 1 / (n dx^1.5): turns depth^(5/3) and the root of a drop into metres of depth a second. */
  private readonly conductance: Float64Array;
  /** For each axis, the two neighbours of each cell. */
  private readonly neighbours: [Int32Array, Int32Array];
  private readonly roots: Float64Array;
  /** For each wet cell and side, the flow out in metres of depth a second. */
  private readonly flows: Float64Array;
  /** The first `fastCount` are the indices in `flows` that would pass a limit in a whole step. */
  private readonly fastFaces: Int32Array;
  private fastCount = 0;
  /** For each fast face, the most that a sub-step may move. */
  private readonly caps: Float64Array;
  private readonly courantLimit: number;
  private readonly stepS: number;
  private firstAxis = 0;

  constructor({ domain, surface, clock, courantLimit = COURANT_LIMIT }: BuiltInModel) {
    const { cells, cellAt, cellSizeM, header } = domain;
    const count = cells.length;
    this.depthM = new Float64Array(count + 1);
    this.depthM.set(surface.initialDepthM ?? []);
    this.greatestDepthM = this.depthM.slice(0, count);
    this.wet = new Int32Array(count);
    this.isListed = new Uint8Array(count + 1).fill(1);
    this.elevationM = new Float64Array(count + 1).fill(WALL_M);
    this.elevationM.set(surface.elevationM);
    this.retentionM = surface.retentionM ?? new Float64Array(count);
    this.conductance = surface.roughness.map((roughness) => 1 / (roughness * cellSizeM * Math.sqrt(cellSizeM)));
    this.roots = new Float64Array(count);
    this.flows = new Float64Array(2 * count);
    this.fastFaces = new Int32Array(2 * count);
    this.caps = new Float64Array(2 * count);
    this.courantLimit = Math.min(courantLimit, COURANT_LIMIT);
    this.stepS = clock.stepS;
    this.neighbours = [new Int32Array(2 * count), new Int32Array(2 * count)];
    const orWall = (index: number): number =>
      index >= 0 && index < cellAt.length && cellAt[index] >= 0 ? cellAt[index] : count;
    cells.forEach((index, cell) => {
      const column = index % header.cols;
      this.neighbours[0][2 * cell] = orWall(column > 0 ? index - 1 : -1);
      this.neighbours[0][2 * cell + 1] = orWall(column + 1 < header.cols ? index + 1 : -1);
      this.neighbours[1][2 * cell] = orWall(index - header.cols);
      this.neighbours[1][2 * cell + 1] = orWall(index + header.cols);
    });
    this.listWetCells();
  }

  /** Adds cells that are about to get water to the list. */
  expectWater(cells: Int32Array): void {
    const { wet, isListed } = this;
    if (this.wetCount === wet.length) return;
    for (let at = 0; at < cells.length; at++) {
      if (isListed[cells[at]] === 1) continue;
      isListed[cells[at]] = 1;
      wet[this.wetCount++] = cells[at];
    }
  }

  /** Makes the list afresh, in the order of memory, which is the fastest to visit. */
  listWetCells(): void {
    const { depthM, wet, isListed } = this;
    let count = 0;
    for (let cell = 0; cell < wet.length; cell++) {
      const holdsWater = depthM[cell] > 0;
      isListed[cell] = holdsWater ? 1 : 0;
      if (holdsWater) wet[count++] = cell;
    }
    this.wetCount = count;
  }

  /** Drops the cells that have dried from the list, and notes how deep the others are. */
  endStep(): void {
    const { depthM, greatestDepthM, wet, isListed, wetCount } = this;
    let count = 0;
    for (let at = 0; at < wetCount; at++) {
      const cell = wet[at];
      if (depthM[cell] > greatestDepthM[cell]) greatestDepthM[cell] = depthM[cell];
      if (depthM[cell] > 0) wet[count++] = cell;
      else isListed[cell] = 0;
    }
    this.wetCount = count;
  }

  /** Two sweeps. Their order alternates, as in GSSHA's ADE scheme. */
  route(durationS: number): void {
    this.paceHz = 0;
    this.sweep(this.neighbours[this.firstAxis], durationS);
    this.firstAxis ^= 1;
    this.sweep(this.neighbours[this.firstAxis], durationS);
  }

  /** The flow that leaves each cell for its neighbours at this moment, in metres of depth a second. */
  outflows(): Float64Array {
    const outflows = new Float64Array(this.wet.length);
    // The roots are put back, so that asking for this output does not change the run in its last digits.
    const roots = this.roots.slice();
    for (const neighbours of this.neighbours) {
      this.findFlows(neighbours);
      for (let at = 0; at < this.wetCount; at++) outflows[this.wet[at]] += this.flows[2 * at] + this.flows[2 * at + 1];
    }
    this.roots.set(roots);
    return outflows;
  }

  private sweep(neighbours: Int32Array, durationS: number): void {
    for (let remainingS = durationS; remainingS > 0 && this.wetCount > 0;) {
      this.findFlows(neighbours);
      const paceHz = this.findCaps(neighbours);
      if (paceHz > this.paceHz) this.paceHz = paceHz;
      const stepS = subStepS(remainingS, paceHz, this.stepS / MOST_SUB_STEPS);
      this.applyCaps(stepS);
      this.move(neighbours, stepS);
      remainingS -= stepS;
    }
  }

  /**
   * Each wet cell gives to its lower neighbours. This is most of a run's time, so it avoids branches on the lie of the
   * land, which a processor cannot predict, and leaves the few faces that are near a limit to `findCaps`.
   */
  private findFlows(neighbours: Int32Array): void {
    const { depthM, elevationM, retentionM, conductance, roots, flows, wet, wetCount, fastFaces } = this;
    const travelHz = this.courantLimit / this.stepS;
    const levellingHz = LEVELLING_LIMIT / this.stepS;
    let fastCount = 0;
    for (let at = 0; at < wetCount; at++) {
      const cell = wet[at];
      const mobileM = depthM[cell] - retentionM[cell];
      if (!(mobileM > 0)) {
        flows[2 * at] = flows[2 * at + 1] = 0;
        continue;
      }
      const levelM = elevationM[cell] + depthM[cell];
      const before = neighbours[2 * cell];
      const after = neighbours[2 * cell + 1];
      const dropBeforeM = positivePart(levelM - elevationM[before] - depthM[before]);
      const dropAfterM = positivePart(levelM - elevationM[after] - depthM[after]);
      const conveyance = conductance[cell] * mobileM * mobileM * inverseCubeRoot(mobileM, roots, cell);
      const flowBefore = conveyance * Math.sqrt(dropBeforeM);
      const flowAfter = conveyance * Math.sqrt(dropAfterM);
      flows[2 * at] = flowBefore;
      flows[2 * at + 1] = flowAfter;
      if (flowBefore > travelHz * mobileM || flowBefore > levellingHz * dropBeforeM) fastFaces[fastCount++] = 2 * at;
      if (flowAfter > travelHz * mobileM || flowAfter > levellingHz * dropAfterM) fastFaces[fastCount++] = 2 * at + 1;
    }
    this.fastCount = fastCount;
  }

  /** Returns the sub-steps a second that the fast faces need. */
  private findCaps(neighbours: Int32Array): number {
    const { depthM, elevationM, retentionM, flows, caps, wet, fastFaces, fastCount } = this;
    let paceHz = 0;
    for (let at = 0; at < fastCount; at++) {
      const face = fastFaces[at];
      const cell = wet[face >> 1];
      const other = neighbours[2 * cell + (face & 1)];
      const mobileM = depthM[cell] - retentionM[cell];
      const dropM = elevationM[cell] + depthM[cell] - elevationM[other] - depthM[other];
      const travelM = this.courantLimit * mobileM;
      const mostM = lesser(travelM, toleratedM(dropM, elevationM[cell] - elevationM[other], mobileM));
      caps[at] = lesser(travelM, LEVELLING_LIMIT * dropM);
      if (flows[face] > paceHz * mostM) paceHz = flows[face] / mostM;
    }
    return paceHz;
  }

  private applyCaps(stepS: number): void {
    const { flows, caps, fastFaces, fastCount } = this;
    for (let at = 0; at < fastCount; at++) flows[fastFaces[at]] = lesser(flows[fastFaces[at]], caps[at] / stepS);
  }

  private move(neighbours: Int32Array, stepS: number): void {
    const { depthM, flows, wet, isListed, wetCount } = this;
    let count = wetCount;
    for (let at = 0; at < wetCount; at++) {
      const cell = wet[at];
      const before = neighbours[2 * cell];
      const after = neighbours[2 * cell + 1];
      const toBeforeM = flows[2 * at] * stepS;
      const toAfterM = flows[2 * at + 1] * stepS;
      depthM[cell] -= toBeforeM + toAfterM;
      depthM[before] += toBeforeM;
      depthM[after] += toAfterM;
      if (isListed[before] === 0 && toBeforeM > 0) {
        isListed[before] = 1;
        wet[count++] = before;
      }
      if (isListed[after] === 0 && toAfterM > 0) {
        isListed[after] = 1;
        wet[count++] = after;
      }
    }
    this.wetCount = count;
  }
}
