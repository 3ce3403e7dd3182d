// One event on one watershed, a step at a time: rain, interception, infiltration, overland flow, then channels.
import type { BuiltInModel } from '../../../specs/gssha/built-in.js';
import type { WaterBalance } from '../forward-run.js';
import { sumOf } from './arithmetic.js';
import { Channels } from './channels.js';
import { Ground } from './ground.js';
import { Overland } from './overland.js';
import { COURANT_LIMIT, MOST_SUB_STEPS } from './stability.js';

/** Of a broad-crested weir, in m^0.5/s. A stream cell spills over both banks. */
const WEIR_COEFFICIENT = 1.705;

/** A sweep may divide itself this far. Beyond it, both axes and the outflow take turns in shorter parts. */
const SUB_STEPS_PER_SWEEP = 2;
const STEPS_PER_RELISTING = 64;
/** Runoff is over when the outflow and the water in the channels are below this share of the peak and the volume. */
const SPENT_SHARE = 0.001;

const outflowCms = (channels: Channels): number =>
  channels.outlets.reduce((sum, reach) => sum + channels.dischargeCms(reach), 0);

export class Simulation {
  step = 0;
  readonly stepCount: number;
  outletCms = 0;
  readonly peak = { cms: 0, timeS: 0 };
  readonly overland: Overland;
  readonly channels: Channels | undefined;
  readonly ground: Ground;
  readonly cellAreaM2: number;
  readonly initial: { surfaceM3: number; channelsM3: number };
  /** Since the start: from the land into channels, and out by the outlet. */
  lateralM3 = 0;
  dischargedM3 = 0;

  private readonly banks: { cells: Int32Array; reaches: Int32Array; weirs: Float64Array; shares: Float64Array };
  private outletPaceHz = 0;

  constructor(readonly model: BuiltInModel) {
    const { domain, clock, network } = model;
    this.stepCount = Math.ceil(clock.durationS / clock.stepS - 1e-9);
    this.cellAreaM2 = domain.cellSizeM ** 2;
    this.overland = new Overland(model);
    this.channels = network && new Channels(network, model.courantLimit, model.initialChannelDepthsM);
    this.ground = new Ground(model);
    this.initial = this.stored();
    if (this.channels) this.outletCms = outflowCms(this.channels);
    const banks = network?.banks.filter(({ lengthM }) => lengthM > 0) ?? [];
    const lengthsM = new Map<number, number>();
    for (const { cell, lengthM } of banks) lengthsM.set(cell, (lengthsM.get(cell) ?? 0) + lengthM);
    this.banks = {
      cells: Int32Array.from(banks, ({ cell }) => cell),
      reaches: Int32Array.from(banks, ({ reach }) => reach),
      weirs: Float64Array.from(banks, ({ lengthM }) => (2 * WEIR_COEFFICIENT * lengthM) / this.cellAreaM2),
      shares: Float64Array.from(banks, ({ cell, lengthM }) => lengthM / (lengthsM.get(cell) ?? lengthM)),
    };
  }

  get timeS(): number {
    return this.step * this.model.clock.stepS;
  }

  /** Like GSSHA, a run with channels ends early once the rain is over, the land is dry and the channels have drained. */
  get runoffIsOver(): boolean {
    const { channels, overland, ground } = this;
    if (!channels || overland.wetCount > 0 || this.timeS < ground.rainfall.endS) return false;
    return this.outletCms < SPENT_SHARE * this.peak.cms && sumOf(channels.volumeM3) < SPENT_SHARE * this.dischargedM3;
  }

