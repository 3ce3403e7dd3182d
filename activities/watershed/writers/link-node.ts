// Link/node datasets: a value for every reach.
import { fixed } from '../../../specs/gssha/layout.js';
import type { Network } from '../../../specs/gssha/network.js';
import type { Channels } from '../solver/channels.js';
import type { Simulation } from '../solver/simulation.js';
import type { Recorder, Sinks } from './sinks.js';

interface Quantity {
  title: string;
  of(channels: Channels, reach: number): number;
}

const DEPTH: Quantity = { title: 'DEPTH', of: ({ depthM }, reach) => depthM[reach] };
const FLOW: Quantity = { title: 'FLOW', of: (channels, reach) => channels.dischargeCms(reach) };
const SERIES: Record<string, Quantity> = {
  CHAN_DEPTH: DEPTH,
  CHAN_DISCHARGE: FLOW,
  CHAN_STAGE: { title: 'STAGE', of: ({ bedM, depthM }, reach) => bedM[reach] + depthM[reach] },
  CHAN_VELOCITY: {
    title: 'VELOCITY',
    of: (channels, reach) =>
      channels.volumeM3[reach] > 0
        ? (channels.dischargeCms(reach) * channels.lengthM[reach]) / channels.volumeM3[reach]
        : 0,
  },
};
const HOT_START_DECIMALS = 10;

export function linkNodeRecorder(simulation: Simulation, network: Network, channels: Channels, sinks: Sinks): Recorder {
  const { clock, storm } = simulation.model;
  const header = ({ title }: Quantity, frames: number): string[] => {
    const start = new Date(storm.startMs);
    const [day, month, year] = [start.getUTCDate(), start.getUTCMonth() + 1, start.getUTCFullYear()];
    const time = [start.getUTCHours(), start.getUTCMinutes(), start.getUTCSeconds()].map((part) => fixed(part, 2, 0));
    return [
      `GSSHA_LINKNODE_STREAM_${title}`,
      `NUM_LINKS     ${network.links.length}`,
      `TIME_STEP     ${Number(((clock.stepsPerRow * clock.stepS) / 60).toFixed(4))}`,
      `NUM_TS        ${frames}`,
      `START_TIME    ${fixed(day, 2, 0)} ${fixed(month, 2, 0)} ${fixed(year, 4, 0)} ${time.join(' ')}`,
    ];
  };
  const frame = (quantity: Quantity, number: number, decimals = 5): string[] => [
    `TS    ${number}`,
    ...network.links.map((_link, link) => {
      const [first, end] = network.firstReach.slice(link, link + 2);
      let text = `${end - first}   `;
      for (let reach = first; reach < end; reach++) text += `1  ${quantity.of(channels, reach).toFixed(decimals)}   `;
      return text;
    }),
    '',
  ];
  const series = Object.entries(SERIES).flatMap(([card, quantity]) => {
    const sink = sinks.open(card);
    sink?.writeLines(header(quantity, Math.floor(simulation.stepCount / clock.stepsPerRow)));
    return sink ? [{ sink, quantity }] : [];
  });
  const writeOnce = (card: string, quantity: Quantity, decimals?: number, suffix?: string): void =>
    sinks.write(card, () => [...header(quantity, 1), ...frame(quantity, 0, decimals)], suffix);
  return {
    sample() {
      if (simulation.step % clock.stepsPerRow !== 0) return;
      for (const { sink, quantity } of series) sink.writeLines(frame(quantity, simulation.step / clock.stepsPerRow));
    },
    finish() {
      writeOnce('FLOOD_STREAM', { title: 'DEPTH', of: ({ greatestDepthM }, reach) => greatestDepthM[reach] });
      writeOnce('WRITE_CHAN_HOTSTART', DEPTH, HOT_START_DECIMALS, '.dht');
      writeOnce('WRITE_CHAN_HOTSTART', FLOW, HOT_START_DECIMALS, '.qht');
    },
  };
}
