// A rainfall-runoff model of two stores. It knows nothing of headrace.
// Usage: node bucket.mjs CAPACITY_MM RECESSION_PER_DAY, with weather.csv and bucket.json here; writes flow.csv.
import { readFileSync, writeFileSync } from 'node:fs';

const [capacityMm, recessionPerDay] = process.argv.slice(2).map(Number);
const { quickShare } = JSON.parse(readFileSync('bucket.json', 'utf8'));
const days = readFileSync('weather.csv', 'utf8').trim().split('\n').slice(1);

let soilMm = capacityMm / 2;
let groundMm = 0;
const rows = days.map((day) => {
  const [date, rainMm, evaporationMm] = day.split(',');
  const excessMm = Number(rainMm) * Math.min(1, soilMm / capacityMm) ** 2;
  soilMm += Number(rainMm) - excessMm;
  soilMm -= Number(evaporationMm) * Math.min(1, soilMm / capacityMm);
  groundMm += (1 - quickShare) * excessMm;
  const baseMm = recessionPerDay * groundMm;
  groundMm -= baseMm;
  return `${date},${quickShare * excessMm + baseMm}`;
});
writeFileSync('flow.csv', ['date,flow', ...rows, ''].join('\n'));
