import type { GroupingRequest } from '../addon/protocol.js';
import { inSlices, type Sliced } from '../data/slices.js';

/** The groups from `firstGroup` up to `endGroup`, and their columns, ascending. */
export interface Holding {
  readonly firstGroup: number;
  readonly endGroup: number;
  readonly columns: Float64Array;
}

/** Deals whole groups in order, with about as many columns to each rank. Rank 0 has the first. */
export function* holdingOf(
  { columns, groupOf, groupWeights: { length: groups } }: GroupingRequest,
  { rank, size }: { readonly rank: number; readonly size: number },
): Sliced<Holding> {
  const members = columns.length;
  const sizes = new Uint32Array(groups);
  yield* inSlices(members, 1, (begin, end) => {
    for (let at = begin; at < end; at += 1) sizes[groupOf[at]] += 1;
  });
  // A group goes to the rank in whose share its first member lies.
  const [from, to] = [(members * rank) / size, (members * (rank + 1)) / size];
  let [firstGroup, endGroup, before, most] = [0, 0, 0, 0];
  yield* inSlices(groups, 1, (begin, end) => {
    for (let group = begin; group < end && before < to; group += 1) {
      if (before < from) firstGroup = group + 1;
      else most += sizes[group];
      endGroup = group + 1;
      before += sizes[group];
    }
  });
  const own = new Float64Array(most);
  let count = 0;
  yield* inSlices(members, 1, (begin, end) => {
    for (let at = begin; at < end; at += 1) {
      if (groupOf[at] < firstGroup || groupOf[at] >= endGroup) continue;
      if (count === 0 || own[count - 1] !== columns[at]) own[count++] = columns[at];
    }
  });
  return { firstGroup, endGroup, columns: own.subarray(0, count) };
}
