import { fileError, type Table } from '../data/csv.js';
import type { Label } from '../data/labels.js';
import type { Matrix } from '../data/matrix.js';
import {
  columnNames,
  encodeTerms,
  requireDistinctColumns,
  type TableDesign,
  type Term,
} from '../data/terms.js';
import { cellsOf, doubtfulLevels, inferTerm, readVariable } from '../data/variables.js';
import { describe, describeAll } from '../errors.js';
import type { FamilyName } from '../model/families.js';

export interface Roles {
  readonly response: string;
  readonly drop?: readonly string[];
  readonly family?: FamilyName;
}

export interface TrainingData {
  readonly x: Matrix;
  readonly y: ArrayLike<Label>;
  readonly family: FamilyName;
  readonly design: TableDesign;
  readonly notes: readonly string[];
}

/** A text column with more levels than this, mostly seen once, holds names and not classes. */
const MOST_UNSHARED_LEVELS = 20;

function predictorNames(table: Table, response: string, drop: readonly string[]): string[] {
  const dropped = drop.flatMap((entry) =>
    table.columns.has(entry) ? entry : entry.split(',').map((name) => name.trim()),
  );
  for (const name of dropped) cellsOf(table, name);
  if (dropped.includes(response))
    throw fileError(table.file, `${describe(response)} is both the response and dropped.`);
  return [...table.columns.keys()].filter((name) => name !== response && !dropped.includes(name));
}

function refuseIdentifier(table: Table, term: Term): void {
  const rows = table.lines.length;
  if (term.kind !== 'factor' || term.levels.length <= Math.max(MOST_UNSHARED_LEVELS, rows / 2))
    return;
  throw fileError(
    table.file,
    `the text column ${describe(term.name)} has ${term.levels.length} values in ${rows} rows, such as ` +
      `${describe(term.levels[0])}, so it cannot predict new rows. Leave it out with --drop.`,
  );
}

function readResponse(
  table: Table,
  name: string,
  family?: FamilyName,
): Pick<TrainingData, 'y' | 'family'> {
  const term = inferTerm(table, name);
  const values = readVariable(table, term);
  if (term.kind === 'numeric') {
    const distinct = [...new Set(values)];
    const hasTwoClasses = distinct.length === 2 && distinct.every(Number.isInteger);
    return { y: values, family: family ?? (hasTwoClasses ? 'binomial' : 'gaussian') };
  }
  if (family === 'gaussian' || term.levels.length !== 2 || doubtfulLevels(term).length > 0) {
    const wanted = family === 'gaussian' ? 'numbers' : 'numbers or two classes, with none missing';
    throw fileError(
      table.file,
      `the response ${describe(name)} must hold ${wanted}, but has ${describeAll(term.levels)}.`,
    );
  }
  return { y: cellsOf(table, name), family: 'binomial' };
}

/** Gives each column of a table its role, and encodes it. */
export function readTrainingData(table: Table, roles: Roles): TrainingData {
  const response = roles.response.normalize();
  cellsOf(table, response);
  if (table.lines.length === 0) throw fileError(table.file, 'there are no rows below the header.');
  const drop = (roles.drop ?? []).map((name) => name.normalize());
  const terms = predictorNames(table, response, drop).map((name) => inferTerm(table, name));
  if (terms.flatMap(columnNames).length === 0)
    throw fileError(table.file, 'there is no column to predict from.');
  for (const term of terms) refuseIdentifier(table, term);
  requireDistinctColumns(terms);
  const variables = terms.map((term) => readVariable(table, term));
  const doubts = terms.flatMap((term) =>
    doubtfulLevels(term).map(
      (level) => `${describe(level)} in ${describe(term.name)} is read as a level of its own.`,
    ),
  );
  return {
    x: encodeTerms(terms, variables, table.lines.length),
    ...readResponse(table, response, roles.family),
    design: { response, terms },
    notes: [...table.notes, ...doubts],
  };
}
