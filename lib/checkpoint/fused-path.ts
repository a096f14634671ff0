import type { FusedRequest, FusedResult } from '../addon/fused-protocol.js';
import type { Control } from '../addon/run.js';
import type { Journal } from './journal.js';
import { descendingValues, ranksOf, segmentLength, walk } from './segments.js';
import { awaited, inCore, type Steps } from './steps.js';

/** How a fold did at some lambdas. */
export interface FoldOutcome {
  readonly scores: Float64Array;
  readonly gap: Float64Array;
}

type FoldFitter = (lambda: Float64Array, control: Control) => Promise<FoldOutcome>;

/** All that a grid or a search varies. */
function optionsOf({ sparsity, tuning, lambda, lambdaCount }: FusedRequest): object {
  return { sparsity, tuning, lambda: lambda.length > 0 ? lambda : lambdaCount };
}

/** The first segment's notes speak for the whole grid, where a later one's have other counts. */
function joinNotes(parts: readonly FusedResult[]): FusedResult['notes'] {
  const seen = new Set<string>();
  return parts
    .flatMap(({ notes }) => notes)
    .filter(({ message }) => seen.size < seen.add(message.replace(/\d+ \w+/g, '')).size);
}

function joinFits(request: FusedRequest, parts: readonly FusedResult[]): FusedResult {
  const [head] = parts;
  const fits = parts.flatMap((part) => part.fits);
  const lambda = request.lambda.length > 0 ? head.lambda : head.lambda.slice(0, fits.length);
  const fitAt = Float64Array.from(ranksOf(lambda), (rank) => Math.min(rank, fits.length - 1));
  const { capped } = parts[parts.length - 1];
  return { ...head, notes: joinNotes(parts), fits, lambda, fitAt, capped };
}

/**
 * Saves the paths and folds of a fused estimator. These engines take no start, so only a convex path
 * is cut into segments: any other would end in other optima.
 */
export class KeptFusedPaths {
  readonly #journal: Journal;
  readonly #isConvex: boolean;

  constructor(journal: Journal, { certificate }: { readonly certificate?: string }) {
    this.#journal = journal;
    this.#isConvex = certificate !== 'stationarity';
  }

  /** Otherwise `head` tells them all that they need. */
  foldsNeedPath({ maxClusters }: FusedRequest): boolean {
    return !this.#isConvex || Number.isFinite(maxClusters);
  }

  #lengthFor(count: number): number {
    return this.#isConvex ? segmentLength(this.#journal, count) : count;
  }

  /** The first model of a convex path, with the whole grid. */
  head(request: FusedRequest, { threads, signal }: Control): Steps<FusedResult> {
    return this.#journal.keep({ kind: 'grid', options: optionsOf(request) }, () =>
      inCore({ ...request, mostFits: 1 }, { threads, signal }),
    );
  }

  /** The path on all rows. */
  *path(request: FusedRequest, control: Control): Steps<FusedResult> {
    const total = request.lambda.length || request.lambdaCount;
    const length = this.#lengthFor(total);
    const mostFits = length < total ? length : undefined;
    const parts = yield* walk<FusedResult>(
      this.#journal,
      {
        total,
        addressOf: ([head]) => ({ kind: 'path', options: optionsOf(request), at: head?.lambda }),
        *fit(first, [head], own): Steps<FusedResult> {
          if (first === 0) return yield* inCore({ ...request, mostFits }, own);
          const lambda = descendingValues(head.lambda).slice(first, first + length);
          const part = yield* inCore({ ...request, lambda }, own);
          // The core keeps a first model whatever its size.
          const isOver = part.fits[0].clusters > request.maxClusters;
          return isOver ? { ...part, fits: [], capped: true } : part;
        },
        lengthOf: (part) => part.fits.length,
        isDone: (all, count) => all[all.length - 1].capped || count >= all[0].lambda.length,
        finalLength: (count) => count,
      },
      control,
    );
    return parts.length > 1 ? joinFits(request, parts) : parts[0];
  }

  /** Only the scores of a fold are saved, as its models would take far more room. */
  *fold(
    request: FusedRequest,
    { index, lambda }: { index: number; lambda: Float64Array },
    fit: FoldFitter,
    control: Control,
  ): Steps<FoldOutcome> {
    const grid = descendingValues(lambda);
    const length = this.#lengthFor(grid.length);
    const parts = yield* walk<FoldOutcome>(
      this.#journal,
      {
        total: grid.length,
        addressOf: () => ({ kind: 'fold', options: optionsOf(request), index, at: grid }),
        fit: (first, _earlier, own) => awaited(() => fit(grid.slice(first, first + length), own)),
        lengthOf: (part) => part.scores.length,
        isDone: (_all, count) => count >= grid.length,
      },
      control,
    );
    const ranks = ranksOf(lambda);
    const joined = (name: keyof FoldOutcome): Float64Array => {
      const all = parts.flatMap((part) => [...part[name]]);
      return Float64Array.from(ranks, (rank) => all[rank]);
    };
    return { scores: joined('scores'), gap: joined('gap') };
  }
}
