import { fillWith, itemsWhere } from '../../data/loops.js';
import type { Sliced } from '../../data/slices.js';
import { counted, INSPECT, withCommas, wrapped } from '../../data/text.js';
import { countWeighted, numbersFrom, repeated } from '../../data/vectors.js';
import { MEANS } from '../../model/links.js';
import type { Path } from '../../model/path.js';
import { percent, warningLines } from '../../model/print.js';
import { type Band, type SplineAxis, toCells, toCoefficients } from '../../model/smooth/basis.js';
import { linkOf, SmoothModel } from '../../model/smooth/model.js';
import type { Warning } from '../../model/warnings.js';
import type { InformationCriteria } from '../criteria.js';
import { CRITERIA } from '../criterion.js';
import type { CrossValidation } from '../cross-validation.js';
import { placeOf } from '../grid.js';
import { type Cells, cellName } from './cells.js';

export type Choice = CrossValidation | InformationCriteria;

/** A spline is unseen if the data hold less than this share of its sum, and less than one cell's worth. */
const SEEN_SHARE = 0.05;
/** The splines sum to 1 in each cell. A fill is in doubt once unseen ones make up this much. */
const UNSEEN_SHARE = 0.1;

function* unsupportedCells(bands: readonly Band[], weights: Float64Array): Sliced<Int32Array> {
  if (!weights.includes(0)) return new Int32Array(0);
  const cells = weights.length;
  const whole = yield* toCoefficients(bands, yield* repeated(1, cells));
  const seen = yield* toCoefficients(
    bands,
    yield* numbersFrom(cells, (cell) => Math.sign(weights[cell])),
  );
  const isUnseen = seen.map((own, at) => Number(own < Math.min(SEEN_SHARE * whole[at], 1)));
  const shares = yield* toCells(bands, isUnseen);
  const all = yield* fillWith(new Int32Array(cells), (cell) => cell);
  return new Int32Array(
    yield* itemsWhere(all, (cell) => weights[cell] === 0 && shares[cell] > UNSEEN_SHARE),
  );
}

function holeWarnings(unsupported: Int32Array, shape: readonly number[]): Warning[] {
  if (unsupported.length === 0) return [];
  const message =
    `Splines that reach little or no data cover ${counted(unsupported.length, 'missing cell')}, first ` +
    `${cellName(shape, unsupported[0])}. There the fit falls back towards the intercept. ` +
    '`unsupported` lists them. Lower basisSizes for wider splines.';
  return [{ code: 'WIDE_HOLE', message }];
}

/** A smoothed array, and how it was found. Arrays have their first index fastest. */
export class SmoothedArray<Chosen extends Choice | undefined = Choice | undefined> {
  /** The expected value of every cell, with its offset or exposure. It is NaN where that is. */
  readonly fitted: Float64Array;
  /** The data, with `fitted` in the missing cells. */
  readonly filled: Float64Array;
  readonly model: SmoothModel;
  /** The path, and its scores or criteria. A single `lambda` leaves nothing to choose. */
  readonly choice: Chosen;
  /** The cells without data whose fitted values are not to be trusted, as their hole is too wide. */
  readonly unsupported: Int32Array;
  readonly devianceExplained: number;
  readonly converged: boolean;
  /** Those of `choice` too. */
  readonly warnings: readonly Warning[];

  readonly #path: Path;
  readonly #observed: number;

  /** @internal */
  constructor(
    { model, fitted, filled, unsupported }: Surface,
    weights: Float64Array,
    path: Path,
    choice: Chosen,
  ) {
    const index = choice?.bestIndex ?? 0;
    this.fitted = fitted;
    this.filled = filled;
    this.model = model;
    this.choice = choice;
    this.unsupported = unsupported;
    this.devianceExplained = path.devianceExplained[index];
    this.converged = path.converged[index];
    this.warnings = [...(choice ?? path).warnings, ...holeWarnings(this.unsupported, model.shape)];
    this.#path = path;
    this.#observed = countWeighted(weights);
  }

  /** Another model of the path, such as that at `choice.oneStandardErrorIndex`. */
  modelAt(index: number): SmoothModel {
    return new SmoothModel(this.#path.at(index), this.model.axes);
  }

  /** A short summary, which `console.log` shows too. */
  toString(): string {
    const { model, fitted } = this;
    const choice: Choice | undefined = this.choice;
    const judge =
      choice &&
      ('scheme' in choice
        ? choice.scheme + placeOf(choice.options)
        : CRITERIA[choice.criterion].label);
    const how = choice
      ? ` Index ${choice.bestIndex} of ${counted(choice.path.length, 'model')} is best by ${judge}.`
      : '';
    return [
      ...wrapped(
        `Smoothed array of ${model.shape.join(' × ')} cells, ${withCommas(fitted.length - this.#observed)} without data. ` +
          `It explains ${percent(this.devianceExplained)} of the deviance.${how}`,
      ),
      model.toString(),
      ...warningLines(this.warnings),
    ].join('\n');
  }

  /** @internal */
  [INSPECT](): string {
    return this.toString();
  }
}

type Surface = Pick<SmoothedArray, 'model' | 'fitted' | 'filled' | 'unsupported'>;

/** @internal The array by the chosen model of a path, or by its only one. */
export function* smoothed<Chosen extends Choice | undefined>(
  axes: readonly SplineAxis[],
  bands: readonly Band[],
  { y, weights, offset }: Cells,
  path: Path,
  choice: Chosen,
): Sliced<SmoothedArray<Chosen>> {
  const model = new SmoothModel(path.at(choice?.bestIndex ?? 0), axes);
  const meanAt = MEANS[linkOf(model.family, model.parameters)];
  const links = yield* toCells(bands, model.coefficients);
  const fitted = yield* fillWith(links, (cell) =>
    meanAt(links[cell] + model.intercept + (offset?.[cell] ?? 0)),
  );
  const filled = yield* numbersFrom(y.length, (cell) =>
    Number.isNaN(y[cell]) ? fitted[cell] : y[cell],
  );
  const unsupported = yield* unsupportedCells(bands, weights);
  return new SmoothedArray({ model, fitted, filled, unsupported }, weights, path, choice);
}
