import type { Covariance, SeparableRequest, SeparableResult } from '../addon/protocol.js';
import { type Control, runAsync, runSync } from '../addon/run.js';
import { allocate } from '../data/vectors.js';
import { joinSegments } from './join-segments.js';
import type { Journal } from './journal.js';
import { descendingValues, ranksOf, segmentLength, walk } from './segments.js';
import { either, inCore, type Steps, sliced } from './steps.js';

type Segment = SeparableResult & Required<Pick<SeparableResult, 'onward'>>;

/** What the core works out before its first model. */
interface Groundwork {
  readonly grid: Float64Array;
  readonly covariance?: Covariance;
}

/** A cap or a refit may end the path long before its grid, and folds should stop there too. */
export function foldsNeedPath({ maxGroups, refit }: SeparableRequest): boolean {
  return maxGroups !== undefined || refit !== undefined;
}

function hasEnded(parts: readonly Segment[]): boolean {
  return parts[parts.length - 1].ending !== 'completed';
}

function startAfter(
  { lambda, onward }: Segment,
  { x, outputs }: SeparableRequest,
): SeparableRequest['start'] {
  const coefficients = allocate(Float64Array, x.cols * outputs);
  // A column that is in several groups is listed for each.
  for (const [at, column] of onward.columns.entries()) {
    coefficients[column] += onward.coefficients[at];
  }
  return { lambda: lambda[lambda.length - 1], intercepts: onward.intercepts, coefficients };
}

/** One candidate of the lasso family, whose path and folds are saved segment by segment. */
export class KeptLassoPath {
  readonly #journal: Journal;
  readonly #given: SeparableRequest;
  /** With its lambdas in descending order. */
  readonly #request: SeparableRequest;
  readonly #options: object;
  readonly #control: Control;
  #groundwork?: Groundwork;
  #laying?: Promise<SeparableResult>;

  constructor(journal: Journal, request: SeparableRequest, control: Control, options: object = {}) {
    this.#journal = journal;
    this.#given = request;
    this.#request = { ...request, lambda: descendingValues(request.lambda) };
    this.#options = options;
    this.#control = { threads: control.threads, signal: control.signal };
  }

  #opening(length: number): SeparableRequest {
    const segment = { length, continues: false, endsAtSeparation: false };
    return { ...this.#request, segment, keepsCovariance: true };
  }

  /** The covariance is too large to save. Forming it again gives the same bits. */
  *#layGroundwork(): Steps<Groundwork> {
    if (this.#groundwork) return this.#groundwork;
    const { onward, covariance } = (yield* either(
      () => runSync(this.#opening(0), this.#control),
      () => {
        this.#laying ??= runAsync(this.#opening(0), this.#control);
        return this.#laying;
      },
    )) as Segment;
    this.#groundwork = { grid: onward.grid, covariance };
    return this.#groundwork;
  }

  *#covariance(): Steps<Covariance | undefined> {
    if (this.#request.family.name !== 'gaussian') return undefined;
    return (yield* this.#layGroundwork()).covariance;
  }

  /** The lambdas that the path has if nothing ends it early, in descending order. */
  *grid(): Steps<Float64Array> {
    if (this.#request.lambda.length > 0) return this.#request.lambda;
    const address = { kind: 'grid', options: this.#options } as const;
    return yield* this.#journal.keep(address, () => this.#plannedGrid());
  }

  *#plannedGrid(): Steps<Float64Array> {
    return (yield* this.#layGroundwork()).grid;
  }

  *#fitSegment(first: number, earlier: readonly Segment[], control: Control): Steps<Segment> {
    const request = this.#request;
    const length = segmentLength(this.#journal, request.lambda.length || request.lambdaCount);
    if (first === 0) {
      const { covariance, ...part } = (yield* inCore(this.#opening(length), control)) as Segment;
      this.#groundwork = { grid: part.onward.grid, covariance };
      return part;
    }
    const onward: SeparableRequest = {
      ...request,
      lambda: earlier[0].onward.grid.slice(first, first + length),
      start: startAfter(earlier[earlier.length - 1], request),
      segment: { length, continues: true, endsAtSeparation: request.lambda.length === 0 },
      covariance: yield* this.#covariance(),
    };
    return (yield* inCore(onward, control)) as Segment;
  }

  /** The path on all rows. */
  *path(control: Control): Steps<SeparableResult> {
    const { lambda: given, lambdaCount } = this.#given;
    const parts = yield* walk<Segment>(
      this.#journal,
      {
        total: given.length || lambdaCount,
        addressOf: ([head]) => ({ kind: 'path', options: this.#options, at: head?.onward.grid }),
        fit: (...step) => this.#fitSegment(...step),
        lengthOf: (part) => part.lambda.length,
        isDone: (all, count) => hasEnded(all) || count >= all[0].onward.grid.length,
        finalLength: (count) => given.length || count,
      },
      control,
    );
    const count = parts.reduce((sum, part) => sum + part.lambda.length, 0);
    const lambda = given.length > 0 ? given.slice() : parts[0].onward.grid.slice(0, count);
    return yield* sliced(joinSegments(parts, lambda, ranksOf(lambda)));
  }

  /**
   * Scores a fold at the lambdas of its request, which are those of the path, with the last that it
   * reached for the rest. Unless `foldsNeedPath`, the fold follows the planned grid, and so its
   * pieces are the same whether or not the path was known.
   */
  *fold(
    index: number,
    fold: SeparableRequest,
    sharesRows: boolean,
    control: Control,
  ): Steps<SeparableResult> {
    const { lambda } = fold;
    const grid = foldsNeedPath(this.#request) ? descendingValues(lambda) : yield* this.grid();
    const least = lambda.reduce((a, b) => Math.min(a, b));
    const lastRank = lambda.filter((own) => own > least).length;
    const ranks = ranksOf(lambda).map((rank) => Math.min(rank, lastRank));
    const covarianceOf = (): Steps<Covariance | undefined> => this.#covariance();
    const journal = this.#journal;
    const parts = yield* walk<Segment>(
      journal,
      {
        total: lambda.length,
        addressOf: () => ({ kind: 'fold', options: this.#options, index, at: grid }),
        *fit(first, earlier, own): Steps<Segment> {
          const covariance = sharesRows ? yield* covarianceOf() : undefined;
          // Taking the held-out rows from the covariance costs more than the path that follows.
          const length = covariance ? grid.length : segmentLength(journal, grid.length);
          const request: SeparableRequest = {
            ...fold,
            lambda: first > 0 ? grid.slice(first, first + length) : grid,
            start: first > 0 ? startAfter(earlier[earlier.length - 1], fold) : undefined,
            segment: { length, continues: first > 0, endsAtSeparation: false },
            covariance,
          };
          return (yield* inCore(request, own)) as Segment;
        },
        lengthOf: (part) => part.lambda.length,
        isDone: (all, count) => hasEnded(all) || count > lastRank,
      },
      control,
    );
    return yield* sliced(joinSegments(parts, lambda, ranks));
  }
}
