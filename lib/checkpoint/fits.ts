// The single path of each kind of estimator, with a checkpoint or without.
import type { FusedResult } from '../addon/fused-protocol.js';
import type { PathResult } from '../addon/path-protocol.js';
import type { SeparableRequest, SeparableResult } from '../addon/protocol.js';
import type { Control } from '../addon/run.js';
import type { FusedTraining } from '../estimators/fused/estimator.js';
import type { PathTraining } from '../estimators/path-plan.js';
import type { AnyFusedModel } from '../model/fused/load.js';
import { KeptFusedPaths } from './fused-path.js';
import { type Configured, fusedSubject, jobOf, type NamedFused, regressionSubject } from './job.js';
import { KeptLassoPath } from './lasso-path.js';
import { journalFor } from './open.js';
import type { Session } from './session.js';
import { inCore, type Steps, takeGently } from './steps.js';
import { keptWhole } from './whole-path.js';

interface Run extends Control {
  readonly checkpoint?: string;
}

export function* fitLasso(
  estimator: Configured,
  x: unknown,
  request: SeparableRequest,
  run: Run,
): Steps<SeparableResult> {
  if (run.checkpoint === undefined) return yield* inCore(request, run);
  const job = jobOf('fit', regressionSubject(estimator, x, request), run);
  return yield* new KeptLassoPath(yield* journalFor(run.checkpoint, job), request, run).path(run);
}

export type LassoFitter = (request: SeparableRequest, control: Control) => Promise<SeparableResult>;

/** `options` tell the path from any other of the job. */
export function keptLassoFitter({ journal }: Session, options?: object): LassoFitter {
  return (request, control) =>
    takeGently(new KeptLassoPath(journal, request, control, options).path(control), control.signal);
}

/** For a call with one path, which only one of several processes fits. */
export function spreadLassoFitter(session: Session): LassoFitter {
  const fit = keptLassoFitter(session);
  return async (request, control) => {
    await session.spread([{ units: 1, open: async () => (_at, lane) => fit(request, lane) }]);
    return fit(request, { ...control, onProgress: session.onProgress });
  };
}

/** @internal */
export function* fitFused(
  estimator: NamedFused,
  { request, problem }: FusedTraining<AnyFusedModel>,
  run: Run,
): Steps<FusedResult> {
  if (run.checkpoint === undefined) return yield* inCore(request, run);
  const job = jobOf('fit', fusedSubject(estimator, request), run);
  const kept = new KeptFusedPaths(yield* journalFor(run.checkpoint, job), problem);
  return yield* kept.path(request, run);
}

/** @internal */
export function* fitAlongAxis(
  estimator: Configured,
  x: unknown,
  { request, plan }: PathTraining,
  run: Run,
): Steps<PathResult> {
  if (run.checkpoint === undefined) return yield* inCore(request, run);
  const job = jobOf('fit', regressionSubject(estimator, x, request, plan.method), run);
  return yield* keptWhole(yield* journalFor(run.checkpoint, job), { kind: 'path' }, request, run);
}
