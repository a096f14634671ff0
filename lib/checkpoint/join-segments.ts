import type { Freedom, Lists, SeparableResult } from '../addon/protocol.js';
import { inSlices, type Sliced } from '../data/slices.js';
import { allocate } from '../data/vectors.js';
import { listAt } from '../model/outline.js';

/** One model of one segment. */
interface Place {
  readonly part: SeparableResult;
  readonly k: number;
  readonly standsIn?: boolean;
}

function* joinLists(lists: readonly Float64Array[]): Sliced<Lists> {
  const starts = new Float64Array(lists.length + 1);
  for (const [at, { length }] of lists.entries()) starts[at + 1] = starts[at] + length;
  const values = allocate(Float64Array, starts[lists.length]);
  const longest = lists.reduce((most, { length }) => Math.max(most, length), 1);
  yield* inSlices(lists.length, longest, (begin, end) => {
    for (let at = begin; at < end; at += 1) values.set(lists[at], starts[at]);
  });
  yield;
  return { starts, values };
}

/** The model's share of an array that holds as much for each. */
function shareOf({ part, k }: Place, name: 'scores' | 'links'): Float64Array {
  const size = part[name].length / part.lambda.length;
  return part[name].subarray(k * size, (k + 1) * size);
}

/**
 * The result that one call would have given for `lambda`, whose values have these `ranks` among the
 * segments' models. Past their end the last model stands in, as in native/solvers/separable/fit.cpp.
 */
export function* joinSegments(
  parts: readonly SeparableResult[],
  lambda: Float64Array,
  ranks: readonly number[],
): Sliced<SeparableResult> {
  const models = parts.flatMap((part) => Array.from(part.lambda, (_, k): Place => ({ part, k })));
  const last = models[models.length - 1];
  const places = ranks.map(
    (rank) => models[rank] ?? { ...last, standsIn: last.part.reached[last.k] === 1 },
  );
  const each = (values: (part: SeparableResult) => Float64Array): Float64Array =>
    Float64Array.from(places, ({ part, k }) => values(part)[k]);
  const lists = (own: (part: SeparableResult) => Lists): Sliced<Lists> =>
    joinLists(places.map(({ part, k }) => listAt(own(part), k)));
  const freedomOf = (name: keyof Freedom): Float64Array =>
    each((part) => (part.freedom as Freedom)[name]);
  const [{ nullLoss, truncated, hazardRows, freedom }] = parts;
  const { ending, refitFailure } = parts[parts.length - 1];
  return {
    ...{ ending, refitFailure, nullLoss, truncated, hazardRows, lambda },
    separated: parts.some((part) => part.separated),
    diverges: parts.some((part) => part.diverges),
    gap: each((part) => part.gap).map((gap, at) => (places[at].standsIn ? gap + 1 : gap)),
    reached: each((part) => part.reached).map((own, at) => (places[at].standsIn ? 0 : own)),
    unexplained: each((part) => part.unexplained),
    intercepts: yield* lists((part) => part.intercepts),
    columns: yield* lists((part) => part.columns),
    coefficients: yield* lists((part) => part.coefficients),
    groups: yield* lists((part) => part.groups),
    groupNorms: yield* lists((part) => part.groupNorms),
    logHazards: yield* lists((part) => part.logHazards),
    scores: (yield* joinLists(places.map((place) => shareOf(place, 'scores')))).values,
    links: (yield* joinLists(places.map((place) => shareOf(place, 'links')))).values,
    freedom: freedom && {
      groupSizes: freedom.groupSizes,
      exact: freedomOf('exact'),
      count: freedomOf('count'),
      candidates: freedomOf('candidates'),
      selected: freedomOf('selected'),
    },
  };
}
