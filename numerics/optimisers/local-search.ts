// One Levenberg-Marquardt search, plain or secant. Phi is the sum of squared residuals; capitals are PEST's names.
import { columnFrom, dot, type Jacobian, type Probe, probesFor, secantUpdate, sensitivitiesOf } from './jacobian.js';
import { indices, type Point, type Score, type StrandRules } from './method.js';
import { distance, type Position, type Space } from './space.js';
import { upgrade, type UpgradeSettings } from './upgrade.js';

export interface LocalSettings extends UpgradeSettings {
  /** RLAMBDA1 and RLAMFAC. */
  firstLambda: number;
  lambdaFactor: number;
  /** An iteration tries no more lambdas below this share of its first phi (PHIRATSUF), after a gain under
   * `leastLambdaGain` (PHIREDLAM), or after `maxLambdas` (NUMLAM). */
  sufficientRatio: number;
  leastLambdaGain: number;
  maxLambdas: number;
  /** PHIREDSWH. */
  centralBelowGain: number;
  /** NOPTMAX: 0 only runs the start, and a negative number only takes the derivatives there. */
  maxIterations: number;
  /** PHIREDSTP and NPHISTP. */
  settledGain: number;
  settledIterations: number;
  /** NPHINORED. */
  maxIterationsWithoutGain: number;
  /** RELPARSTP and NRELPAR. */
  smallChange: number;
  smallChangeIterations: number;
  /** Updates the Jacobian from each move. It is taken anew after an iteration without gain, or one that leaves more
   * than `refreshAboveRatio` of phi; otherwise `cyclicColumns` of its columns are, in turn. */
  secant?: { refreshAboveRatio?: number; cyclicColumns: number };
  /** A search ends this near to the path of an earlier one. */
  pathDistance: number;
}

export interface Fit {
  position: Position;
  cost: number;
  residuals: number[];
}

/** The start, or the end of an iteration. */
export interface Waypoint {
  position: Position;
  cost: number;
  phi: number;
  runs: number;
  /** Phi for each lambda tried; null where the run failed. */
  lambdas: { lambda: number; phi: number | null }[];
  /** PEST's composite sensitivities, as the iteration began. */
  sensitivities: number[];
}

export interface LocalSearch {
  origin: Position;
  /** Earlier paths, when `pathDistance` is set. */
  avoided: Position[];
  /** Absent until the origin has run, and for good if that failed. */
  fit?: Fit;
  jacobian?: Jacobian;
  /** Whether every column was taken at the present position. */
  fresh: boolean;
  central: boolean;
  lambda: number;
  runs: number;
  path: Waypoint[];
  doing:
    | { phase: 'probing'; probes: Probe[] }
    | { phase: 'moving'; to: Position; lambda: number; tried: Waypoint['lambdas']; best?: Fit & { lambda: number } }
    | { phase: 'ended'; ending: string };
}

type Moving = Extract<LocalSearch['doing'], { phase: 'moving' }>;
type Underway = LocalSearch & Required<Pick<LocalSearch, 'fit' | 'jacobian'>>;

/** After a move that made things worse, the next is this much shorter. */
const RETREAT = 0.5;

export const phiOf = ({ residuals }: Pick<Fit, 'residuals'>): number => dot(residuals, residuals);

export function fitOf(position: Position, score: Score): Fit | undefined {
  const residuals = score?.residuals;
  return residuals && Number.isFinite(phiOf({ residuals })) ? { position, cost: score.cost, residuals } : undefined;
}

const ended = (search: LocalSearch, ending: string): LocalSearch => ({ ...search, doing: { phase: 'ended', ending } });

const startOf = (fit: Fit, runs: number): Waypoint[] => [
  { position: fit.position, cost: fit.cost, phi: phiOf(fit), runs, lambdas: [], sensitivities: [] },
];

export class LocalRules implements StrandRules<LocalSearch> {
  constructor(
    private readonly space: Space,
    private readonly settings: LocalSettings,
  ) {}

