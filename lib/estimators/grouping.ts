import type { GroupingRequest } from '../addon/protocol.js';
import { type Label, numberLabels } from '../data/labels.js';
import { eachIndex, holdsForAll, LOOKUP_COST, listFrom } from '../data/loops.js';
import type { Float64Matrix } from '../data/matrix.js';
import type { Sliced } from '../data/slices.js';
import { describe, mismatch, SparsepathError, suggest } from '../errors.js';

export interface GroupSettings {
  readonly groups?: readonly (Label | readonly Label[])[];
  readonly groupWeights?: Readonly<Record<string, number>>;
  readonly groupKernels?: Readonly<Record<string, Float64Matrix>>;
}

export interface Grouping {
  readonly request: GroupingRequest;
  readonly labels?: readonly Label[];
}

/** Relative to the diagonal, by how much a kernel's two halves may differ. */
const ASYMMETRY = 1e-10;

function firstIntegers(count: number): Float64Array {
  const integers = new Float64Array(count);
  for (let at = 0; at < count; at += 1) integers[at] = at;
  return integers;
}

/** Each column as a group of its own. */
export function singleColumns(cols: number): Grouping {
  const columns = firstIntegers(cols);
  return {
    request: { columns, groupOf: columns, groupWeights: new Float64Array(cols), kernels: [] },
  };
}

function* listMemberships(
  groups: NonNullable<GroupSettings['groups']>,
): Sliced<[Float64Array, readonly Label[]]> {
  const entries = yield* listFrom(groups.length, (col) => groups[col]);
  if (yield* holdsForAll(entries.length, (col) => typeof entries[col] !== 'object')) {
    return [firstIntegers(groups.length), entries as Label[]];
  }
  const columns: number[] = [];
  const labels: Label[] = [];
  const enrol = (col: number): void => {
    const own = [entries[col]].flat();
    if (new Set(own.map(String)).size < own.length) {
      throw mismatch('INVALID_OPTION', `groups[${col}]`, 'not repeat a label', own.join(', '));
    }
    for (const label of own) {
      columns.push(col);
      labels.push(label);
    }
  };
  yield* eachIndex(entries.length, enrol, 8 * LOOKUP_COST);
  return [new Float64Array(columns), labels];
}

interface NumberedGroups {
  readonly columns: Float64Array;
  readonly codes: Float64Array;
  readonly names: ReadonlyMap<string, number>;
  readonly labels: readonly Label[];
}

const numbered = new WeakMap<object, NumberedGroups>();

/** A frozen list is numbered once, for all the candidates of a grid, which are built without pauses. */
function* numberGroups(groups: NonNullable<GroupSettings['groups']>): Sliced<NumberedGroups> {
  const known = numbered.get(groups);
  if (known) return known;
  const [columns, members] = yield* listMemberships(groups);
  const own = { columns, ...(yield* numberLabels(members)) };
  if (Object.isFrozen(groups)) numbered.set(groups, own);
  return own;
}

function requireKernel(name: string, { rows, cols, data }: Float64Matrix, size: number): void {
  const refuse = (problem: string): never => {
    throw new SparsepathError('INVALID_OPTION', `${name} must be ${problem}.`);
  };
  if (rows !== size || cols !== size) {
    refuse(`${size} by ${size}, as the group has ${size} columns, but is ${rows} by ${cols}`);
  }
  for (let col = 0; col < size; col += 1) {
    for (let row = 0; row < col; row += 1) {
      const scale = Math.sqrt(Math.abs(data[row * (size + 1)] * data[col * (size + 1)]));
      if (Math.abs(data[col * size + row] - data[row * size + col]) <= ASYMMETRY * scale) continue;
      refuse(`symmetric, but is not at row ${row}, column ${col}`);
    }
  }
}

export function* readGrouping({
  groups,
  groupWeights = {},
  groupKernels = {},
}: GroupSettings): Sliced<Grouping | undefined> {
  if (groups === undefined) return undefined;
  const { columns, codes, names, labels } = yield* numberGroups(groups);
  const find = (option: string, name: string): number => {
    const group = names.get(name);
    if (group !== undefined) return group;
    const problem = `${option} names ${describe(name)}, which is not in groups.`;
    throw new SparsepathError('INVALID_OPTION', `${problem} ${suggest(name, [...names.keys()])}`);
  };
  const weights = new Float64Array(labels.length).fill(Number.NaN);
  for (const [name, weight] of Object.entries(groupWeights)) {
    weights[find('groupWeights', name)] = weight;
  }
  const sizes = new Float64Array(labels.length);
  for (let at = 0; at < codes.length; at += 1) sizes[codes[at]] += 1;
  const kernels = Object.entries(groupKernels).map(([label, kernel]) => {
    const group = find('groupKernels', label);
    const name = `groupKernels.${label}`;
    requireKernel(name, kernel, sizes[group]);
    return { group, name, entries: kernel.data.slice() };
  });
  return { request: { columns, groupOf: codes, groupWeights: weights, kernels }, labels };
}
