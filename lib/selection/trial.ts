import type { SeparableResult } from '../addon/protocol.js';
import { type Control, type Progress, runAsync } from '../addon/run.js';
import type { Journal } from '../checkpoint/journal.js';
import { foldsNeedPath, KeptLassoPath } from '../checkpoint/lasso-path.js';
import type { Session } from '../checkpoint/session.js';
import type { Batch } from '../checkpoint/spread.js';
import { takeGently } from '../checkpoint/steps.js';
import { SparsepathError } from '../errors.js';
import type { Training } from '../estimators/estimator.js';
import { type Choice, choose } from './curve.js';
import { type GridPoint, placeOf } from './grid.js';
import type { Judge, Verdict } from './judge.js';
import { type Metric, signOf } from './metrics.js';

export interface Entrant {
  readonly options: GridPoint;
  readonly training: Training;
}

/** One candidate's path on all rows, and how it did. */
export interface Trial extends Entrant, Choice {
  readonly full: SeparableResult;
  readonly verdict: Verdict;
}

export function requireModel(
  { options, training }: Entrant,
  { reached, ending, refitFailure }: SeparableResult,
): void {
  if (reached.includes(1)) return;
  const start = `There is nothing to choose from${placeOf(options)}`;
  if (ending === 'noRefit') {
    const problem = `${start}: even at the largest lambda, ${refitFailure}. Refit with a ridge.`;
    throw new SparsepathError('NO_REFIT', problem);
  }
  if (ending === 'overflow') {
    throw new SparsepathError(
      'NUMERICAL_RANGE',
      `${start}: every model overflows. Rescale x or y.`,
    );
  }
  throw new SparsepathError(
    'INVALID_OPTION',
    `${start}: even the largest lambda gives more groups than maxGroups (${training.request.maxGroups}). ` +
      'Raise maxGroups, or give larger values in lambda.',
  );
}

/** An entrant's fits, for other processes to divide. The path is one unless the folds need it. */
function batchOf(entrant: Entrant, judge: Judge, journal: Journal): Batch {
  const { request } = entrant.training;
  const waits = judge.fits > 0 && foldsNeedPath(request);
  return {
    units: judge.fits + Number(!waits),
    async open(control) {
      const kept = new KeptLassoPath(journal, request, control, entrant.options);
      const fitPath = (lane: Control): Promise<SeparableResult> =>
        takeGently(kept.path(lane), lane.signal);
      if (judge.fits === 0) return (_at, lane) => fitPath(lane);
      if (waits) {
        const full = await fitPath(control);
        requireModel(entrant, full);
        return judge.foldFitter(request, full, kept);
      }
      const lambda = await takeGently(kept.grid(), control.signal);
      const fitFold = judge.foldFitter(request, { lambda, reached: lambda.map(() => 1) }, kept);
      return (at, lane) => (at === 0 ? fitPath(lane) : fitFold(at - 1, lane));
    },
  };
}

/** Judges the entrants in turn. Among equal scores the first wins, and only it keeps its links. */
export async function runTrials(
  entrants: readonly Entrant[],
  judge: Judge,
  metric: Metric,
  run: Control,
  session?: Session,
): Promise<{ trials: Trial[]; winner: Trial }> {
  await session?.spread(entrants.map((entrant) => batchOf(entrant, judge, session.journal)));
  const { threads, signal } = run;
  const { onProgress } = session ?? run;
  const sign = signOf(metric);
  const scoreOf = ({ verdict, bestIndex }: Trial): number => sign * verdict.curve.mean[bestIndex];
  const lengths = entrants.map(
    ({ training: { request } }) => request.lambda.length || request.lambdaCount,
  );
  let models = lengths.reduce((a, b) => a + b);
  let completed = 0;
  const trials: Trial[] = [];
  let leader = 0;
  for (const [at, entrant] of entrants.entries()) {
    const counting = (lane: Control): Control => {
      let counted = 0;
      const count = ({ completed: own, total }: Progress): void => {
        models += total - lengths[at];
        lengths[at] = total;
        completed += own - counted;
        counted = own;
        onProgress?.({ completed, total: models * (judge.fits + 1) });
      };
      return { ...lane, onProgress: count };
    };
    const control = { threads, signal };
    const { request } = entrant.training;
    const keepsCovariance = judge.fits > 0;
    const kept = session && new KeptLassoPath(session.journal, request, control, entrant.options);
    const { covariance, ...full } = await (kept
      ? takeGently(kept.path(counting(control)), signal)
      : runAsync({ ...request, keepsCovariance }, counting(control)));
    requireModel(entrant, full);
    const fitFold = judge.foldFitter(request, { ...full, covariance }, kept);
    const verdict = await judge.judge(request, full, control, (fold, lane) =>
      fitFold(fold, counting(lane)),
    );
    trials.push({ ...entrant, full, verdict, ...choose(full, verdict.curve, sign) });
    if (at === 0) continue;
    const loser = scoreOf(trials[at]) < scoreOf(trials[leader]) ? leader : at;
    if (loser === leader) leader = at;
    const { curve, parts, fits } = trials[loser].verdict;
    trials[loser] = { ...trials[loser], verdict: { curve, parts, fits } };
  }
  return { trials, winner: trials[leader] };
}
