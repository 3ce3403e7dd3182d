// Time series at the outlet and the gauges, their peaks and volumes, and the OPTIMIZE file.
import { CUBIC_FEET, fixed, julianDate } from '../../../specs/gssha/layout.js';
import type { Project } from '../../../specs/gssha/project.js';
import type { EventResult, Hydrographs, PeakAndVolume } from '../forward-run.js';
import type { Simulation } from '../solver/simulation.js';
import type { Recorder, Sink, Sinks } from './sinks.js';

export class HydrographRecorder implements Recorder {
  readonly hydrographs: Hydrographs;
  private readonly reaches: number[];
  private readonly gaugePeaksCms: number[];
  private readonly inFeet: boolean;
  private readonly julian: boolean;
  private readonly outletSink: Sink | undefined;
  private readonly gaugeSink: Sink | undefined;
  private readonly depthSink: Sink | undefined;
  private readonly moistureSink: Sink | undefined;

  constructor(
    private readonly simulation: Simulation,
    project: Project,
    private readonly sinks: Sinks,
  ) {
    this.reaches = simulation.model.network?.gauges.map(({ reach }) => reach) ?? [];
    this.gaugePeaksCms = this.reaches.map(() => 0);
    this.hydrographs = { minutes: [], outlet: [], gauges: this.reaches.map(() => []) };
    this.inFeet = project.has('QOUT_CFS');
    this.julian = project.has('STRICT_JULIAN_DATE');
    this.outletSink = sinks.open('OUTLET_HYDRO');
    this.gaugeSink = sinks.open('OUT_HYD_LOCATION');
    this.depthSink = sinks.open('OUT_DEP_LOCATION');
    this.moistureSink = sinks.open('OUT_THETA_LOCATION');
  }

  get event(): EventResult {
    const { simulation, reaches, gaugePeaksCms } = this;
    const factor = this.inFeet ? CUBIC_FEET.optimize : 1;
    const pair = (peakCms: number, volumeM3 = 0): PeakAndVolume => ({
      peak: peakCms * factor,
      volume: volumeM3 * factor,
    });
    return {
      outlet: pair(simulation.peak.cms, simulation.dischargedM3),
      gauges: reaches.map((reach, gauge) => pair(gaugePeaksCms[gauge], simulation.channels?.passedM3[reach])),
    };
  }

  sample(): void {
    const { simulation, reaches, gaugePeaksCms } = this;
    for (let gauge = 0; gauge < reaches.length; gauge++) {
      gaugePeaksCms[gauge] = Math.max(gaugePeaksCms[gauge], simulation.channels?.dischargeCms(reaches[gauge]) ?? 0);
    }
    if (simulation.step % simulation.model.clock.stepsPerRow === 0) this.addRow();
  }

  finish(): void {
    this.sinks.write('OPTIMIZE', () => {
      const { outlet, gauges } = this.event;
      const pairs = [outlet, ...gauges].map(
        ({ peak, volume }) => ` ${fixed(peak, 8, this.inFeet ? 2 : 3)} ${fixed(volume, 16, 4)}`,
      );
      return [`1 ${pairs.join('')}`, `2 ${fixed(outlet.volume, 13, 6)}`];
    });
  }

  private addRow(): void {
    const { simulation, hydrographs, reaches } = this;
    const { channels, ground, model, timeS } = simulation;
    const factor = this.inFeet ? CUBIC_FEET.hydrograph : 1;
    const outlet = simulation.outletCms * factor;
    const gauges = reaches.map((reach) => (channels?.dischargeCms(reach) ?? 0) * factor);
    hydrographs.minutes.push(timeS / 60);
    hydrographs.outlet.push(outlet);
    gauges.forEach((flow, gauge) => hydrographs.gauges[gauge].push(flow));

    const time = this.julian ? julianDate(model.storm.startMs + timeS * 1_000) : timeS / 60;
    const row = (values: number[]): string[] => [
      `${fixed(time, 14, 8)} ${values.map((value) => `${fixed(value, 16, 8)} `).join('')}`,
    ];
    this.outletSink?.writeLines([`${fixed(time, 8, this.julian ? 8 : 2)} ${fixed(outlet, 16, this.inFeet ? 3 : 8)}`]);
    this.gaugeSink?.writeLines(row(gauges));
    this.depthSink?.writeLines(row(reaches.map((reach) => channels?.depthM[reach] ?? 0)));
    this.moistureSink?.writeLines(row(model.moistureCells.map((cell) => ground.surfaceMoisture(cell))));
  }
}
