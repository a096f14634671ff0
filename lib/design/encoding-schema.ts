import * as v from 'valibot';
import {
  distinctListOf,
  finite,
  integerFrom,
  listOf,
  oneOf,
  positive,
  possiblyEmptyListOf,
  text,
} from '../data/schema.js';
import { type Basis, type Encoding, freezeDeeply, type Term } from './encoding.js';
import { LONGEST_LAG, MOST_DEGREE, MOST_PARTS } from './limits.js';
import { responseSpec } from './options.js';

const isSet = v.optional(v.literal(true, 'be true'));
const quantity = {
  variable: text,
  range: v.strictTuple([finite, finite], 'be two numbers'),
  fill: finite,
  dates: isSet,
};
const knots = possiblyEmptyListOf(finite);

const BASES = {
  numeric: quantity,
  factor: { variable: text, levels: distinctListOf(text), fill: text, full: isSet },
  bSpline: { ...quantity, degree: integerFrom(1, MOST_DEGREE), knots },
  naturalSpline: { ...quantity, knots },
  polynomial: { ...quantity, centres: listOf(finite), scales: listOf(positive) },
  lag: { ...quantity, lags: distinctListOf(integerFrom(0, LONGEST_LAG)) },
};

/** What a basis must do and does not, as the end of a sentence. */
function faultOf(basis: Basis): string | undefined {
  if (basis.kind === 'factor') {
    if (basis.levels.length < 2) return 'have two levels or more';
    return basis.levels.includes(basis.fill) ? undefined : 'have one of its levels as fill';
  }
  const [least, most] = basis.range;
  if (basis.fill < least || basis.fill > most) return 'have a fill within its range';
  if (basis.kind === 'polynomial' && basis.scales.length !== basis.centres.length + 1) {
    return 'have one more scale than centres';
  }
  if (!('knots' in basis)) return undefined;
  const ascends = [...basis.knots, most].every((knot, at) => knot > (basis.knots[at - 1] ?? least));
  return ascends ? undefined : 'have ascending knots within its range';
}

function oneKindOf<Output extends Basis | Term>(
  kinds: Readonly<Record<string, v.ObjectEntries>>,
  shared: v.ObjectEntries,
): v.GenericSchema<unknown, Output> {
  const options = Object.entries(kinds).map(([kind, entries]) =>
    v.strictObject({ kind: v.literal(kind), ...shared, ...entries }),
  );
  const fault = (term: Output): string | undefined =>
    term.kind === 'interaction' ? undefined : faultOf(term);
  return v.pipe(
    v.variant('kind', options, `be a term of the kind ${Object.keys(kinds).join(', ')}`),
    v.transform((term) => term as unknown as Output),
    v.check(
      (term) => fault(term) === undefined,
      ({ input }) => fault(input) ?? '',
    ),
  );
}

const parts = v.pipe(
  listOf(oneKindOf<Basis>(BASES, {})),
  v.check((all) => all.length <= MOST_PARTS, `be at most ${MOST_PARTS}`),
);

const term = oneKindOf<Term>({ ...BASES, interaction: { parts } }, { name: text, group: text });

export const encodingSchema: v.GenericSchema<unknown, Encoding> = v.pipe(
  v.strictObject(
    {
      response: v.optional(responseSpec),
      offset: v.optional(text),
      exposure: v.optional(text),
      missing: v.optional(oneOf(['impute'])),
      terms: v.pipe(
        listOf(term),
        v.check(
          (terms) => new Set(terms.map(({ name }) => name)).size === terms.length,
          'have distinct names',
        ),
      ),
    },
    'be an object',
  ),
  v.transform((encoding) => freezeDeeply(encoding)),
);
