import * as v from 'valibot';
import type { PathRequest, PathResult } from '../../addon/path-protocol.js';
import { jobOf, regressionSubject } from '../../checkpoint/job.js';
import { sessionFor } from '../../checkpoint/open.js';
import { sharingEntries } from '../../checkpoint/options.js';
import { oneOf, optionReader } from '../../data/schema.js';
import { finishGently } from '../../data/slices.js';
import { areWhole } from '../../data/vectors.js';
import { SparsepathError } from '../../errors.js';
import { type PathEstimator, pathFitEntries } from '../../estimators/path-estimator.js';
import type { UsualCriteriaOptions } from '../../estimators/stagewise/estimator.js';
import type { Warning } from '../../model/warnings.js';
import { gridEntry } from '../grid.js';
import { sampleSizeOf } from '../sample-size.js';
import {
  type Assessment,
  leastOf,
  lowestAt,
  PathCriteria,
  type PathCriteriaCandidate,
} from './criteria.js';
import { blaming, type PathEntrant, prepareEntrants } from './entrants.js';
import { pathCounter } from './progress.js';
import { fitterFor, pathBatch } from './saving.js';
import { abridged, missWarnings } from './warnings.js';

interface Leader {
  readonly entrant: PathEntrant;
  readonly result: PathResult;
  readonly assessment: Assessment;
  readonly least: number;
}

/** @internal `given` holds x, y and the options. */
export async function pathCriteria(
  estimator: PathEstimator,
  [x, y, options]: readonly unknown[],
): Promise<PathCriteria> {
  const { criteria, method } = estimator.planFor(y);
  if (!criteria) {
    const problem = `This estimator (${method}) has no information criterion. Use crossValidate.`;
    throw new SparsepathError('INVALID_OPTION', problem);
  }
  const run = optionReader('informationCriteria', {
    criterion: v.optional(oneOf(criteria.names), criteria.names[0]),
    ...({ ...criteria.entries, ...(criteria.takesGrid && { grid: gridEntry }) } as Record<
      never,
      never
    >),
    ...pathFitEntries,
    ...sharingEntries,
  })(options);
  const { criterion, threads, signal } = run;
  const entrants = await finishGently(
    prepareEntrants(estimator, x, y, { grid: {}, ...run }),
    signal,
  );
  const [{ training: first }] = entrants;
  const { weights } = first.request;
  const { sampleSize: given } = run as UsualCriteriaOptions;
  const { sampleSize } = sampleSizeOf(weights, given);
  const isSizeDoubtful = given === undefined && !areWhole(weights);
  const requestOf = ({ training: { request, plan } }: PathEntrant): PathRequest => ({
    ...request,
    ...plan.criteria?.fields?.(run),
  });
  const session = await sessionFor(run, () => {
    const subject = regressionSubject(estimator, x, first.request, first.plan.method);
    return jobOf('informationCriteria', subject, run);
  });
  await session?.spread(entrants.map((own) => pathBatch(own, session.journal, requestOf(own))));
  const { onProgress } = session ?? run;
  const counted = pathCounter(entrants.length, entrants.length > 1 ? onProgress : undefined);
  const grid: PathCriteriaCandidate[] = [];
  const misses: Warning[][] = [];
  let leader: Leader | undefined;
  for (const entrant of entrants) {
    const { plan } = entrant.training;
    const rule = plan.criteria;
    if (!rule?.names.includes(criterion)) {
      const problem = `grid holds a method (${plan.method}) that has no criterion "${criterion}".`;
      throw new SparsepathError('INVALID_OPTION', problem);
    }
    const fit = counted(fitterFor(entrant, session?.journal));
    const result = await blaming(entrant, fit(requestOf(entrant), { threads, signal, onProgress }));
    const judgement = await rule.judge({ ...entrant.training, result }, run, { threads, signal });
    const curve = { values: judgement.values, bestIndex: lowestAt(judgement.values, result) };
    grid.push({
      options: entrant.options,
      [plan.axis]: result.position.slice(),
      ...curve,
    } as PathCriteriaCandidate);
    misses.push(missWarnings({ ...entrant, full: result }));
    const least = leastOf(curve);
    if (leader && leader.least <= least) continue;
    leader = {
      entrant,
      result,
      assessment: { ...judgement, criterion, sampleSize, isSizeDoubtful },
      least,
    };
  }
  const { entrant, result, assessment } = leader as Leader;
  const rivals = abridged(misses.toSpliced(entrants.indexOf(entrant), 1).flat());
  const warnings = [...(assessment.warnings ?? []), ...rivals];
  return new PathCriteria(
    entrant,
    entrant.estimator.pathOf(entrant.training, result),
    { ...assessment, warnings },
    grid,
  );
}