  advance(): void {
    const { overland, channels } = this;
    const { stepS } = this.model.clock;
    this.step++;
    if (this.step % STEPS_PER_RELISTING === 0) overland.listWetCells();
    this.ground.receive(overland, this.step);

    const paceHz = Math.max(overland.paceHz / SUB_STEPS_PER_SWEEP, this.outletPaceHz);
    const parts = Math.min(MOST_SUB_STEPS, Math.max(1, Math.ceil(stepS * paceHz)));
    let dischargedM3 = 0;
    for (let part = 0; part < parts; part++) {
      overland.route(stepS / parts);
      if (!channels) dischargedM3 += this.drainOutlet(stepS / parts);
      else if (overland.wetCount > 0) this.spillIntoChannels(channels, stepS / parts);
    }
    if (channels) dischargedM3 = channels.route(stepS);
    overland.endStep();
    this.outletCms = channels ? outflowCms(channels) : dischargedM3 / stepS;
    this.dischargedM3 += dischargedM3;
    if (this.outletCms > this.peak.cms) [this.peak.cms, this.peak.timeS] = [this.outletCms, this.timeS];
  }

  /** What leaves each cell overland at this moment. */
  cellDischargesCms(): Float64Array {
    const discharges = this.overland.outflows().map((rateMPerS) => rateMPerS * this.cellAreaM2);
    if (this.model.outlet) discharges[this.model.outlet.cell] += this.outletCms;
    return discharges;
  }

  stored(): { surfaceM3: number; channelsM3: number } {
    return {
      surfaceM3: sumOf(this.overland.depthM) * this.cellAreaM2,
      channelsM3: this.channels ? sumOf(this.channels.volumeM3) : 0,
    };
  }

  balance(): WaterBalance {
    const { surfaceM3, channelsM3 } = this.stored();
    const initialM3 = this.initial.surfaceM3 + this.initial.channelsM3;
    const [rainM3, interceptedM3] = [this.ground.rainM * this.cellAreaM2, this.ground.interceptedM * this.cellAreaM2];
    const infiltratedM3 = sumOf(this.ground.infiltratedM()) * this.cellAreaM2;
    const { dischargedM3 } = this;
    const [inM3, outM3] = [initialM3 + rainM3, interceptedM3 + infiltratedM3 + dischargedM3 + surfaceM3 + channelsM3];
    const errorPercent = inM3 === 0 ? 0 : (100 * (outM3 - inM3)) / inM3;
    return {
      initialM3,
      rainM3,
      interceptedM3,
      infiltratedM3,
      dischargedM3,
      onSurfaceM3: surfaceM3,
      inChannelsM3: channelsM3,
      errorPercent,
    };
  }

  /** Normal flow on OUTSLOPE. Retention does not hold back the outlet cell's water. */
  private drainOutlet(durationS: number): number {
    const { outlet, surface, domain, courantLimit = COURANT_LIMIT } = this.model;
    if (!outlet) return 0;
    const depthM = this.overland.depthM[outlet.cell];
    const sharePerS =
      (Math.sqrt(outlet.slope) * Math.cbrt(depthM * depthM)) / (surface.roughness[outlet.cell] * domain.cellSizeM);
    this.outletPaceHz = sharePerS / Math.min(courantLimit, COURANT_LIMIT);
    const drainedM = depthM * Math.min(1, sharePerS * durationS);
    this.overland.depthM[outlet.cell] -= drainedM;
    return drainedM * this.cellAreaM2;
  }

  private spillIntoChannels(channels: Channels, durationS: number): void {
    const { depthM, greatestDepthM } = this.overland;
    const { cells, reaches, weirs, shares } = this.banks;
    let startM = 0;
    for (let bank = 0; bank < cells.length; bank++) {
      const cell = cells[bank];
      if (bank === 0 || cells[bank - 1] !== cell) startM = depthM[cell];
      if (startM <= 0) continue;
      // GSSHA's flood grid has a stream cell's depth before it spills.
      if (startM > greatestDepthM[cell]) greatestDepthM[cell] = startM;
      const spilledM = Math.min(
        depthM[cell],
        startM * Math.min(shares[bank], weirs[bank] * Math.sqrt(startM) * durationS),
      );
      depthM[cell] -= spilledM;
      channels.addInflow(reaches[bank], spilledM * this.cellAreaM2);
      this.lateralM3 += spilledM * this.cellAreaM2;
    }
  }
}
