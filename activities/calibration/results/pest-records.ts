// What GSSHA's -slm, -ms, -tr and -mlsl modes write. The results in them are the best run's, not the last search's.
import type { PestObjective } from '../../../compiler/calibration/kinds.js';
import type { DescentsState } from '../../../numerics/optimisers/descents.js';
import type { LocalSearch } from '../../../numerics/optimisers/local-search.js';
import { methodTitle } from '../../../specs/calibration/search.js';
import { inputValues } from '../../../specs/calibration/pst-parameters.js';
import { capitalExponent, fixed } from './c-format.js';
import type { Findings } from './findings.js';

/** Six decimals, as in GSSHA, unless those would hide a small value. */
const plain = (value: number): string =>
  value !== 0 && Math.abs(value) < 1e-3 ? capitalExponent(value) : fixed(value, 6);
const title = (text: string): string[] => ['', `${' '.repeat(24)}${text}`, ''];

export class PestRecords {
  private readonly names: string[];

  constructor(
    private readonly findings: Findings,
    private readonly state: DescentsState,
    private readonly objective: PestObjective,
    private readonly caseName: string,
  ) {
    this.names = findings.settings.parameters.map(({ name }) => name);
  }

  /** case.par */
  parameters(): string[] {
    const { inputs } = this.objective;
    return inputValues(inputs, this.findings.best.point).map(plain);
  }

  /** jac.txt: a row for each observation. */
  jacobian(): string[] {
    const columns = this.findings.descent?.search.jacobian ?? [[]];
    return columns[0].map((_first, row) => columns.map((column) => `${plain(column[row])}\t`).join(''));
  }

  /** parameters.prn */
  starts(): string[] {
    return this.state.searches.map(({ origin }) =>
      this.pointAt(origin)
        .map((value) => `${capitalExponent(value, 12)}\t`)
        .join(''),
    );
  }

  /** case.sen */
  sensitivities(): string[] {
    const { method } = this.findings.settings;
    const path = this.findings.descent?.search.path ?? [];
    const groupOf = (axis: number): string => ('local' in method ? method.local.probing[axis].group : '');
    const table = (position: number[], sensitivities: number[]): string[] => [
      ' Parameter name    Group          Current value    Sensitivity',
      ...this.pointAt(position).map((value, axis) =>
        [this.names[axis], groupOf(axis), plain(value), plain(sensitivities[axis])].join('\t'),
      ),
      '',
    ];
    const last = this.findings.descent?.sensitivities;
    return [
      ...title(`PARAMETER SENSITIVITIES: CASE ${this.caseName}`),
      ...path
        .slice(1)
        .flatMap(({ sensitivities }, index) => [
          ` OPTIMISATION ITERATION NO.\t${index + 1} ----->`,
          ...table(path[index].position, sensitivities),
        ]),
      ...(last ? [' AT THE END OF THE SEARCH ----->', ...table(path[path.length - 1].position, last)] : []),
    ];
  }

  /** case.mtt */
  matrices(): string[] {
    const uncertainty = this.findings.descent?.uncertainty;
    if (!uncertainty) return ['The observations do not determine a covariance matrix.'];
    const { covariance, correlation, eigen } = uncertainty;
    const matrix = (heading: string, rows: number[][], format: (value: number) => string): string[] => [
      `${heading} ----->`,
      ['', '', ...this.names].join('\t'),
      ...rows.map((row, axis) => [this.names[axis], ...row.map(format)].join('\t')),
      '',
    ];
    const short = (value: number): string => capitalExponent(value, 4);
    const vectors = this.names.map((_name, axis) => eigen.map(({ vector }) => vector[axis]));
    return [
      ...matrix('Parameter covariance matrix', covariance, short),
      ...matrix('Parameter correlation coefficient matrix', correlation, plain),
      ...matrix('Normalized eigenvectors of covariance matrix', vectors, plain),
      'Eigenvalues ----->',
      ['', ...eigen.map(({ value }) => short(value))].join('\t'),
    ];
  }

