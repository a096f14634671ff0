import type { PenaltyRequest } from '../addon/protocol.js';
import { type Label, numberLabels } from '../data/labels.js';
import { describe, mismatch, SparsepathError, suggest } from '../errors.js';

/** How lambda is shared among the group norms, the L1 norm and half the squared L2 norm. */
export type Shares = Pick<PenaltyRequest, 'normShare' | 'l1Share' | 'ridgeShare'>;

export interface PenaltySettings {
  readonly groups?: readonly Label[];
  readonly groupWeights?: Readonly<Record<string, number>>;
  readonly l1Weights?: readonly number[];
  readonly ridge: number;
}

type Grouping = Pick<PenaltyRequest, 'groupOf' | 'groupWeights'>;

function readGrouping(
  groups: readonly Label[],
  given: PenaltySettings['groupWeights'] = {},
): Grouping {
  const { codes, names } = numberLabels(groups);
  const groupWeights = new Float64Array(names.size).fill(Number.NaN);
  for (const [name, weight] of Object.entries(given)) {
    const group = names.get(name);
    if (group === undefined) {
      const hint = suggest(name, [...names.keys()]);
      throw new SparsepathError(
        'INVALID_OPTION',
        `groupWeights names ${describe(name)}, which is not in groups. ${hint}`,
      );
    }
    groupWeights[group] = weight;
  }
  return { groupOf: codes, groupWeights };
}

/** Checks what it can at once. The function that it returns completes the penalty for a matrix. */
export function preparePenalty(
  settings: PenaltySettings,
  shares: Shares,
): (cols: number) => PenaltyRequest {
  const { groups, l1Weights, ridge } = settings;
  const grouping = groups && readGrouping(groups, settings.groupWeights);
  return (cols) => {
    for (const [name, list] of Object.entries({ groups, l1Weights })) {
      if (list === undefined || list.length === cols) continue;
      throw mismatch(
        'INVALID_OPTION',
        name,
        `have ${cols} entries, one for each column of x`,
        list.length,
      );
    }
    return {
      ...(grouping ?? { groupOf: new Float64Array(cols), groupWeights: new Float64Array(1) }),
      l1Weights: l1Weights ? new Float64Array(l1Weights) : new Float64Array(cols).fill(1),
      ...shares,
      ridge,
    };
  };
}
