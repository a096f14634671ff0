import * as v from 'valibot';
import type { StepEngine, StepRequest, StepResult } from '../../addon/step-protocol.js';
import type { Label } from '../../data/labels.js';
import { integerFrom } from '../../data/schema.js';
import type { Sliced } from '../../data/slices.js';
import { Design } from '../../design/design.js';
import { mismatch, SparsepathError } from '../../errors.js';
import type { StagewiseFamily } from '../../model/stagewise/families.js';
import type { StepAxis } from '../../model/stagewise/model.js';
import type { StagewisePath, StepLegend } from '../../model/stagewise/path.js';
import { usualCriteria } from '../../selection/paths/usual-criteria.js';
import { prepare } from '../estimator.js';
import { type Grouping, readGrouping, singleColumns } from '../grouping.js';
import { PathEstimator, type PathRun } from '../path-estimator.js';
import type { CriteriaRule, Judgement, PathData, PathPlan, PathTraining } from '../path-plan.js';

/** The options of every LARS and stagewise estimator. */
export interface StagewiseOptions {
  /** Ends the path after this many steps. */
  readonly maxSteps?: number;
  /** Ends the path before a model has more groups, or columns, than this. */
  readonly maxGroups?: number;
}

export interface StagewiseSettings extends StagewiseOptions {
  readonly groups?: readonly Label[];
}

export const stagewiseEntries = {
  maxSteps: v.optional(integerFrom(1, 2 ** 31)),
  maxGroups: v.optional(integerFrom(1, 2 ** 31)),
};

export { pathFitEntries as stagewiseFitEntries } from '../path-estimator.js';

/** @internal */
export type StepCriteria = CriteriaRule<StepTraining & { readonly result: StepResult }>;

/** @internal */
export type StepJudgement = Judgement;

/** What `informationCriteria` takes, unless an estimator has criteria of its own. */
export interface UsualCriteriaOptions {
  /** The one that chooses `best`. Default: `'bic'`. */
  readonly criterion?: 'aic' | 'bic' | 'ebic' | 'gcv' | 'cp';
  /** The weight of EBIC's charge for the number of possible models, from 0 to 1. Default: 1. */
  readonly ebicGamma?: number;
  /** The known dispersion, which for least squares is the variance of the noise. */
  readonly dispersion?: number;
  /** The number of observations that the rows stand for. Default: the sum of the weights. */
  readonly sampleSize?: number;
}

/** @internal What sets one estimator apart. */
export interface StepPlan<Axis extends StepAxis = StepAxis> extends PathPlan<Axis> {
  readonly engine: StepEngine;
  readonly family: StagewiseFamily;
  /** Whether it needs groups, from its options or from a design. */
  readonly isGrouped?: boolean;
  /** Default: the usual ones, from the deviance and the degrees of freedom. */
  readonly criteria?: StepCriteria;
}

export type StepData = PathData;

/** @internal */
export interface StepTraining extends PathTraining<StepRequest> {
  readonly legend: StepLegend;
  readonly plan: StepPlan;
}

const UNLIMITED = { maxSteps: Number.POSITIVE_INFINITY, maxGroups: Number.POSITIVE_INFINITY };

function* groupingOf(cols: number, groups: readonly Label[] | undefined): Sliced<Grouping> {
  if (groups?.length === cols) return (yield* readGrouping({ groups })) as Grouping;
  if (groups === undefined) {
    throw new SparsepathError('INVALID_OPTION', 'groups is required, unless x is a Design.');
  }
  const requirement = `have ${cols} entries, one for each column of x`;
  throw mismatch('INVALID_OPTION', 'groups', requirement, groups.length);
}

/** A checked, immutable set of options for an algorithm that defines its own path. */
export abstract class StagewiseEstimator<
  Y = ArrayLike<number>,
  Fitted extends StagewisePath = StagewisePath,
  Settings extends StagewiseSettings = StagewiseSettings,
  Judging = UsualCriteriaOptions,
> extends PathEstimator<Y, Fitted, Settings, Judging> {
  /** @internal */
  override *[prepare](x: unknown, y: unknown, run: PathRun, copy: boolean): Sliced<StepTraining> {
    const { maxSteps = UNLIMITED.maxSteps, maxGroups = UNLIMITED.maxGroups, groups } = this.options;
    const { request, response, legend, plan } = (yield* super[prepare](
      x,
      y,
      run,
      copy,
    )) as StepTraining;
    const { cols } = request.x;
    const { request: grouping, labels } = plan.isGrouped
      ? yield* groupingOf(cols, groups ?? (x instanceof Design ? x.groups : undefined))
      : singleColumns(cols);
    const own = { groupOf: grouping.groupOf, groups: labels?.length ?? cols, maxSteps, maxGroups };
    return {
      request: { ...request, ...own },
      response,
      legend: { ...legend, groups: labels },
      plan,
    };
  }

  /** @internal */
  override planFor(y: unknown): StepPlan {
    const plan = this.plan(y);
    // The limits have set a fold's positions already, and its rows may need more steps to get there.
    const foldFields = (): object => UNLIMITED;
    return { ...plan, criteria: plan.criteria ?? usualCriteria, foldFields, isLinear: true };
  }

  /** @internal */
  protected abstract override plan(y: unknown): StepPlan;

  /** @internal A `StagewisePath`, or a subclass that adds what the engine has to tell. */
  abstract override pathOf(training: StepTraining, result: StepResult): Fitted;
}
