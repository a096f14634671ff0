import { isMissingWord } from '../data/cells.js';
import type { Table } from '../data/table.js';
import { describe, SparsepathError } from '../errors.js';
import { isSurvival, strataColumnOf } from './encoding.js';
import { MOST_PARTS } from './limits.js';
import type { DesignOptions, FactorSpec, KnotSpec, TermSpec } from './options.js';
import { screenColumn } from './screen.js';
import type { Variables } from './variables.js';

// Settles which terms a design has, before anything is learnt from its rows.

export type PartPlan = { readonly variable: string } & (
  | { readonly kind: 'numeric' }
  | ({ readonly kind: 'factor' } & Omit<FactorSpec, 'factor'>)
  | ({ readonly kind: 'bSpline' | 'naturalSpline'; readonly degree?: number } & KnotSpec)
  | { readonly kind: 'polynomial'; readonly degree?: number }
  | { readonly kind: 'lag'; readonly lags: readonly number[] }
);

export interface TermPlan {
  readonly name: string;
  /** Several make an interaction. */
  readonly parts: readonly PartPlan[];
}

export function optionError(problem: string): SparsepathError {
  return new SparsepathError('INVALID_OPTION', problem);
}

export function partName({ kind, variable }: Pick<PartPlan, 'kind' | 'variable'>): string {
  return kind === 'lag' ? `lag(${variable})` : variable;
}

type PartSpec = Exclude<TermSpec, { interaction: unknown }>;

function flatten(spec: TermSpec): PartSpec[] {
  return typeof spec === 'object' && 'interaction' in spec
    ? spec.interaction.flatMap(flatten)
    : [spec];
}

function isFactorSpec(spec: TermSpec): spec is FactorSpec {
  return typeof spec === 'object' && 'factor' in spec;
}

/** The columns that the options call categories. */
export function categoryColumns(options: DesignOptions): Set<string> {
  const { terms = [], add = [], factors = [] } = options;
  const specs = [...terms, ...add].flatMap(flatten).filter(isFactorSpec);
  const strata = strataColumnOf(options) ?? [];
  return new Set([...factors, ...specs.map(({ factor }) => factor)].concat(strata));
}

/** The columns that tell what is to be predicted. */
export function outcomeColumns({ response }: DesignOptions): string[] {
  return isSurvival(response) ? [response.time, response.status] : [response ?? []].flat();
}

/** The columns that have a role other than predictor. */
export function roleColumns(options: DesignOptions): string[] {
  const { response, weights, offset, exposure } = options;
  const timing = isSurvival(response) ? [response.start, response.strata] : [];
  const others = [...timing, weights, offset, exposure].filter((name) => name !== undefined);
  return [...outcomeColumns(options), ...others];
}

function requireRoles(table: Table, options: DesignOptions): void {
  const { drop = [], factors = [] } = options;
  const roles = roleColumns(options);
  for (const name of [...roles, ...drop, ...factors]) table.require(name);
  for (const name of outcomeColumns(options)) {
    if (drop.includes(name))
      throw optionError(`${describe(name)} is both the response and dropped.`);
    if (roles.indexOf(name) === roles.lastIndexOf(name)) continue;
    throw optionError(`${describe(name)} is the response, so it cannot have a second role.`);
  }
}

function readPart(spec: Exclude<PartSpec, string>): PartPlan {
  if ('factor' in spec) return { ...spec, kind: 'factor', variable: spec.factor };
  if ('bSpline' in spec) return { ...spec, kind: 'bSpline', variable: spec.bSpline };
  if ('polynomial' in spec) return { ...spec, kind: 'polynomial', variable: spec.polynomial };
  if ('naturalSpline' in spec) {
    return { ...spec, kind: 'naturalSpline', variable: spec.naturalSpline };
  }
  const lags =
    typeof spec.lags === 'number'
      ? Array.from({ length: spec.lags }, (_, at) => at + 1)
      : [...new Set(spec.lags)].sort((a, b) => a - b);
  return { kind: 'lag', variable: spec.lag, lags };
}

