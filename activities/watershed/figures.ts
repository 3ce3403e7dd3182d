import type { Figure } from '../state/records.js';
import type { CompletedRun } from './forward-run.js';

export function unitsOf({ flowUnit }: CompletedRun): { flow: string; volume: string } {
  return flowUnit === 'ft3/s' ? { flow: 'ft³/s', volume: 'ft³' } : { flow: 'm³/s', volume: 'm³' };
}

/** Over all events. */
export function outletTotals({ events }: CompletedRun): { peak: number; volume: number } {
  return {
    peak: events.reduce((most, { outlet }) => Math.max(most, outlet.peak), 0),
    volume: events.reduce((sum, { outlet }) => sum + outlet.volume, 0),
  };
}

export function runFigures(run: CompletedRun): Figure[] {
  const [{ flow, volume }, totals] = [unitsOf(run), outletTotals(run)];
  return [
    { label: `Peak discharge, ${flow}`, value: totals.peak },
    { label: `Runoff volume, ${volume}`, value: totals.volume },
    { label: 'Mass error, %', value: Math.abs(run.balance.errorPercent).toFixed(6) },
  ];
}
