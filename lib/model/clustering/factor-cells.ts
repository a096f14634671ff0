import { type Sliced, spend } from '../../data/slices.js';
import type { TextColumn } from '../../data/table.js';
import { findGaps, listGaps, roleNeed } from '../../design/missing.js';
import type { Variables } from '../../design/variables.js';

/** The columns of a table that a model of factors reads. */
export interface FactorCells {
  readonly labels: readonly TextColumn[];
  readonly numbers: readonly Float64Array[];
}

/** Refuses missing values, of which it names every column. */
export function* readFactorCells(
  variables: Variables,
  factors: readonly string[],
  covariates: readonly string[],
): Sliced<FactorCells> {
  const { table } = variables;
  const labels: TextColumn[] = [];
  const numbers: Float64Array[] = [];
  for (const name of factors) labels.push(yield* variables.labelsGently(name));
  for (const name of covariates) {
    yield* spend(2 * table.rows);
    numbers.push(variables.numbers(name));
  }
  const needs = [
    ...factors.map((name, at) => roleNeed(name, labels[at].codes)),
    ...covariates.map((name, at) => roleNeed(name, numbers[at])),
  ];
  const gaps = yield* findGaps(needs, new Uint8Array(table.rows).fill(1));
  if (gaps.size === 0) return { labels, numbers };
  throw table.error(
    `values are missing in ${listGaps(gaps, (row) => table.place(row))}. ` +
      'Leave those rows out, or fill them in. In a factor, a label such as "unknown" will do.',
  );
}
