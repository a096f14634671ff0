import type { StepResult } from '../../addon/step-protocol.js';
import type { Float64Matrix } from '../../data/matrix.js';
import { counted, listed } from '../../data/text.js';
import { areWhole, countWeighted, sumOf } from '../../data/vectors.js';
import { AxisPath, type PathLegend, type PathLines } from '../axis-path.js';
import { columnNamer } from '../names.js';
import { type SetAside, setAsideWarnings } from '../stagewise/path.js';
import { Replay } from '../stagewise/replay.js';
import { brief, type Warning } from '../warnings.js';
import { FittedTransformation } from './model.js';
import type { MonotoneSpline } from './spline.js';

type Shape = Pick<MonotoneSpline, 'scale' | 'degree'>;

/** The extras list the models that were reached, one after another. */
function splinesOf({ extras }: StepResult, { scale, degree }: Shape): MonotoneSpline[] {
  let before = 0;
  return Array.from(extras.pieces, (pieces, k) => {
    const take = (all: Float64Array, more: number): readonly number[] =>
      Object.freeze(Array.from(all.subarray(before + k * more, before + pieces + (k + 1) * more)));
    const [breakpoints, coefficients] = [take(extras.breakpoints, 1), take(extras.spline, degree)];
    before += pieces;
    return Object.freeze({ scale, degree, breakpoints, coefficients });
  });
}

/** The core leaves out the columns that it set aside. */
function covarianceAt({ extras, scales, setAside }: StepResult, k: number): Float64Matrix {
  const cols = scales.length;
  const aside = new Set(setAside.map(({ column }) => column));
  const kept = [...scales.keys()].filter((col) => !aside.has(col));
  const data = new Float64Array(cols * cols);
  let at = k * kept.length ** 2;
  for (const row of kept) for (const col of kept) data[row * cols + col] = extras.covariance[at++];
  return { rows: cols, cols, data, order: 'row' };
}

function unpacker(
  result: StepResult,
  { shared }: PathLegend,
  shape: Shape,
): (k: number) => FittedTransformation {
  const splines = splinesOf(result, shape);
  const replay = new Replay(result, result.scales.length);
  return (k) => {
    const own = Math.min(k, result.reached - 1);
    return new FittedTransformation({
      knots: result.position[k],
      spline: splines[own],
      coefficients: replay.at(k).slice(),
      covariance: covarianceAt(result, own),
      logLikelihood: -result.deviance[k] / 2,
      usesOffset: shared.usesOffset,
      design: shared.design,
    });
  };
}

function separationWarnings({ extras }: StepResult, { shared }: PathLegend): Warning[] {
  const names = [...new Set(extras.unbounded)].map(columnNamer(shared));
  const message =
    `Only censored rows bear on ${listed(names)}, as with a level that has no event. The likelihood ` +
    'then has no maximum, and the size of such a coefficient means nothing. The others hold.';
  return names.length > 0 ? [{ code: 'SEPARATION', message }] : [];
}

/** Weights that are scaled to sum to the number of rows are taken as meant. */
function countWarnings(weights: Float64Array): Warning[] {
  const [total, rows] = [sumOf(weights), countWeighted(weights)];
  if (areWhole(weights) || Math.abs(total / rows - 1) < 0.01) return [];
  const message =
    `The weights are not whole numbers, and the standard errors take their sum, ${brief(total)}, ` +
    `as the sample size. If that is ${counted(rows, 'row')}, scale them to sum to it.`;
  return [{ code: 'WEIGHTS_AS_COUNTS', message }];
}

/** A transformation model for each number of knots. */
export class TransformationPath extends AxisPath<FittedTransformation, 'knots'> {
  /** The columns that were not set aside. */
  readonly selectedCount: Float64Array;
  /** The share of the variance of α(y) that xβ explains (McKelvey and Zavoina, 1975). */
  override readonly devianceExplained: Float64Array;
  readonly logLikelihood: Float64Array;
  readonly setAside: readonly SetAside[];

  /** @internal */
  constructor(result: StepResult, legend: PathLegend, shape: Shape, weights: Float64Array) {
    const setAside = result.setAside as readonly SetAside[];
    const warnings = [
      ...setAsideWarnings(setAside, legend),
      ...separationWarnings(result, legend),
      ...countWarnings(weights),
    ];
    super(result, legend, unpacker(result, legend, shape), warnings);
    const { position, scales, extras, reached } = result;
    this.selectedCount = position.map(() => scales.length - setAside.length);
    this.devianceExplained = position.map((_, k) => {
      const variance = extras.linkVariance[Math.min(k, reached - 1)];
      return variance / (1 + variance);
    });
    this.logLikelihood = result.deviance.map((own) => -own / 2);
    this.setAside = setAside;
  }

  /** @internal */
  get unit(): string {
    return 'column';
  }

  /** @internal */
  get lines(): PathLines {
    const nameOf = columnNamer(this.outline.legend.shared);
    const quantity = 'Coefficient per standard deviation';
    return { title: 'Coefficients by number of knots', quantity, unit: 'column', nameOf };
  }

  /** @internal */
  linesAt(k: number): Float64Array {
    const { scales } = this.outline.result as StepResult;
    return this.at(k).coefficients.map((own, col) => own * scales[col]);
  }

  /** @internal */
  selectionAt(k: number): string {
    const knots = counted(this.at(k).spline.breakpoints.length - 2, 'knot');
    return `${counted(this.selectedCount[k], 'column')} and ${knots}`;
  }
}
