#!/usr/bin/env node
// Stands in for GSSHA: replays the outputs in RECORDED (a path without extension), and misbehaves as FAULT says.
import { spawn } from 'node:child_process';
import * as fs from 'node:fs';

const { RECORDED, FAULT, SEEN, PIDS } = process.env;
const project = fs.readFileSync(process.argv[2], 'utf8');
const names = fs.readdirSync('.');

if (SEEN) {
  const files = Object.fromEntries(names.map((name) => [name, fs.readFileSync(name, 'latin1')]));
  const inodes = Object.fromEntries(names.map((name) => [name, fs.statSync(name).ino]));
  fs.appendFileSync(
    SEEN,
    `${JSON.stringify({ folder: process.cwd(), files, inodes, threads: process.env.OMP_NUM_THREADS })}\n`,
  );
}

function replay(change = (text) => text) {
  const extensions = {
    SUMMARY: 'sum',
    OUTLET_HYDRO: 'otl',
    OUT_HYD_LOCATION: 'ohl',
    OPTIMIZE: 'opt',
    OUTLET_SED_FLUX: 'osf',
    FLOOD_GRID: 'gfl',
  };
  for (const [card, extension] of Object.entries(extensions)) {
    const name = new RegExp(`^${card}\\s+"(.*)"`, 'm').exec(project)?.[1];
    const recorded = `${RECORDED}.${extension}`;
    if (name && fs.existsSync(recorded)) fs.writeFileSync(name, change(fs.readFileSync(recorded, 'latin1'), extension));
  }
  for (const scratch of ['maskmap', 'out_time.out']) fs.writeFileSync(scratch, 'scratch');
}

const only = (wanted, change) => () => replay((text, extension) => (extension === wanted ? change(text) : text));

const FAULTS = {
  silent() {},
  complains: () =>
    console.log('Error: Unable to open elevation data file.\n  (File: absent.ele)\n0: Run time:   0.15(s)'),
  stops() {
    only('sum', (text) => text.slice(0, text.indexOf('SIMULATION TOTALS')))();
    console.log('Overland Manning n=0 at grid cell 1.  Program terminating.');
  },
  'crashes on exit'() {
    replay();
    process.kill(process.pid, 'SIGKILL');
  },
  'waits for a key'() {
    fs.readFileSync(0);
    process.exit(3);
  },
  nan: only('otl', (text) => text.replace(/0\.00002104/, '1.#QNAN000')),
  'cut short': only('otl', (text) => `${text}  224.00`),
  'no hydrograph': only('otl', () => ''),
  leaks: only('sum', (text) => text.replace(/(mass conservation error:\s+)\S+/, '$178.298570')),
  'leaks a little': only('sum', (text) => text.replace(/(mass conservation error:\s+)\S+/, '$1-2.500000')),
  'spoils inputs'() {
    replay();
    for (const name of names) fs.writeFileSync(name, 'x'.repeat(fs.statSync(name).size));
  },
  'adds files'() {
    replay();
    for (const name of ['sand_flux.dat', 'sed.osf.conc']) fs.writeFileSync(name, name);
  },
  hangs() {
    process.on('SIGTERM', () => undefined);
    const child = spawn('sleep', ['600'], { stdio: 'ignore' });
    fs.writeFileSync(PIDS, `${process.pid} ${child.pid}`);
  },
};

(FAULTS[FAULT] ?? replay)();
