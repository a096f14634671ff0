import * as v from 'valibot';
import type { RefitRequest } from '../addon/protocol.js';
import { type Label, numberLabels } from '../data/labels.js';
import {
  byLabel,
  isRecord,
  label,
  named,
  nonNegative,
  numberThat,
  possiblyEmptyListOf,
} from '../data/schema.js';
import { finishNow } from '../data/slices.js';
import type { Design } from '../design/design.js';
import { describe, SparsepathError, suggest } from '../errors.js';

type Parents = Readonly<Record<string, readonly Label[]>>;

interface Hierarchical {
  /** Adds the parents of each selected group: those that the design knows, or these, by label. */
  readonly hierarchical?: boolean | Parents;
}

/** A second fit of what a penalised fit selected, which undoes its shrinkage. */
export type RefitOption =
  | 'mle'
  | 'relaxed'
  | ({ readonly name: 'mle' } & Hierarchical)
  /** `gamma` is the share of the penalised fit in a blend with `'mle'`. Default: 0.5. */
  | ({ readonly name: 'relaxed'; readonly gamma?: number } & Hierarchical)
  /** The penalty is `ridge` / 2 times the sum of squared coefficients. */
  | ({ readonly name: 'ridge'; readonly ridge: number } & Hierarchical);

export interface RefitSettings extends Hierarchical {
  readonly name: 'mle' | 'relaxed' | 'ridge';
  readonly gamma?: number;
  readonly ridge?: number;
}

const byChild = byLabel(possiblyEmptyListOf(label), 'an array of parents');
const switched = v.boolean('be true, false, or an object with the parents of each group');
const hierarchical = v.optional(v.lazy((value) => (isRecord(value) ? byChild : switched)));
const gamma = numberThat((share) => share >= 0 && share <= 1, 'be from 0 to 1');

export const refitOption: v.GenericSchema<unknown, RefitSettings> = named<RefitSettings>({
  mle: { hierarchical },
  relaxed: { gamma: v.optional(gamma, 0.5), hierarchical },
  ridge: { ridge: nonNegative, hierarchical },
});

function refuse(problem: string): never {
  throw new SparsepathError('INVALID_OPTION', `refit.hierarchical ${problem}`);
}

/** `terms` has the label of each group, or of each column if the estimator has no groups. */
function hierarchyOf(parents: Parents, terms: readonly Label[]): RefitRequest['hierarchy'] {
  const { codes, names } = finishNow(numberLabels(terms));
  const find = (name: string): number =>
    names.get(name) ??
    refuse(`names ${describe(name)}, which is not a group. ${suggest(name, [...names.keys()])}`);
  const pairs = Object.entries(parents).flatMap(([name, own]) => {
    const child = find(name);
    return own.map((parent) => [child, find(String(parent))]);
  });
  return {
    termOf: codes,
    children: Float64Array.from(pairs, ([child]) => child),
    parents: Float64Array.from(pairs, ([, parent]) => parent),
  };
}

/** `groups` are the labels of the estimator's groups, if it has any. */
export function refitRequest(
  { gamma = 0, ridge = 0, hierarchical = false }: RefitSettings,
  groups: readonly Label[] | undefined,
  design: Design | undefined,
): RefitRequest {
  if (hierarchical === false) return { gamma, ridge };
  const terms = groups ?? design?.groups ?? refuse('needs groups, or a Design as x.');
  if (hierarchical !== true) return { gamma, ridge, hierarchy: hierarchyOf(hierarchical, terms) };
  const known = new Set<Label>(design?.groups);
  if (!design || new Set(terms).size !== known.size || !terms.every((term) => known.has(term))) {
    refuse(
      'can be true only with a Design and its own groups. Give the parents of each group, ' +
        'as in { "a:b": ["a", "b"] }.',
    );
  }
  return { gamma, ridge, hierarchy: hierarchyOf(design.parents, terms) };
}
