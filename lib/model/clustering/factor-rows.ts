import { finishNow } from '../../data/slices.js';
import type { Table, TextColumn } from '../../data/table.js';
import { allocate } from '../../data/vectors.js';
import { levelFinder } from '../../design/levels.js';
import { Variables } from '../../design/variables.js';
import { describe, describeAll, type SparsepathError } from '../../errors.js';
import { readFactorCells } from './factor-cells.js';
import type { FactorEffects } from './factor-effects.js';
import type { FactorFields } from './factor-model.js';

// The linear predictors of new rows.

export const UNSEEN_RULES = ['error', 'average'] as const;
export type UnseenRule = (typeof UNSEEN_RULES)[number];

/** Each row's position in the factor's labels, or −1. A known label under a new parent is new. */
function placeLevels(
  { labels, parentLevels }: FactorEffects,
  { levels, codes }: TextColumn,
  parents?: Int32Array,
): Int32Array {
  const known = Int32Array.from(levels, levelFinder(labels));
  const places = allocate(Int32Array, codes.length);
  for (let row = 0; row < codes.length; row += 1) {
    const level = known[codes[row]];
    places[row] = level >= 0 && parentLevels?.[level] === parents?.[row] ? level : -1;
  }
  return places;
}

function unseenError(
  { name, labels, parent }: FactorEffects,
  variables: Variables,
  row: number,
): SparsepathError {
  const labelIn = (column: string): string => {
    const { levels, codes } = variables.labels(column);
    return describe(levels[codes[row]]);
  };
  const [where, outcome] =
    parent === undefined
      ? [`, only ${describeAll(labels)}`, 'the average effect']
      : [` within ${labelIn(parent)} of ${describe(parent)}`, "its parent's effect"];
  return variables.table.cellError(
    name,
    row,
    `the model has not seen the level ${labelIn(name)}${where}. To give it ${outcome}, set unseen (--unseen) to "average".`,
  );
}

/** Adds all but the offset to `links`. Returns 1 for each row that has a new level. */
export function addFactorLinks(
  { intercept, factors, covariates, coefficients, unseen }: FactorFields,
  table: Table,
  links: Float64Array,
): Uint8Array {
  const variables = new Variables(table);
  const names = factors.map(({ name }) => name);
  const { labels, numbers } = finishNow(readFactorCells(variables, names, covariates));
  const isNew = allocate(Uint8Array, links.length);
  const parents = new Map<string | undefined, Int32Array>();
  for (let row = 0; row < links.length; row += 1) links[row] += intercept;
  for (const [at, factor] of factors.entries()) {
    const places = placeLevels(factor, labels[at], parents.get(factor.parent));
    if (factors.some(({ parent }) => parent === factor.name)) parents.set(factor.name, places);
    for (let row = 0; row < links.length; row += 1) {
      if (places[row] >= 0) links[row] += factor.effects[places[row]];
      else if (unseen === 'average') isNew[row] = 1;
      else throw unseenError(factor, variables, row);
    }
  }
  for (const [at, values] of numbers.entries()) {
    for (let row = 0; row < links.length; row += 1) links[row] += coefficients[at] * values[row];
  }
  return isNew;
}
