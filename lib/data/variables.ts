import { describe, describeAll, type SparsepathError, suggest } from '../errors.js';
import { fileError, type Table } from './csv.js';
import { sortLabels } from './labels.js';
import type { Term } from './terms.js';

// Turns the text of a table's columns into numbers and factors.

const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
/** Digits with a decimal comma, separators, a currency sign or a percent sign. */
const FORMATTED_NUMBER = /^[+\-−(]?[\p{Sc}\s]*[+\-−]?\d[\d.,'’\s]*(e[+-]?\d+)?[\p{Sc}%\s]*\)?$/iu;
const MISSING = /^(|NA|N\/A|#N\/A|NaN|null|\?|\.)$/i;

function cellError(table: Table, name: string, row: number, problem: string): SparsepathError {
  return fileError(table.file, `line ${table.lines[row]}, column ${describe(name)}: ${problem}`);
}

export function cellsOf(table: Table, name: string): readonly string[] {
  const cells = table.columns.get(name);
  if (cells !== undefined) return cells;
  const hint = suggest(name, [...table.columns.keys()]);
  throw fileError(table.file, `there is no column ${describe(name)}. ${hint}`);
}

/** A column is numeric if most of its cells look so. Then a stray word is an error, not a level. */
export function inferTerm(table: Table, name: string): Term {
  const present = cellsOf(table, name).filter((cell) => !MISSING.test(cell));
  const numeric = present.filter((cell) => NUMBER.test(cell) || FORMATTED_NUMBER.test(cell));
  if (2 * numeric.length >= present.length) return { kind: 'numeric', name };
  return factorTerm(table, name);
}

export function factorTerm(table: Table, name: string): Term {
  return { kind: 'factor', name, levels: sortLabels(new Set(cellsOf(table, name))) };
}

/** Levels such as "NA", which may be real ones or may stand for missing values. */
export function doubtfulLevels(term: Term): string[] {
  return term.kind === 'factor' ? term.levels.filter((level) => MISSING.test(level)) : [];
}

/** Pairs of levels, such as "North" and "north.", that differ only in case, spacing or a full stop. */
export function similarLevels(term: Term): [string, string][] {
  const firstOfKind = new Map<string, string>();
  const pairs: [string, string][] = [];
  for (const level of term.kind === 'factor' ? term.levels : []) {
    const kind = level
      .normalize('NFKC')
      .toLowerCase()
      .replace(/\s|\.$/g, '');
    const first = firstOfKind.get(kind);
    if (first === undefined) firstOfKind.set(kind, level);
    else pairs.push([first, level]);
  }
  return pairs;
}

function whyNotNumber(cell: string): string {
  if (MISSING.test(cell))
    return 'the value is missing. Fill it in, or remove the row or the column.';
  if (NUMBER.test(cell)) return `${describe(cell)} is too large a number.`;
  const problem = FORMATTED_NUMBER.test(cell)
    ? 'is not a plain number. Use a decimal point, and no separators or symbols.'
    : 'is not a number, but the column is numeric.';
  return `${describe(cell)} ${problem} If the values are categories, fit with --factor.`;
}

/** The column's numbers, or the positions of its cells among the term's levels. */
export function readVariable(table: Table, term: Term): Float64Array {
  const cells = cellsOf(table, term.name);
  if (term.kind === 'numeric') {
    return Float64Array.from(cells, (cell, row) => {
      if (NUMBER.test(cell) && Number.isFinite(Number(cell))) return Number(cell);
      throw cellError(table, term.name, row, whyNotNumber(cell));
    });
  }
  const positions = new Map(term.levels.map((level, at) => [level, at]));
  return Float64Array.from(cells, (cell, row) => {
    if (cell === '') throw cellError(table, term.name, row, whyNotNumber(cell));
    const position = positions.get(cell);
    if (position !== undefined) return position;
    const problem = `the model has not seen the level ${describe(cell)}, only ${describeAll(term.levels)}.`;
    throw cellError(table, term.name, row, problem);
  });
}
