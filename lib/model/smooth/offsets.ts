import * as v from 'valibot';
import { CALL_COST, fillWith } from '../../data/loops.js';
import type { Sliced } from '../../data/slices.js';
import { badEntry, isList, numbersFrom, repeated } from '../../data/vectors.js';
import { mismatch, SparsepathError } from '../../errors.js';

export interface OffsetOptions {
  /** Added to the linear predictor: one number for all cells or points, or one for each. */
  readonly offset?: number | ArrayLike<number>;
  /** Under a log link, what the expected response is in proportion to. Its logarithm is an offset. */
  readonly exposure?: number | ArrayLike<number>;
}

export const offsetEntries = { offset: v.optional(v.unknown()), exposure: v.optional(v.unknown()) };

/** What needs a number each. */
export interface Places {
  readonly count: number;
  /** Such as "cell [2, 0]". */
  nameOf(at: number): string;
  /** Whether NaN or null may stand there. */
  mayLack(at: number): boolean;
}

/** A checked copy of a number for each place, with NaN for null. */
export function* readEach(
  name: string,
  given: unknown,
  places: Places,
  least = -Infinity,
): Sliced<Float64Array> {
  const { count } = places;
  if (!isList(given)) throw mismatch('INVALID_INPUT', name, 'be an array or a typed array', given);
  if (given.length !== count)
    throw mismatch('INVALID_INPUT', name, `have ${count} entries`, given.length);
  return yield* numbersFrom(
    count,
    (at) => {
      const entry = given[at] ?? Number.NaN;
      const isAbsent = Number.isNaN(entry) && places.mayLack(at);
      if (typeof entry !== 'number' || !(Number.isFinite(entry) || isAbsent)) {
        throw badEntry(name, given[at], places.nameOf(at));
      }
      if (entry < least)
        throw mismatch('INVALID_INPUT', name, `be ${least} or more`, entry, places.nameOf(at));
      return entry;
    },
    2 * CALL_COST,
  );
}

/** The offset plus the logarithm of the exposure, if there is either. */
export function* readOffsets(
  { offset, exposure }: { readonly offset?: unknown; readonly exposure?: unknown },
  link: string,
  places: Places,
): Sliced<Float64Array | undefined> {
  const read = function* (name: string, given: unknown, least?: number): Sliced<Float64Array> {
    const all = typeof given === 'number' ? yield* repeated(given, places.count) : given;
    return yield* readEach(name, all, places, least);
  };
  const offsets = offset === undefined ? undefined : yield* read('offset', offset);
  if (exposure === undefined) return offsets;
  if (link !== 'log') {
    const problem = `exposure needs a family with a log link, such as "poisson", but the link is ${link}.`;
    throw new SparsepathError('INVALID_OPTION', problem);
  }
  const exposures = yield* read('exposure', exposure, 0);
  return yield* fillWith(exposures, (at) => Math.log(exposures[at]) + (offsets?.[at] ?? 0));
}
