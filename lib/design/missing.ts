import { finishNow, type Sliced, spend } from '../data/slices.js';
import type { Table } from '../data/table.js';
import { counted, withCommas } from '../data/text.js';
import { allocate } from '../data/vectors.js';
import { describe } from '../errors.js';
import type { DesignOptions } from './options.js';

/** One use of a column. */
export interface Need {
  readonly variable: string;
  /** NaN where a number is missing, or −1 where a level is. */
  readonly values: Float64Array | Int32Array;
  /** How many rows back it is read. */
  readonly lags: readonly number[];
  readonly canFill: boolean;
}

/** The use of a response, weight or the like, which cannot be filled in. */
export function roleNeed(variable: string, values: Need['values']): Need {
  return { variable, values, lags: [0], canFill: false };
}

/** The rows at which each column lacks a value that is needed, ascending. */
export type Gaps = Map<string, number[]>;

const MOST_COLUMNS_SHOWN = 12;

function absentRows(values: Need['values']): number[] {
  const rows: number[] = [];
  if (values instanceof Int32Array) {
    for (let row = values.indexOf(-1); row >= 0; row = values.indexOf(-1, row + 1)) rows.push(row);
  } else {
    for (let row = 0; row < values.length; row += 1) if (Number.isNaN(values[row])) rows.push(row);
  }
  return rows;
}

/** Finds the gaps that the rows marked in `isKept` run into. With `drops`, it unmarks those rows. */
export function* findGaps(needs: readonly Need[], isKept: Uint8Array, drops = false): Sliced<Gaps> {
  const gaps: Gaps = new Map();
  const wasKept = drops ? isKept.slice() : isKept;
  for (const { variable, values, lags } of needs) {
    yield* spend(values.length);
    const rows = absentRows(values).filter((row) => lags.some((lag) => wasKept[row + lag] === 1));
    if (rows.length === 0) continue;
    if (drops) for (const row of rows) for (const lag of lags) isKept[row + lag] = 0;
    const all =
      gaps
        .get(variable)
        ?.concat(rows)
        .sort((a, b) => a - b) ?? rows;
    gaps.set(
      variable,
      all.filter((row, at) => row !== all[at - 1]),
    );
  }
  return gaps;
}

export function listGaps(gaps: Gaps, place: (row: number) => string): string {
  const shown = [...gaps].slice(0, MOST_COLUMNS_SHOWN).map(([variable, rows]) => {
    const where = `${rows.length > 1 ? 'first ' : ''}at ${place(rows[0])}`;
    return `${describe(variable)} (${withCommas(rows.length)}, ${where})`;
  });
  const hidden = gaps.size - shown.length;
  return shown.join(', ') + (hidden > 0 ? ` and ${counted(hidden, 'more column')}` : '');
}

export function markedRows(isKept: Uint8Array): Int32Array {
  const rows = allocate(
    Int32Array,
    isKept.reduce((sum, mark) => sum + mark, 0),
  );
  for (let row = 0, at = 0; at < rows.length; row += 1) if (isKept[row] === 1) rows[at++] = row;
  return rows;
}

export function longestLag(needs: readonly Pick<Need, 'lags'>[]): number {
  return needs.reduce((most, { lags }) => Math.max(most, ...lags), 0);
}

/** `outcome` says what became of the rows with `gaps`. */
export function gapNotes(table: Table, outcome: string, gaps: Gaps, filled: Gaps): string[] {
  const note = (words: string, own: Gaps): string[] =>
    own.size > 0
      ? [`${words} for missing values in ${listGaps(own, (row) => table.place(row))}.`]
      : [];
  return [
    ...note(`${outcome},`, gaps),
    ...note('Filled in the mean or the commonest level', filled),
  ];
}

/** The rows of the table that a design keeps. */
export function chooseRows(
  table: Table,
  needs: readonly Need[],
  missing: DesignOptions['missing'],
  notes: string[],
): Int32Array {
  const list = (gaps: Gaps): string => listGaps(gaps, (row) => table.place(row));
  const lead = longestLag(needs);
  if (lead >= table.rows) {
    throw table.error(`a lag of ${lead} leaves none of the ${counted(table.rows, 'row')}.`);
  }
  if (lead > 0)
    notes.push(
      `Left out the first ${lead > 1 ? counted(lead, 'row') : 'row'}, for want of lagged values.`,
    );

  const isKept = allocate(Uint8Array, table.rows).fill(1, lead);
  const isFilled = (need: Need): boolean => missing === 'impute' && need.canFill;
  const gaps = finishNow(
    findGaps(
      needs.filter((need) => !isFilled(need)),
      isKept,
      true,
    ),
  );
  const rows = markedRows(isKept);
  const lost = `${withCommas(table.rows - lead - rows.length)} of ${counted(table.rows - lead, 'row')}`;
  if (gaps.size > 0 && missing !== 'drop' && missing !== 'impute') {
    const canFill = needs.some((need) => need.canFill && gaps.has(need.variable));
    throw table.error(
      `values are missing in ${list(gaps)}. Set missing (--missing) to "drop", which leaves out ` +
        `${lost}${canFill ? ', or to "impute", which fills in the predictors' : ''}.`,
    );
  }
  if (rows.length === 0) {
    throw table.error(
      `every row lacks a value, in ${list(gaps)}. Leave out the emptiest columns with drop (--drop).`,
    );
  }
  notes.push(
    ...gapNotes(
      table,
      `Left out ${lost}`,
      gaps,
      finishNow(findGaps(needs.filter(isFilled), isKept)),
    ),
  );
  return rows;
}