  /** From a position, or from one that has run already. */
  begin(from: Position | Fit, avoided: Position[] = []): LocalSearch {
    const { firstLambda, maxIterations, pathDistance } = this.settings;
    const [origin, fit] = Array.isArray(from) ? [from, undefined] : [from.position, from];
    const axes = fit || maxIterations !== 0 ? indices(this.space.size) : [];
    return {
      origin,
      avoided: pathDistance > 0 ? avoided : [],
      fit,
      fresh: true,
      central: false,
      lambda: firstLambda,
      runs: 0,
      path: fit ? startOf(fit, 0) : [],
      doing: { phase: 'probing', probes: this.probes(origin, axes, false) },
    };
  }

  /** The origin runs beside its probes. */
  ask({ doing, fit, origin }: LocalSearch): Point[] {
    if (doing.phase !== 'probing') return doing.phase === 'moving' ? [this.space.pointAt(doing.to)] : [];
    const probed = doing.probes.map(({ axis, coordinate }) => (fit?.position ?? origin).with(axis, coordinate));
    return (fit ? probed : [origin, ...probed]).map((position) => this.space.pointAt(position));
  }

  tell(before: LocalSearch, scores: Score[]): LocalSearch {
    const search = { ...before, runs: before.runs + scores.length };
    const { doing, fit, jacobian } = search;
    if (doing.phase === 'moving' && fit && jacobian)
      return this.judgeMove({ ...search, fit, jacobian }, doing, scores[0]);
    if (doing.phase !== 'probing') return search;
    if (fit) return this.takeProbes(search, fit, doing.probes, scores);
    const first = fitOf(search.origin, scores[0]);
    if (!first) return ended(search, 'the run at its start failed');
    return this.takeProbes({ ...search, path: startOf(first, 1) }, first, doing.probes, scores.slice(1));
  }

  private probes(from: Position, axes: number[], central: boolean): Probe[] {
    return axes.flatMap((axis) => probesFor(this.space, this.settings.probing, from, axis, central));
  }

  private takeProbes(search: LocalSearch, fit: Fit, probes: Probe[], scores: Score[]): LocalSearch {
    if (probes.length === 0) return ended({ ...search, fit }, 'no iteration was asked for');
    const jacobian = fit.position.map((centre, axis) => {
      if (search.jacobian && !probes.some((probe) => probe.axis === axis)) return search.jacobian[axis];
      const results = probes.flatMap((probe, index) => {
        const residuals = probe.axis === axis ? fitOf([], scores[index])?.residuals : undefined;
        return residuals ? [{ offset: probe.coordinate - centre, residuals }] : [];
      });
      return columnFrom(fit.residuals, results);
    });
    const underway = { ...search, fit, jacobian };
    if (this.settings.maxIterations < 1) return ended(underway, 'only the derivatives were asked for');
    return this.tryLambda(underway, search.lambda, []);
  }

  private tryLambda(search: Underway, lambda: number, tried: Moving['tried'], best?: Moving['best']): LocalSearch {
    const { origin, fit, jacobian } = search;
    const setbacks = tried.filter(({ phi }) => phi === null || phi >= phiOf(fit)).length;
    const request = { origin, from: fit.position, jacobian, residuals: fit.residuals, lambda };
    const to = upgrade(this.space, this.settings, { ...request, reach: RETREAT ** setbacks });
    // With one free parameter, lambda does not change the move.
    const repeats = to && best && this.space.scaledDistance(to, best.position) < 1e-12;
    if (!to || repeats) return this.endIteration(search, tried, best);
    return { ...search, doing: { phase: 'moving', to, lambda, tried, best } };
  }

  private judgeMove(search: Underway, move: Moving, score: Score): LocalSearch {
    const { lambdaFactor, sufficientRatio, leastLambdaGain, maxLambdas } = this.settings;
    const { lambda } = move;
    const fit = fitOf(move.to, score);
    const tried = [...move.tried, { lambda, phi: fit ? phiOf(fit) : null }];
    const toBeat = phiOf(move.best ?? search.fit);
    const spent = tried.length >= maxLambdas;
    if (fit && phiOf(fit) < toBeat) {
      const enough =
        phiOf(fit) <= sufficientRatio * phiOf(search.fit) ||
        (move.best !== undefined && phiOf(fit) > (1 - leastLambdaGain) * toBeat);
      const best = { ...fit, lambda };
      return enough || spent
        ? this.endIteration(search, tried, best)
        : this.tryLambda(search, lambda / lambdaFactor, tried, best);
    }
    // An updated Jacobian that misleads is worth no second try.
    if (move.best || spent || !search.fresh) return this.endIteration(search, tried, move.best);
    return this.tryLambda(search, lambda * lambdaFactor, tried);
  }

