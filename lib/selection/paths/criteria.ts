import type { PathResult } from '../../addon/path-protocol.js';
import type { SharingOptions } from '../../checkpoint/options.js';
import { counted, wrapped } from '../../data/text.js';
import { sumOf } from '../../data/vectors.js';
import { SparsepathError } from '../../errors.js';
import type { PathFitOptions } from '../../estimators/path-estimator.js';
import type { Judgement } from '../../estimators/path-plan.js';
import type { UsualCriteriaOptions } from '../../estimators/stagewise/estimator.js';
import { type AxisPath, axesOf, type PathAxis } from '../../model/axis-path.js';
import { numberColumn } from '../../model/print.js';
import { brief, type Warning } from '../../model/warnings.js';
import { saturationWarning, weightWarnings } from '../criteria-warnings.js';
import { criterionLabel, hasFixedDispersion } from '../criterion.js';
import type { GridPoint } from '../grid.js';
import { bestColumn, candidateLines } from '../print.js';
import { type ModelIn, PathChoice } from './choice.js';
import type { PathEntrant } from './entrants.js';
import { endWarnings } from './warnings.js';

export type PathCriteriaOptions<Judging = UsualCriteriaOptions> = Omit<
  PathFitOptions,
  'checkpoint'
> &
  SharingOptions &
  Judging;

/** One criterion along a path. */
export interface PathCriterionCurve<Fitted extends AxisPath = AxisPath> {
  readonly criterion: string;
  /** One for each model. Lower is better. */
  readonly values: Float64Array;
  readonly best: ModelIn<Fitted>;
  readonly bestIndex: number;
}

/** The first of the lowest, among the models that are not stand-ins. */
export function lowestAt(values: Float64Array, { reached }: PathResult): number {
  let best = 0;
  for (let k = 1; k < reached; k += 1) {
    if (values[k] < values[best] || Number.isNaN(values[best])) best = k;
  }
  return best;
}

/** How one combination of a grid's values did, along its own path. */
export type PathCriteriaCandidate<Fitted extends AxisPath = AxisPath> = Pick<Fitted, PathAxis> & {
  readonly options: GridPoint;
  readonly values: Float64Array;
  readonly bestIndex: number;
};

/** @internal */
export interface Assessment extends Judgement {
  readonly criterion: string;
  readonly sampleSize: number;
  readonly isSizeDoubtful: boolean;
}

function choiceWarnings(
  winner: PathEntrant,
  path: AxisPath,
  assessment: Assessment,
  bestIndex: number,
): Warning[] {
  const { plan } = winner.training;
  const { sampleSize, dispersion, warnings = [] } = assessment;
  const freedom = (assessment.degreesOfFreedom ?? path.degreesOfFreedom)[bestIndex];
  // A known variance of the noise keeps a criterion from falling with the deviance.
  const isScaled = dispersion !== undefined && !hasFixedDispersion(plan.readsAs.name);
  const isSaturated = !isScaled && !plan.criteria?.allowsSaturation && freedom > sampleSize / 2;
  const own = isSaturated
    ? [
        saturationWarning(
          criterionLabel(assessment),
          freedom,
          sampleSize,
          plan.axis === 'knots' ? 'at' : undefined,
        ),
      ]
    : endWarnings(winner, path, bestIndex);
  const isNew = ({ code }: Warning): boolean => !warnings.some((given) => given.code === code);
  return [...warnings, ...[...weightWarnings(assessment), ...own].filter(isNew)];
}

/** @internal A candidate with no value ranks last. */
export function leastOf({
  values,
  bestIndex,
}: Pick<PathCriteriaCandidate, 'values' | 'bestIndex'>): number {
  return Number.isNaN(values[bestIndex]) ? Number.POSITIVE_INFINITY : values[bestIndex];
}

/** @internal The winner comes first. */
export function rankedByCriterion({ grid }: PathCriteria): PathCriteriaCandidate[] {
  return grid.toSorted((a, b) => leastOf(a) - leastOf(b) || 0);
}

/** A choice along a path by a criterion. */
export class PathCriteria<Fitted extends AxisPath = AxisPath>
  extends PathChoice<Fitted>
  implements PathCriterionCurve<Fitted>
{
  /** The one that `values`, `best` and `warnings` go by. */
  readonly criterion: string;
  /** The n of the criteria. */
  readonly sampleSize: number;
  readonly values: Float64Array;
  /** The intercept counts too. */
  readonly degreesOfFreedom: Float64Array;
  /** Summed over the rows. For least squares, the residual sum of squares. */
  readonly deviance: Float64Array;
  /** The one that was given or estimated, if all models share it. For Cp, the σ². */
  readonly dispersion?: number;
  readonly converged: readonly boolean[];
  /** The criterion, and the others that came with it, by name. */
  readonly by: Readonly<Partial<Record<string, PathCriterionCurve<Fitted>>>>;
  /** The values of the grid that won. Empty without a grid. */
  readonly options: GridPoint;
  /** Each combination of the grid's values. Without a grid, there is one. */
  readonly grid: readonly PathCriteriaCandidate<Fitted>[];

  /** @internal */
  constructor(
    winner: PathEntrant,
    path: Fitted,
    assessment: Assessment,
    grid: readonly PathCriteriaCandidate<Fitted>[],
  ) {
    const { criterion, values, others } = assessment;
    const { training, options } = winner;
    const { result } = path.outline;
    const bestIndex = lowestAt(values, result);
    if (!(values[bestIndex] < Number.POSITIVE_INFINITY)) {
      const problem = `No model of the path has a finite ${criterionLabel(assessment)}. Choose another criterion, or use cross-validation.`;
      throw new SparsepathError('NUMERICAL_RANGE', problem);
    }
    super(training, path, bestIndex, choiceWarnings(winner, path, assessment, bestIndex));
    this.criterion = criterion;
    this.sampleSize = assessment.sampleSize;
    this.values = values;
    this.degreesOfFreedom = assessment.degreesOfFreedom ?? path.degreesOfFreedom;
    const scale = assessment.sampleSize / sumOf(training.request.weights);
    this.deviance = result.deviance.map((own) => scale * own);
    this.dispersion = assessment.dispersion;
    this.converged = path.converged;
    const curves = Object.entries({ ...others, [criterion]: values }).map(([name, own]) => {
      const at = lowestAt(own, result);
      return [name, { criterion: name, values: own, best: path.at(at), bestIndex: at }];
    });
    this.by = Object.fromEntries(curves);
    this.options = options;
    this.grid = grid;
  }

  toString(): string {
    const { rows, sampleSize } = this;
    const curves = Object.values(this.by).filter((curve) => curve !== undefined);
    const indices = curves.map(({ bestIndex }) => bestIndex);
    const weight = sampleSize === rows ? '' : ` that count as ${brief(sampleSize)}`;
    return [
      ...wrapped(`Information criteria ${this.subject}, on ${counted(rows, 'row')}${weight}`),
      ...this.tableOf({ heading: 'best by', cells: curves.map(criterionLabel) }, indices, [
        numberColumn(
          'df',
          indices.map((k) => this.degreesOfFreedom[k]),
        ),
        numberColumn(
          'value',
          curves.map(({ values, bestIndex }) => values[bestIndex]),
        ),
      ]),
      ...candidateLines(rankedByCriterion(this), (shown) => [
        ...axesOf(shown).map((axis) => bestColumn(axis, shown, axis)),
        numberColumn(criterionLabel(this), shown.map(leastOf)),
      ]),
      ...this.closingLines(`The best by ${criterionLabel(this)}`),
    ].join('\n');
  }
}
