import type { PenaltyRequest, SeparableRequest } from '../addon/protocol.js';
import type { Label } from '../data/labels.js';
import { eachIndex, LOOKUP_COST } from '../data/loops.js';
import { finishNow, ready, type Sliced } from '../data/slices.js';
import { mismatch, SparsepathError } from '../errors.js';
import { type BoundSettings, checkBounds, expandBounds } from './bounds.js';
import { type GroupSettings, readGrouping, singleColumns } from './grouping.js';
import type { RefitSettings } from './refit-option.js';

export type Shares = Pick<PenaltyRequest, 'sparseShare' | 'normShare' | 'l1Share'>;

export interface PenaltySettings extends GroupSettings, BoundSettings {
  /** Left open where it depends on whether the groups come from a design. */
  readonly standardize?: boolean | 'orthonormal';
  readonly l1Weights?: readonly number[];
  readonly ridge: number;
  readonly penalty?: { readonly name: 'mcp' | 'scad'; readonly gamma?: number };
  /** The pilot's coefficients are by row. */
  readonly adaptive?: { readonly pilot: readonly number[]; readonly power: number };
  readonly maxGroups?: number;
  readonly refit?: RefitSettings;
}

interface PreparedPenalty {
  readonly standardization: SeparableRequest['standardization'];
  readonly groupLabels?: readonly Label[];
  /** Completes the penalty for a matrix. */
  request(cols: number, outputs: number): PenaltyRequest;
}

/** Gives the penalty of a fit, from the groups of its design if it has one. */
export type PenaltyPlanner = (groups?: readonly string[]) => Sliced<PreparedPenalty>;

/** Making a group orthonormal takes time as the cube of its size. */
const WIDEST_ORTHONORMAL_DEFAULT = 1000;

/** Refuses the options that have no meaning together. */
function requireCompatible(
  settings: PenaltySettings,
  shares: Shares,
  isBounded: boolean,
  overlaps: boolean,
  hasGroups: boolean,
): void {
  const isOrthonormal = settings.standardize === 'orthonormal';
  const hasKernels = Object.keys(settings.groupKernels ?? {}).length > 0;
  const mixing = `${isOrthonormal ? 'standardize: "orthonormal"' : 'groupKernels'} mixes the columns of each group`;
  const mixes = isOrthonormal || hasKernels;
  const conflicts: [holds: boolean, problem: string][] = [
    [
      mixes && (shares.l1Share > 0 || !hasGroups),
      `${mixing}, so it needs groups and no L1 term. Use GroupLasso, or leave it out.`,
    ],
    [mixes && isBounded, `${mixing}, so it cannot go with the bounds lower and upper.`],
    [
      isOrthonormal && hasKernels,
      'groupKernels and standardize: "orthonormal" each set the norm of a group. Choose one.',
    ],
    [
      overlaps && isBounded,
      'Overlapping groups split a coefficient into parts, so they cannot go with the bounds lower and upper.',
    ],
    ...(['penalty', 'adaptive', 'maxGroups', 'refit'] as const).map((name): [boolean, string] => [
      shares.sparseShare === 0 && settings[name] !== undefined,
      `${name} has no meaning with l1Ratio 0, which leaves only a ridge and selects nothing.`,
    ]),
  ];
  const conflict = conflicts.find(([holds]) => holds);
  if (conflict) throw new SparsepathError('INVALID_OPTION', conflict[1]);
}

/** The default gammas are those of grpreg and ncvreg. */
function concavityOf({ penalty, groups }: PenaltySettings): PenaltyRequest['concavity'] {
  if (penalty?.name === 'mcp') return { gamma: penalty.gamma ?? 3, knee: 0 };
  return penalty && { gamma: penalty.gamma ?? (groups ? 4 : 3.7), knee: 1 };
}

function requireLengths(settings: PenaltySettings, cols: number, outputs: number): void {
  for (const name of ['groups', 'l1Weights', 'lower', 'upper'] as const) {
    const list = settings[name];
    if (typeof list !== 'object' || list.length === cols) continue;
    const requirement = `have ${cols} entries, one for each column of x`;
    throw mismatch('INVALID_OPTION', name, requirement, list.length);
  }
  const pilot = settings.adaptive?.pilot;
  if (pilot === undefined || pilot.length === cols * outputs) return;
  const requirement = `have ${cols * outputs} coefficients, as the models of this fit do`;
  throw mismatch('INVALID_OPTION', 'adaptive.pilot', requirement, pilot.length);
}

/** Checks what it can before there is a matrix. */
function* preparePenalty(settings: PenaltySettings, shares: Shares): Sliced<PreparedPenalty> {
  const { groups = [], l1Weights, ridge, adaptive, standardize = true } = settings;
  const grouping = yield* readGrouping(settings);
  const isBounded = checkBounds(settings);
  const overlaps = (grouping?.request.columns.length ?? 0) > groups.length;
  requireCompatible(settings, shares, isBounded, overlaps, grouping !== undefined);
  const scaling = standardize ? 'unitVariance' : 'none';
  return {
    standardization: standardize === 'orthonormal' ? standardize : scaling,
    groupLabels: grouping?.labels,
    request(cols: number, outputs: number): PenaltyRequest {
      requireLengths(settings, cols, outputs);
      return {
        ...(grouping ?? singleColumns(cols)).request,
        l1Weights: l1Weights ? new Float64Array(l1Weights) : new Float64Array(cols).fill(1),
        ...shares,
        ridge,
        concavity: concavityOf(settings),
        bounds: isBounded ? expandBounds(settings, cols) : undefined,
        adaptive: adaptive && { pilot: new Float64Array(adaptive.pilot), power: adaptive.power },
      };
    },
  };
}

/** Orthonormal groups make the fit the same whichever reference level or basis a term has. */
function* defaultScaling(
  settings: PenaltySettings,
  groups: readonly string[],
): Sliced<true | 'orthonormal'> {
  const sizes = new Map<string, number>();
  yield* eachIndex(
    groups.length,
    (col) => sizes.set(groups[col], (sizes.get(groups[col]) ?? 0) + 1),
    LOOKUP_COST,
  );
  const widest = [...sizes.values()].reduce((a, b) => Math.max(a, b));
  const mayMix = !checkBounds(settings) && Object.keys(settings.groupKernels ?? {}).length === 0;
  return mayMix && widest > 1 && widest <= WIDEST_ORTHONORMAL_DEFAULT ? 'orthonormal' : true;
}

export function penaltyPlanner(
  settings: PenaltySettings,
  shares: Shares,
  selects: 'columns' | 'groups',
): PenaltyPlanner {
  if (selects === 'columns' || settings.groups) {
    const penalty = finishNow(preparePenalty(settings, shares));
    return () => ready(penalty);
  }
  requireCompatible(settings, shares, checkBounds(settings), false, true);
  return function* (groups) {
    if (groups === undefined) {
      const problem = 'groups is required, with a label for each column, unless x is a Design.';
      throw new SparsepathError('INVALID_OPTION', problem);
    }
    const standardize = settings.standardize ?? (yield* defaultScaling(settings, groups));
    return yield* preparePenalty({ ...settings, groups, standardize }, shares);
  };
}