  private endIteration(search: Underway, lambdas: Moving['tried'], best?: Moving['best']): LocalSearch {
    const { space, settings } = this;
    const { secant } = settings;
    const { fit: before, jacobian } = search;
    const axes = indices(space.size);
    if (!best && !search.fresh) return this.probeOrMove(search, axes);

    const { position, cost, residuals } = best ?? before;
    const fit = { position, cost, residuals };
    const sensitivities = sensitivitiesOf(jacobian);
    const path = [...search.path, { position, cost, phi: phiOf(fit), runs: search.runs, lambdas, sensitivities }];
    const ratio = phiOf(fit) / phiOf(before);
    const next: Underway = {
      ...search,
      fit,
      path,
      lambda: best ? best.lambda / settings.lambdaFactor : search.lambda,
      central: search.central || !best || 1 - ratio < settings.centralBelowGain,
    };
    const switches = next.central !== search.central && settings.probing.some((each) => each.differences === 'switch');
    const ending = this.endingOf(next) ?? (best || switches ? undefined : 'no move lowers the cost');
    if (ending) return ended(next, ending);
    if (!secant || !best || ratio > (secant.refreshAboveRatio ?? Infinity)) return this.probeOrMove(next, axes);

    const move = position.map((coordinate, axis) => coordinate - before.position[axis]);
    const change = before.residuals.map((residual, row) => residual - residuals[row]);
    const scales = axes.map((axis) => (settings.damping === 'scaled' && space.width(axis)) || 1);
    const count = Math.min(secant.cyclicColumns, space.size);
    const inTurn = indices(count).map((offset) => ((path.length - 2) * count + offset) % space.size);
    return this.probeOrMove({ ...next, jacobian: secantUpdate(jacobian, move, change, scales) }, inTurn);
  }

  private probeOrMove(before: Underway, axes: number[]): LocalSearch {
    const search = { ...before, fresh: axes.length === this.space.size };
    const probes = this.probes(search.fit.position, axes, search.central);
    return probes.length > 0
      ? { ...search, doing: { phase: 'probing', probes } }
      : this.tryLambda(search, search.lambda, []);
  }

  private endingOf({ path, avoided, fit }: Underway): string | undefined {
    const { space, settings } = this;
    const phi = phiOf(fit);
    const iterations = path.slice(1).map((waypoint, index) => ({ ...waypoint, before: path[index] }));
    const lately = (count: number, holds: (iteration: (typeof iterations)[number]) => boolean): boolean =>
      count > 0 && iterations.length >= count && iterations.slice(-count).every(holds);
    const barelyMoved = ({ position, before }: (typeof iterations)[number]): boolean => {
      const from = space.pointAt(before.position);
      return space
        .pointAt(position)
        .every((value, axis) => Math.abs(value - from[axis]) <= settings.smallChange * Math.abs(from[axis]));
    };
    if (phi === 0) return 'the fit is exact';
    if (iterations.length >= settings.maxIterations) return `${settings.maxIterations} iterations are done`;
    if (lately(settings.smallChangeIterations, barelyMoved)) return 'the parameters have stopped moving';
    if (lately(Math.max(2, settings.settledIterations), (each) => each.phi <= phi * (1 + settings.settledGain)))
      return 'the cost has settled';
    if (lately(settings.maxIterationsWithoutGain, (each) => each.phi >= each.before.phi))
      return 'no move lowers the cost';
    const nearsPath = avoided.some((position) => distance(position, fit.position) < settings.pathDistance);
    return nearsPath ? 'it came near the path of an earlier search' : undefined;
  }
}
