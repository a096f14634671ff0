// What an estimator tells `PathEstimator`, and so cross-validation and the criteria.
import type * as v from 'valibot';
import type { PathEngine, PathRequest, PathResult } from '../addon/path-protocol.js';
import type { CheckedMatrix } from '../addon/protocol.js';
import type { Control } from '../addon/run.js';
import type { Response, ResponseReader } from '../data/responses.js';
import type { Design } from '../design/design.js';
import type { PathAxis, PathLegend, PathModel } from '../model/axis-path.js';
import type { Warning } from '../model/warnings.js';
import type { PathMetric } from '../selection/metrics.js';
import type { FamilySettings } from './family.js';

/** The checked input of a fit. */
export interface PathData {
  readonly rows: number;
  readonly cols: number;
  readonly x: CheckedMatrix;
  /** Of all rows, as folds share the fields. */
  readonly weights: Float64Array;
  readonly offset: Float64Array;
  readonly response: Response;
  readonly usesOffset: boolean;
  readonly design?: Design;
  /** Those of `at`. */
  readonly positions: Float64Array;
}

/** A fit that is ready to run. */
export interface PathTraining<Request extends PathRequest = PathRequest> {
  readonly request: Request;
  readonly response: Response;
  readonly legend: PathLegend;
  readonly plan: PathPlan;
}

export interface Judgement {
  /** Lower is better. */
  readonly values: Float64Array;
  /** Those of the other criteria that have a meaning here, by name. */
  readonly others?: Readonly<Record<string, Float64Array>>;
  /** Default: the path's. */
  readonly degreesOfFreedom?: Float64Array;
  /** The one that was given or estimated, if all models share it. */
  readonly dispersion?: number;
  readonly warnings?: readonly Warning[];
}

/** The checked options of `informationCriteria`. */
type Judging = Readonly<Record<string, unknown>> & { readonly criterion: string };

/** How an estimator judges the models of a path without holding rows out. */
export interface CriteriaRule<Fit = PathTraining & { readonly result: PathResult }> {
  /** The first is the default. */
  readonly names: readonly string[];
  /** The options that it adds to `informationCriteria`. */
  readonly entries: v.ObjectEntries;
  /** Whether the values of different options can be compared. */
  readonly takesGrid?: boolean;
  /** Whether they still hold for a model that has nearly as many degrees of freedom as rows. */
  readonly allowsSaturation?: boolean;
  /** What it adds to the request. */
  fields?(options: Judging): object;
  judge(fitted: Fit, options: Judging, control: Control): Promise<Judgement>;
}

/** What sets one estimator apart. */
export interface PathPlan<Axis extends PathAxis = PathAxis>
  extends Pick<PathLegend<Axis>, 'axis' | 'certificate' | 'tolerance'>,
    Pick<PathLegend['shared'], 'method' | 'family' | 'link'> {
  readonly engine: PathEngine;
  /** The family of the lasso whose responses it takes. */
  readonly readsAs: FamilySettings;
  /** Default: that family's. */
  readonly readResponse?: ResponseReader;
  readonly criteria?: CriteriaRule;
  /** Those that suit it, the default first. Default: those of the family. */
  readonly metrics?: readonly PathMetric[];
  /** The default of `crossValidate`, if it is not the first of those. */
  readonly metric?: PathMetric;
  /** Whether its results are `StepResult`s, which the core scores without a table of links. */
  readonly isLinear?: boolean;
  /** Whether its engine answers `laterFolds`, so that folds are best sent together. */
  readonly joinsFolds?: boolean;
  /** How to look beyond the last of its own positions, such as "Raise maxTime". */
  readonly extension?: string;
  /** The engine's own fields of the request. It checks the options that depend on the data. */
  fields(data: PathData): object;
  /** Those that differ in a fold, given the fit to all rows. */
  foldFields?(full: PathResult): object;
  /** The values that a choice tries for options that were not given. */
  search?(training: PathTraining): Readonly<Record<string, readonly number[]>>;
  /**
   * The deviance of each of some rows, for a model whose links alone give neither that nor a mean.
   * `response` is laid out as in a request.
   */
  deviances?(model: PathModel, links: Float64Array, response: Float64Array): Float64Array;
}
