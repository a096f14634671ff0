import * as v from 'valibot';
import type { SeparableRequest } from '../addon/protocol.js';
import { type Control, runAsync } from '../addon/run.js';
import { sharingMatrix } from '../addon/share.js';
import { jobOf, regressionSubject } from '../checkpoint/job.js';
import { sessionFor } from '../checkpoint/open.js';
import { type SharingOptions, sharingEntries } from '../checkpoint/options.js';
import { awaited, takeGently } from '../checkpoint/steps.js';
import type { KroneckerMatrix } from '../data/kronecker.js';
import type { Label } from '../data/labels.js';
import type { Matrix } from '../data/matrix.js';
import { flag, integerFrom, numberThat, oneOf, optionReader, positive } from '../data/schema.js';
import {
  continueGently,
  finishGently,
  finishNow,
  gentleQueue,
  type Sliced,
} from '../data/slices.js';
import { INSPECT } from '../data/text.js';
import type { Design } from '../design/design.js';
import { SparsepathError, throwIfAborted } from '../errors.js';
import { type Estimator, prepare } from '../estimators/estimator.js';
import type { FamilyOption, ResponseOf } from '../estimators/family.js';
import { type FitOptions, fitEntries } from '../estimators/options.js';
import { brief, type Warning } from '../model/warnings.js';
import { mpiEntries } from '../mpi/options.js';
import { needsSplitting, splitting } from '../mpi/splitting.js';
import { spreading } from '../mpi/spreading.js';
import { requireEstimator } from './cross-validate.js';
import { fittedPositions } from './curve.js';
import { weightsOnly } from './folds.js';
import { halfSampler } from './half-samples.js';
import { firstToEnter, readSelectables, type Selectables } from './selectables.js';
import { sideBySide } from './side-by-side.js';
import { alignedTo, type DrawOptions, drawEntries } from './splits.js';
import { SLACK, type StabilityBound, settleBound } from './stability-bound.js';
import { stabilityText } from './stability-print.js';
import { pilotWarnings } from './trial-warnings.js';

/** Give two at most of `size`, `threshold` (default: 0.75) and `falseSelections` (default: 1). */
export interface StabilityOptions<Family = FamilyOption>
  extends Omit<FitOptions<Family>, 'start' | 'checkpoint'>,
    DrawOptions,
    SharingOptions,
    Partial<StabilityBound> {
  /** What is counted. Default: groups, if the estimator has them. */
  readonly by?: 'group' | 'column';
  /** How many halves of the rows are fitted. Default: 100. */
  readonly subsamples?: number;
  /** Whether they come in pairs that share no row (Shah and Samworth, 2013). Default: true. */
  readonly complementary?: boolean;
}

export interface StabilitySelection extends StabilityBound {
  readonly by: 'group' | 'column';
  /** The candidates: the penalised groups, or columns, by name in a design and else by index. */
  readonly labels: readonly Label[];
  /** For each, the share of the subsamples that selected it. */
  readonly frequency: Float64Array;
  /** Those that reach the threshold, the most frequent first. */
  readonly selected: readonly Label[];
  /** How many a subsample selected, on average. */
  readonly meanSize: number;
  readonly subsamples: number;
  /** The rows of one subsample, ascending. */
  rowsOf(index: number): number[];
  readonly warnings: readonly Warning[];
  /** A short summary, which `console.log` shows too. */
  toString(): string;
}

const readOptions = optionReader('stabilitySelection', {
  ...drawEntries,
  by: v.optional(oneOf(['group', 'column'])),
  subsamples: v.optional(integerFrom(2, 1_000_000), 100),
  complementary: v.optional(flag, true),
  size: v.optional(integerFrom(1, 2 ** 31)),
  threshold: v.optional(
    numberThat((share) => share > 0.5 && share <= 1, 'be above 0.5 and at most 1'),
  ),
  falseSelections: v.optional(positive),
  ...fitEntries,
  ...sharingEntries,
  ...mpiEntries,
});

interface Vote {
  readonly entered: readonly number[];
  readonly converged: boolean;
}

async function fitHalf(
  request: SeparableRequest,
  weights: Float64Array,
  among: Selectables,
  size: number,
  control: Control,
): Promise<Vote> {
  const maxGroups = Math.min(size, request.maxGroups ?? size);
  const result = await runAsync({ ...request, weights, maxGroups }, control);
  return {
    entered: [...firstToEnter(result, among, size)],
    converged: fittedPositions(result).every((k) => result.gap[k] <= request.tolerance),
  };
}

