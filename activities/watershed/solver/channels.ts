// Explicit diffusive-wave routing in a network of trapezoid reaches.
import type { Network } from '../../../specs/gssha/network.js';
import { greater, inverseCubeRoot, lesser } from './arithmetic.js';
import { COURANT_LIMIT, LEVELLING_LIMIT, MOST_SUB_STEPS, subStepS, toleratedM } from './stability.js';

const OUTLET = -1;

const clamp = (value: number, size: number): number => greater(-size, lesser(value, size));

export class Channels {
  /** By reach. */
  readonly volumeM3: Float64Array;
  readonly depthM: Float64Array;
  /** At the middle of the reach. */
  readonly bedM: Float64Array;
  readonly lengthM: Float64Array;
  /** What has left each reach downstream since the start. */
  readonly passedM3: Float64Array;
  /** The reaches that end at the outlet. */
  readonly outlets: number[] = [];
  readonly greatestDepthM: Float64Array;

  /** What the banks gave each reach in this step; `route` takes it in. */
  private readonly inflowM3: Float64Array;
  private hasInflow = false;
  private readonly next: Int32Array;
  private readonly bottomWidthM: Float64Array;
  private readonly sideSlope: Float64Array;
  /** Wetted perimeter gained by a metre of depth. */
  private readonly sideLength: Float64Array;
  private readonly roughness: Float64Array;
  /** The bed's fall along a reach that ends at the outlet. */
  private readonly fallM: Float64Array;
  /** A R^(2/3) / n. */
  private readonly conveyance: Float64Array;
  /** Below 1 at a junction, where more than two faces draw on one reach. */
  private readonly faceShare: Float64Array;
  private readonly surfaceM2: Float64Array;
  private readonly roots: Float64Array;
  private readonly flowsCms: Float64Array;
  private readonly capsM3: Float64Array;
  /** In the last sub-step. */
  private readonly movedM3: Float64Array;
  private readonly courantLimit: number;
  /** The sub-steps a second that the present flows need. */
  private paceHz: number;
  private lastSubStepS = 0;

  constructor({ links, firstReach }: Network, courantLimit = COURANT_LIMIT, initialDepthsM: number[] = []) {
    const count = firstReach[links.length];
    const array = (): Float64Array => new Float64Array(count);
    this.volumeM3 = array();
    this.depthM = array();
    this.bedM = array();
    this.lengthM = array();
    this.passedM3 = array();
    this.inflowM3 = array();
    this.greatestDepthM = array();
    this.next = new Int32Array(count);
    this.bottomWidthM = array();
    this.sideSlope = array();
    this.sideLength = array();
    this.roughness = array();
    this.fallM = array();
    this.conveyance = array();
    this.surfaceM2 = array();
    this.roots = array();
    this.flowsCms = array();
    this.capsM3 = array();
    this.movedM3 = array();
    this.courantLimit = Math.min(courantLimit, COURANT_LIMIT);
    links.forEach(({ bedsM, sections, reachLengthM, downstream }, link) => {
      for (let node = 0; node < bedsM.length - 1; node++) {
        const reach = firstReach[link] + node;
        const { bottomWidthM, sideSlope, roughness } = sections[node];
        const depthM = initialDepthsM[reach] ?? 0;
        const afterLink = downstream === 0 ? OUTLET : firstReach[downstream - 1];
        this.next[reach] = node < bedsM.length - 2 ? reach + 1 : afterLink;
        if (this.next[reach] === OUTLET) this.outlets.push(reach);
        this.bedM[reach] = (bedsM[node] + bedsM[node + 1]) / 2;
        this.fallM[reach] = bedsM[node] - bedsM[node + 1];
        this.lengthM[reach] = reachLengthM;
        this.bottomWidthM[reach] = bottomWidthM;
        this.sideSlope[reach] = sideSlope;
        this.sideLength[reach] = 2 * Math.hypot(1, sideSlope);
        this.roughness[reach] = roughness;
        this.volumeM3[reach] = (bottomWidthM + sideSlope * depthM) * depthM * reachLengthM;
      }
    });
    const faces = array().fill(1);
    for (const other of this.next) if (other !== OUTLET) faces[other]++;
    this.faceShare = faces.map((faceCount) => Math.min(1, 2 / faceCount));
    this.measure();
    this.paceHz = this.findFlows();
  }

  /** The flow out of a reach: like GSSHA, the mean of that at the start and the end of the last sub-step. */
  dischargeCms(reach: number): number {
    const mostCms = this.capsM3[reach] / this.lastSubStepS;
    const nowCms = this.next[reach] === OUTLET ? this.flowsCms[reach] : clamp(this.flowsCms[reach], mostCms);
    return this.lastSubStepS === 0 ? this.flowsCms[reach] : (nowCms + this.movedM3[reach] / this.lastSubStepS) / 2;
  }