/** A stray word among numbers is reported later, with its row. */
function requireQuantity(variables: Variables, { kind, variable }: PartPlan): void {
  const column = variables.column(variable);
  if (kind === 'factor' || column.kind === 'numbers') return;
  const words = column.levels.filter((level) => !isMissingWord(level));
  if (words.length === 0 || words.some((word) => /\d|^(true|false)$/i.test(word))) return;
  throw optionError(
    `A ${kind} needs numbers, but ${describe(variable)} holds text such as ${describe(words[0])}.`,
  );
}

/** Makes the reader of terms. A bare name takes its levels from a factor of that column. */
function termPlanner(variables: Variables, options: DesignOptions): (spec: TermSpec) => TermPlan {
  const { terms = [], add = [] } = options;
  const categories = categoryColumns(options);
  const outcomes = new Set(outcomeColumns(options));
  const declared = new Map([...terms, ...add].filter(isFactorSpec).map((own) => [own.factor, own]));
  const planPart = (spec: PartSpec): PartPlan => {
    if (typeof spec !== 'string') return readPart(spec);
    const column = variables.column(spec);
    const isFactor = categories.has(spec) || (column.kind === 'text' && !('holdsDates' in column));
    return isFactor
      ? readPart(declared.get(spec) ?? { factor: spec })
      : { kind: 'numeric', variable: spec };
  };
  return (spec) => {
    const parts = flatten(spec).map(planPart);
    const name = parts.map(partName).join(':');
    if (parts.length > MOST_PARTS) {
      throw optionError(
        `The interaction ${describe(name)} has ${parts.length} parts, but the limit is ${MOST_PARTS}.`,
      );
    }
    for (const part of parts) {
      requireQuantity(variables, part);
      if (!outcomes.has(part.variable) || (part.kind === 'lag' && part.lags[0] > 0)) continue;
      const problem = `${describe(part.variable)} is the response, so it cannot be a predictor.`;
      throw optionError(`${problem} Its lags can, from 1 up.`);
    }
    if (new Set(parts.map(partName)).size === parts.length) return { name, parts };
    throw optionError(`The interaction ${describe(name)} repeats a column. Use a polynomial.`);
  };
}

/** The same for terms that differ only in the order of their parts. */
export function keyOf(names: readonly string[]): string {
  return JSON.stringify(names.toSorted());
}

function requireDistinct(plans: readonly TermPlan[]): void {
  const [names, keys] = [new Set<string>(), new Set<string>()];
  for (const { name, parts } of plans) {
    const key = keyOf(parts.map(partName));
    if (keys.has(key)) throw optionError(`The term ${describe(name)} is given twice.`);
    if (names.has(name)) {
      throw optionError(`Two terms would be named ${describe(name)}. Rename a column.`);
    }
    names.add(name);
    keys.add(key);
  }
}

function ownColumnOf({ parts }: TermPlan): string | undefined {
  return parts.length === 1 && parts[0].kind !== 'lag' ? parts[0].variable : undefined;
}

export function planTerms(
  variables: Variables,
  options: DesignOptions,
  notes: string[],
): TermPlan[] {
  const { table } = variables;
  requireRoles(table, options);
  const plan = termPlanner(variables, options);
  const asked = [...(options.terms ?? []), ...(options.add ?? [])].map(plan);
  const dropped = new Set(options.drop);
  const clash = asked.map(ownColumnOf).find((name) => name !== undefined && dropped.has(name));
  if (clash !== undefined) throw optionError(`${describe(clash)} is both a term and dropped.`);
  requireDistinct(asked);
  if (options.terms) return asked;

  const replacements = new Map(asked.map((term) => [ownColumnOf(term), term]));
  const excluded = new Set([...roleColumns(options), ...dropped]);
  const factors = new Set(options.factors);
  const ownTerms = table.names.flatMap((name) => {
    const replacement = replacements.get(name);
    if (replacement || excluded.has(name)) return replacement ?? [];
    const term = plan(name);
    if (factors.has(name)) return term;
    const { isLeftOut, note } = screenColumn(variables, term.parts[0], outcomeColumns(options));
    if (note) notes.push(note);
    return isLeftOut ? [] : term;
  });
  const plans = [...ownTerms, ...asked.filter((term) => ownColumnOf(term) === undefined)];
  requireDistinct(plans);
  return plans;
}