function voteWarnings(
  request: SeparableRequest,
  votes: readonly Vote[],
  meanSize: number,
  size: number,
): Warning[] {
  const warnings = pilotWarnings(
    request,
    'the frequencies are too high, and the bound does not hold',
  );
  const missed = votes.filter(({ converged }) => !converged).length;
  if (missed > 0) {
    const message = `Some fits missed the tolerance ${request.tolerance} in ${missed} of ${votes.length} subsamples.`;
    warnings.push({ code: 'FOLD_NOT_CONVERGED', message });
  }
  if (meanSize < size / 2) {
    const message =
      `A subsample selected ${brief(meanSize)} on average, where size allows ${size}, so little can be stable. ` +
      'Either its path ends first (look at lambda, lambdaMinRatio and maxGroups), or too many enter at one ' +
      'lambda (raise size or lambdaCount).';
    warnings.push({ code: 'FEW_SELECTED', message });
  }
  return warnings;
}

async function selectStably<Family extends FamilyOption>(
  estimator: Estimator<Family>,
  x: Matrix | KroneckerMatrix | Design,
  y: NoInfer<ResponseOf<Family>>,
  options?: NoInfer<StabilityOptions<Family>>,
): Promise<StabilitySelection> {
  if (needsSplitting(options))
    return splitting(options, (own) => selectStably(estimator, x, y, own));
  requireEstimator(estimator);
  const run = readOptions(options);
  const { subsamples, threads, signal } = run;
  if (run.start !== undefined) {
    const problem =
      'start cannot go with stability selection: it may have seen the rows that a subsample leaves out.';
    throw new SparsepathError('INVALID_OPTION', problem);
  }
  const training = await finishGently(estimator[prepare](x, y, run, run.copy ?? true), signal);
  const { request } = training;
  const among = await continueGently(readSelectables(training, run.by), signal);
  const bound = settleBound(run, among.labels.size);
  const aligned = await continueGently(alignedTo(x, run), signal);
  const draw = await continueGently(
    halfSampler(aligned, training.response, request.weights),
    signal,
  );

  const session = await sessionFor(run, () =>
    jobOf('stabilitySelection', regressionSubject(estimator, x, request), run, {
      halves: finishNow(draw(0)),
    }),
  );
  const inOrder = gentleQueue();
  function* halfAt(index: number): Sliced<[rows: number[], weights: Float64Array]> {
    const rows = yield* draw(index);
    return [rows, yield* weightsOnly(request.weights, rows)];
  }
  const fitAt = async (index: number, lane: Control): Promise<Vote> => {
    const [rows, weights] = await inOrder(halfAt(index), lane.signal);
    const fit = (): Promise<Vote> => fitHalf(request, weights, among, bound.size, lane);
    if (!session) return fit();
    const kept = session.journal.keep({ kind: 'subsample', index, rows }, () => awaited(fit));
    return takeGently(kept, lane.signal);
  };
  await session?.spread([{ units: subsamples, open: async () => fitAt }]);
  const { onProgress } = session ?? run;

  let completed = 0;
  const vote = async (index: number, lane: Control): Promise<Vote> => {
    const own = await fitAt(index, lane);
    throwIfAborted(lane.signal);
    completed += 1;
    onProgress?.({ completed, total: subsamples });
    return own;
  };
  const votes = await sharingMatrix(request, () =>
    sideBySide(subsamples, vote, { threads, signal }),
  );

  const counts = new Map<number, number>();
  for (const { entered } of votes)
    for (const at of entered) counts.set(at, (counts.get(at) ?? 0) + 1);
  const labels = [...among.labels.values()];
  const frequency = Float64Array.from(
    among.labels.keys(),
    (at) => (counts.get(at) ?? 0) / subsamples,
  );
  const stable = [...labels.keys()].filter((at) => frequency[at] >= bound.threshold - SLACK);
  const meanSize = votes.reduce((sum, { entered }) => sum + entered.length, 0) / subsamples;
  const result: StabilitySelection = {
    by: among.by,
    labels,
    frequency,
    selected: stable.sort((a, b) => frequency[b] - frequency[a]).map((at) => labels[at]),
    ...bound,
    meanSize,
    subsamples,
    rowsOf: (index) => finishNow(draw(index)),
    warnings: voteWarnings(request, votes, meanSize, bound.size),
  };
  const summary = { value: (): string => stabilityText(result) };
  return Object.defineProperties(result, { toString: summary, [INSPECT]: summary });
}

/** Keeps the groups or columns that enter early on most halves of the rows (Meinshausen and Bühlmann, 2010). */
export function stabilitySelection<Family extends FamilyOption>(
  estimator: Estimator<Family>,
  x: Matrix | KroneckerMatrix | Design,
  y: NoInfer<ResponseOf<Family>>,
  options?: NoInfer<StabilityOptions<Family>>,
): Promise<StabilitySelection> {
  return spreading([options], 'columns', () => selectStably(estimator, x, y, options));
}