  /** case.rec */
  record(): string[] {
    const { settings, trials, best, ending, descent } = this.findings;
    const { observations, priors, inputs } = this.objective;
    const result = best.result();
    const simulated = (result.status === 'ok' && result.simulated) || [];
    const estimates = best.point.map((value, axis) =>
      [
        this.names[axis].padEnd(16),
        ...[value, ...(descent?.uncertainty?.limits[axis] ?? [])].map((each) => plain(each).padStart(18)),
      ].join(''),
    );
    return [
      ...title('RECORD FILE'),
      `Input control file case name: ${this.caseName}`,
      `Method: ${methodTitle(settings.method)}`,
      `Parameters: ${inputs.length}, of which ${this.names.length} adjustable. Observations: ${observations.length}. Prior information: ${priors.length}.`,
      ...this.state.searches.flatMap((search, index) => [
        ...title(this.state.searches.length > 1 ? `OPTIMIZATION RECORD OF SEARCH ${index + 1}` : 'OPTIMIZATION RECORD'),
        ...this.course(search),
      ]),
      ...title('OPTIMISATION RESULTS'),
      `Stopped because ${ending}.`,
      `Total Model Calls:\t${trials.length}`,
      '',
      'Adjustable Parameters ----->',
      'Parameter                Estimated      95 percent confidence limits',
      '                             value       lower limit       upper limit',
      ...estimates,
      '',
      'Observations ----->',
      'Observation\tMeasured\tCalculated\tResidual\tWeight\tGroup',
      ...observations.map(({ name, value, weight, group }, row) =>
        [name, ...[value, simulated[row], value - simulated[row], weight].map(plain), group].join('\t'),
      ),
      '',
      'Objective function ----->',
      `Sum of squared weighted residuals (ie phi)\t\t: ${capitalExponent(best.cost)}`,
      '',
      ...this.matrices(),
    ];
  }

  /** slm_chl_ms1.rec, slm_chl_ms2.rec and slm_chl_mlsl.rec */
  globalRecord(): string[] {
    const { settings, trials, best, ending, descent } = this.findings;
    const { samples, searches } = this.state;
    const firsts = samples.length > 0 ? samples : searches.flatMap(({ path }) => path.slice(0, 1));
    const outcome = ({ origin, path, fit, runs }: LocalSearch, index: number): string[] => [
      ` Results of CT inversion run number ${index + 1} --->`,
      '         Parameter           Starting parameter  Optimised parameter',
      ...this.names.map((name, axis) =>
        ['', name, ...[origin, fit?.position ?? origin].map((each) => plain(this.pointAt(each)[axis]))].join('\t'),
      ),
      fit
        ? ['', 'total', capitalExponent(path[0].cost), capitalExponent(fit.cost)].join('\t')
        : '\tThe run at its start failed.',
      ` Number of model runs = ${runs}`,
      '',
    ];
    return [
      `Method: ${methodTitle(settings.method)}`,
      `Random seed: ${settings.seed}`,
      `Name of existing control file : ${this.caseName}`,
      ...title('RESULTS OF PRE-INVERSION SAMPLE RUNS'),
      [...this.names, 'Total'].join('\t'),
      ...firsts.map(({ position, cost }) => [...this.pointAt(position), cost].map(plain).join('\t')),
      ...title('RESULTS OF CT OPTIMIZATION RUNS'),
      ...searches.flatMap(outcome),
      ...title('RESULTS OF GLOBAL SEARCH PROCESS'),
      `The global search process yielded a total objective function value of ${plain(best.cost)}`,
      ...(descent ? [`This value was obtained from inversion run number ${searches.indexOf(descent.search) + 1}`] : []),
      `Total model calls    = ${trials.length}`,
      `Stopped because ${ending}.`,
    ];
  }

  private pointAt(position: number[]): number[] {
    return this.findings.space.pointAt(position);
  }

  private course({ path, doing }: LocalSearch): string[] {
    const lines = path.flatMap(({ position, phi, runs, lambdas }, iteration) => [
      iteration === 0 ? 'INITIAL CONDITIONS:' : `OPTIMIZATION ITERATION NO.\t\t\t\t: ${iteration}`,
      ...lambdas.map(
        (each) =>
          `\tLambda = ${capitalExponent(each.lambda)} -----> Phi = ${each.phi === null ? 'failed run' : capitalExponent(each.phi)}`,
      ),
      `   Sum of squared weighted residuals = ${capitalExponent(phi)}`,
      `   Model calls so far = ${runs}`,
      ...this.pointAt(position).map((value, axis) => `      ${this.names[axis].padEnd(20)}${plain(value)}`),
      '',
    ]);
    return [
      ...lines,
      doing.phase === 'ended' ? `Optimization complete: ${doing.ending}.` : 'The search is unfinished.',
    ];
  }
}