  addInflow(reach: number, volumeM3: number): void {
    this.inflowM3[reach] += volumeM3;
    this.hasInflow = true;
  }

  /** Returns the volume that left by the outlet. */
  route(durationS: number): number {
    const { volumeM3, inflowM3, passedM3, flowsCms, capsM3, next } = this;
    if (this.paceHz === 0 && !this.hasInflow) {
      this.movedM3.fill(0);
      return 0;
    }
    let dischargedM3 = 0;
    for (let remainingS = durationS; remainingS > 0;) {
      const stepS = subStepS(remainingS, this.paceHz, durationS / MOST_SUB_STEPS);
      const share = stepS / durationS;
      for (let reach = 0; reach < next.length; reach++) {
        const movedM3 = clamp(flowsCms[reach] * stepS, capsM3[reach]);
        volumeM3[reach] += inflowM3[reach] * share - movedM3;
        this.movedM3[reach] = movedM3;
        passedM3[reach] += movedM3;
        if (next[reach] === OUTLET) dischargedM3 += movedM3;
        else volumeM3[next[reach]] += movedM3;
      }
      this.measure();
      this.paceHz = this.findFlows();
      this.lastSubStepS = stepS;
      remainingS -= stepS;
    }
    inflowM3.fill(0);
    this.hasInflow = false;
    return dischargedM3;
  }

  /** Depth, conveyance and water surface from each reach's volume. */
  private measure(): void {
    const { volumeM3, lengthM, bottomWidthM, sideSlope, sideLength, roughness, roots } = this;
    const { depthM, greatestDepthM, conveyance, surfaceM2 } = this;
    for (let reach = 0; reach < volumeM3.length; reach++) {
      const areaM2 = volumeM3[reach] / lengthM[reach];
      const widthM = bottomWidthM[reach];
      if (!(areaM2 > 0)) {
        depthM[reach] = conveyance[reach] = 0;
        surfaceM2[reach] = widthM * lengthM[reach];
        continue;
      }
      const topWidthM = Math.sqrt(widthM * widthM + 4 * sideSlope[reach] * areaM2);
      const depth = (2 * areaM2) / (widthM + topWidthM);
      const radiusM = areaM2 / (widthM + sideLength[reach] * depth);
      depthM[reach] = depth;
      if (depth > greatestDepthM[reach]) greatestDepthM[reach] = depth;
      surfaceM2[reach] = topWidthM * lengthM[reach];
      conveyance[reach] = (areaM2 * radiusM * inverseCubeRoot(radiusM, roots, reach)) / roughness[reach];
    }
  }

  /** The flow from each reach to the next. Returns the sub-steps a second that these flows need. */
  private findFlows(): number {
    const { next, bedM, depthM, fallM, lengthM, conveyance, surfaceM2, volumeM3, faceShare } = this;
    const { flowsCms, capsM3, courantLimit } = this;
    let paceHz = 0;
    for (let reach = 0; reach < next.length; reach++) {
      const other = next[reach];
      const dropM = other === OUTLET ? fallM[reach] : bedM[reach] + depthM[reach] - bedM[other] - depthM[other];
      const giver = dropM >= 0 ? reach : other;
      const flowCms = conveyance[giver] * Math.sqrt(Math.abs(dropM) / lengthM[reach]);
      // Only backflow can leave a reach by several faces.
      const travelM3 = courantLimit * volumeM3[giver] * (dropM >= 0 ? 1 : faceShare[giver]);
      // A dry V-shaped reach has no surface, and must still take water in.
      const levelledM2 =
        other === OUTLET
          ? 0
          : greater(lesser(surfaceM2[reach], surfaceM2[other] * faceShare[other]), surfaceM2[giver] / 4);
      const capM3 = other === OUTLET ? travelM3 : lesser(travelM3, LEVELLING_LIMIT * Math.abs(dropM) * levelledM2);
      flowsCms[reach] = dropM >= 0 ? flowCms : -flowCms;
      capsM3[reach] = capM3;
      if (flowCms <= paceHz * capM3) continue;
      const bedDropM = other === OUTLET ? 0 : Math.sign(dropM) * (bedM[reach] - bedM[other]);
      const mostM3 =
        other === OUTLET
          ? travelM3
          : lesser(travelM3, toleratedM(Math.abs(dropM), bedDropM, depthM[giver]) * levelledM2);
      if (flowCms > paceHz * mostM3 && mostM3 > 0) paceHz = flowCms / mostM3;
    }
    return paceHz;
  }
}
