// The cost of GSSHA's -c and -m modes: weighted relative errors of each event's peak and volume.
import type { EventsObjective } from '../../../compiler/calibration/kinds.js';
import { sum } from '../../../numerics/optimisers/method.js';
import { UserError } from '../../../specs/shared/diagnostics.js';
import { countOf } from '../../report/figures.js';
import type { EventResult, PeakAndVolume } from '../../watershed/forward-run.js';
import type { Pair } from './model.js';

const NO_FLOW: PeakAndVolume = { peak: 0, volume: 0 };

function sitesOf(event: EventResult, sediment: boolean): PeakAndVolume[] {
  if (!sediment) return [event.outlet, ...event.gauges];
  if (!event.sediment) throw new UserError('no-sediment', 'the project has OPTIMIZE_SED, but the run gave no sediment');
  return [event.sediment, ...event.gauges.map((_gauge, index) => event.sedimentGauges?.[index] ?? NO_FLOW)];
}

/** Peak, then volume, of each observed record. Throws a UserError if the run lacks a record that has weight. */
export function pairEvents({ observed, sediment }: EventsObjective, events: EventResult[]): Pair[] {
  const sites = events.flatMap((event) => sitesOf(event, sediment));
  const perEvent = 1 + (events.at(0)?.gauges.length ?? 0);
  const { records } = observed;
  return records.flatMap(({ peak, volume }, record) => {
    const [event, site] = [Math.floor(record / perEvent) + 1, record % perEvent];
    if (record >= sites.length && peak.weight + volume.weight > 0)
      throw new UserError(
        'records-differ',
        `event ${event} was observed, but the run has ${countOf(events.length, 'event')}`,
      );
    const place = `Event ${event}, ${site === 0 ? 'outlet' : `gauge ${site}`}`;
    const simulated = sites.at(record) ?? NO_FLOW;
    return [
      { name: `${place}: peak`, observed: peak.value, simulated: simulated.peak, weight: peak.weight },
      { name: `${place}: volume`, observed: volume.value, simulated: simulated.volume, weight: volume.weight },
    ];
  });
}

/** Where nothing was observed, the error is absolute. */
export function eventCost(pairs: Pair[]): number {
  return sum(
    pairs
      .filter(({ weight }) => weight > 0)
      .map(({ observed, simulated, weight }) => (weight * Math.abs(simulated - observed)) / (observed || 1)),
  );
}
