import * as v from 'valibot';
import { arrowValues, isArrowTable } from '../../data/arrow-shape.js';
import { isMissingWord } from '../../data/cells.js';
import { holdsForAll } from '../../data/loops.js';
import {
  byLabel,
  distinctListOf,
  isRecord,
  oneOf,
  possiblyEmptyListOf,
  text,
} from '../../data/schema.js';
import type { Sliced } from '../../data/slices.js';
import { Table } from '../../data/table.js';
import { toTable } from '../../data/to-table.js';
import { isList } from '../../data/vectors.js';
import { Variables } from '../../design/variables.js';
import { describe, SparsepathError } from '../../errors.js';
import { UNSEEN_RULES, type UnseenRule } from '../../model/clustering/factor-rows.js';

// Which columns of a table are factors, and which are covariates.

/** How an estimator that fuses levels reads its table. */
export interface FactorOptions {
  /** Default: `'gaussian'`. */
  readonly family?: 'gaussian' | 'binomial';
  /** The columns of labels. Default: those that hold text, or else those of whole numbers. */
  readonly factors?: readonly string[];
  /** The columns that enter by a slope. Default: the other numeric columns. */
  readonly covariates?: readonly string[];
  /** Factors and covariates that no penalty acts on. */
  readonly free?: readonly string[];
  /** By factor, the factor in which it is nested. Its levels then fuse only under one parent. */
  readonly nested?: Readonly<Record<string, string>>;
  /** Whether `predict` refuses a new level (the default), or gives it the average effect, 0. */
  readonly unseen?: UnseenRule;
}

/** Those options once they are checked. */
export interface FactorSettings extends FactorOptions {
  readonly family: 'gaussian' | 'binomial';
  readonly unseen: UnseenRule;
}

export const factorEntries = {
  family: v.optional(oneOf(['gaussian', 'binomial']), 'gaussian'),
  factors: v.optional(distinctListOf(text)),
  covariates: v.optional(possiblyEmptyListOf(text)),
  free: v.optional(possiblyEmptyListOf(text)),
  nested: v.optional(byLabel(text, 'the name of its parent')),
  unseen: v.optional(oneOf(UNSEEN_RULES), 'error'),
};

export interface ColumnRoles {
  readonly variables: Variables;
  /** Parents come before the factors that are nested in them. */
  readonly factors: readonly string[];
  readonly covariates: readonly string[];
}

function holdsText(values: Iterable<unknown>): boolean {
  for (const value of values) {
    if (typeof value === 'number' && !Number.isNaN(value)) return false;
    if (typeof value === 'string' && !isMissingWord(value)) return true;
  }
  return false;
}

/** The caller's strings are labels even if they look like numbers, as postcodes do. */
function columnsOfStrings(data: unknown, names: readonly string[]): string[] {
  if (data instanceof Table) return [];
  if (isArrowTable(data)) return names.filter((_, at) => holdsText(arrowValues(data, at)));
  if (Array.isArray(data)) return names.filter((name) => holdsText(membersOf(data, name)));
  return names.filter(
    (name) => isRecord(data) && isList(data[name]) && holdsText(data[name] as unknown[]),
  );
}

function* membersOf(records: readonly Record<string, unknown>[], name: string): Iterable<unknown> {
  for (const record of records) yield record[name];
}

function refuse(problem: string): never {
  throw new SparsepathError('INVALID_OPTION', problem);
}

function parentsFirst(factors: readonly string[], parents: ReadonlyMap<string, string>): string[] {
  const ordered = new Set<string>();
  for (const name of factors) {
    const line: string[] = [];
    for (let own: string | undefined = name; own !== undefined; own = parents.get(own)) {
      if (line.includes(own)) refuse(`nested puts ${describe(own)} within itself.`);
      line.unshift(own);
    }
    for (const own of line) ordered.add(own);
  }
  return [...ordered];
}

function* defaultFactors(
  variables: Variables,
  open: readonly string[],
  nesting: readonly string[],
): Sliced<string[]> {
  const labelled = open.filter(
    (name) => nesting.includes(name) || variables.column(name).kind === 'text',
  );
  if (labelled.length > 0) return labelled;
  const whole: string[] = [];
  for (const name of open) {
    const values = variables.numbers(name);
    const isWhole = (row: number): boolean =>
      Number.isInteger(values[row]) || Number.isNaN(values[row]);
    if (yield* holdsForAll(values.length, isWhole)) whole.push(name);
  }
  if (whole.length > 0) return whole;
  throw variables.table.error('no column holds labels. Name those that do in factors (--factor).');
}

/** Reads the columns too, with a pause after each. */
export function* readColumnRoles(data: unknown, settings: FactorOptions): Sliced<ColumnRoles> {
  const parents = new Map(Object.entries(settings.nested ?? {}));
  const nesting = [...parents].flat();
  const { factors: named, covariates: numeric, free = [] } = settings;
  const plain = yield* toTable('table', data, []);
  if (plain.rows === 0) throw plain.error('there are no rows.');
  for (const name of [named ?? [], numeric ?? [], free, nesting].flat()) plain.require(name);
  const isNumeric = new Set(numeric);
  const strings = columnsOfStrings(data, plain.names).filter((name) => !isNumeric.has(name));
  const variables = new Variables(
    yield* toTable('table', data, [named ?? [], nesting, strings].flat()),
  );
  const open = plain.names.filter((name) => !isNumeric.has(name));
  for (const name of named && numeric ? [...named, ...numeric] : plain.names) {
    yield* variables.columnGently(name);
  }
  const factors = new Set(named ?? (yield* defaultFactors(variables, open, nesting)));
  const covariates = new Set(
    numeric ?? open.filter((name) => !factors.has(name) && variables.column(name).kind !== 'text'),
  );
  for (const name of covariates) {
    if (factors.has(name)) refuse(`${describe(name)} is in both factors and covariates.`);
  }
  for (const name of nesting) {
    if (!factors.has(name)) refuse(`nested names ${describe(name)}, which is not a factor.`);
  }
  for (const name of free) {
    if (factors.has(name) || covariates.has(name)) continue;
    refuse(`free names ${describe(name)}, which is neither a factor nor a covariate.`);
  }
  return { variables, factors: parentsFirst([...factors], parents), covariates: [...covariates] };
}
