import type { PathResult } from '../addon/path-protocol.js';
import type { Label } from '../data/labels.js';
import type { Matrix } from '../data/matrix.js';
import { inRowSlices } from '../data/row-slices.js';
import type { Sliced } from '../data/slices.js';
import { counted, tableLines, wrapped } from '../data/text.js';
import { allocate } from '../data/vectors.js';
import type { Encoding } from '../design/encoding.js';
import { endsAtRest, outcomeWarnings, STOP_REASONS } from './endings.js';
import { evenSteps } from './outline.js';
import { modelColumns, percent, warningLines } from './print.js';
import { ModelSequence } from './sequence.js';
import type { StagewiseLink } from './stagewise/families.js';
import type { Warning } from './warnings.js';

const MOST_MODELS = 12;

const AXES = ['lambda', 'time', 'step', 'knots'] as const;
export type PathAxis = (typeof AXES)[number];

/** @internal A grid of methods may have several. */
export function axesOf(candidates: readonly Partial<Record<PathAxis, Float64Array>>[]): PathAxis[] {
  return AXES.filter((axis) => candidates.some((own) => own[axis]));
}

/** The least that a model of such a path does. */
export interface PathModel {
  predict(x: Matrix, options: { type: 'link'; offset?: ArrayLike<number> }): Float64Array;
  toJSON(): object;
}

/** What the core's numbers stand for. */
export interface PathLegend<Axis extends PathAxis = PathAxis> {
  readonly shared: {
    /** The algorithm, in words. */
    readonly method: string;
    readonly family: string;
    readonly link: StagewiseLink;
    readonly classes?: readonly Label[];
    readonly usesOffset: boolean;
    readonly design?: Encoding;
  };
  readonly axis: Axis;
  /** `'stationarity'` if the gap measures a condition that defines each model. */
  readonly certificate: 'duality' | 'stationarity' | 'none';
  /** The largest gap that counts as converged. */
  readonly tolerance: number;
}

/** The words of a path's chart. */
export interface PathLines {
  readonly title: string;
  /** The title of the vertical axis. */
  readonly quantity: string;
  /** What one line stands for, such as `'column'`. */
  readonly unit: string;
  nameOf(line: number): string;
}

interface PathOutline {
  readonly result: PathResult;
  readonly legend: PathLegend;
}

/** The positions, if the path runs along this axis. */
type Along<Axis, Name> = Axis extends Name ? Float64Array : undefined;

/** Models along an axis, from the simplest on, with one entry for each in every array. */
export abstract class AxisPath<
  Fitted extends PathModel = PathModel,
  Axis extends PathAxis = PathAxis,
> extends ModelSequence<Fitted> {
  readonly length: number;
  /** Which of the next four it has. */
  readonly axis: Axis;
  declare readonly lambda: Along<Axis, 'lambda'>;
  declare readonly time: Along<Axis, 'time'>;
  declare readonly step: Along<Axis, 'step'>;
  declare readonly knots: Along<Axis, 'knots'>;
  abstract readonly selectedCount: Float64Array;
  /** An intercept counts too. */
  readonly degreesOfFreedom: Float64Array;
  readonly devianceExplained: Float64Array;
  readonly gap: Float64Array;
  readonly converged: readonly boolean[];
  readonly certificate: 'duality' | 'stationarity' | 'none';
  readonly stopReason: keyof typeof STOP_REASONS;
  readonly warnings: readonly Warning[];

  readonly #outline: PathOutline;

  /** @internal */
  protected constructor(
    result: PathResult,
    legend: PathLegend,
    unpack: (k: number) => Fitted,
    warnings: readonly Warning[] = [],
  ) {
    super(unpack);
    const { position, nullDeviance, reached } = result;
    const { axis, tolerance } = legend;
    this.length = position.length;
    this.axis = axis as Axis;
    Object.assign(this, { [axis]: position.slice() });
    this.degreesOfFreedom = result.freedom.slice();
    this.devianceExplained = result.deviance.map((own) =>
      nullDeviance > 0 ? 1 - own / nullDeviance : 0,
    );
    this.gap = result.gap.slice();
    const isAtRest = endsAtRest(result);
    this.converged = Array.from(
      this.gap,
      (gap, k) => gap <= tolerance && (k < reached || isAtRest),
    );
    this.certificate = legend.certificate;
    this.stopReason = result.stopReason as keyof typeof STOP_REASONS;
    this.warnings = [
      ...outcomeWarnings(result, legend),
      ...warnings,
      ...(result.notes as readonly Warning[]),
    ];
    this.#outline = { result, legend };
  }

  /** @internal */
  get outline(): PathOutline {
    return this.#outline;
  }

  /** @internal What `selectedCount` counts, in the singular. */
  abstract get unit(): string;

  /** @internal */
  abstract get lines(): PathLines;

  /** @internal The height of each line of the chart at model k. */
  abstract linesAt(k: number): ArrayLike<number>;

  /** @internal It ends the sentence "The best uses". */
  abstract selectionAt(k: number): string;

  /** @internal Model by model, the links of the rows of x, without offsets. `rowCost` is that of one. */
  *linksAt(x: Matrix & { readonly rows: number }, rowCost: number): Sliced<Float64Array> {
    const links = allocate(Float64Array, x.rows * this.length);
    const { usesOffset } = this.#outline.legend.shared;
    for (let k = 0; k < this.length; k += 1) {
      const model = this.at(k);
      yield* inRowSlices(x, rowCost, (part, first) => {
        const offset = usesOffset && { offset: new Float64Array(part.rows) };
        links.set(model.predict(part, { type: 'link', ...offset }), k * x.rows + first);
      });
    }
    return links;
  }

  /** @internal What is printed below the table of models. */
  protected closingLines(): string[] {
    return [];
  }

  toString(): string {
    const shown = evenSteps(this.length, MOST_MODELS);
    const { method } = this.#outline.legend.shared;
    const ending = STOP_REASONS[this.stopReason];
    const end = ending ? `, which ends as ${ending}` : '';
    const explained = shown.map((k) => percent(this.devianceExplained[k]));
    return [
      ...wrapped(`Path of ${counted(this.length, 'model')} (${method})${end}`),
      ...tableLines([
        ...modelColumns(this, shown),
        { heading: 'explained', cells: explained, isNumeric: true },
        { cells: shown.map((k) => (this.converged[k] ? '' : 'not converged')) },
      ]),
      ...this.closingLines(),
      ...warningLines(this.warnings),
    ].join('\n');
  }
}
