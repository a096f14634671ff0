import type { FusedData, FusedFit } from '../../addon/fused-protocol.js';
import {
  eachIndex,
  fillWith,
  holdsForAll,
  itemsWhere,
  LOOKUP_COST,
  listFrom,
} from '../../data/loops.js';
import { readOffset } from '../../data/matrix.js';
import type { Sliced } from '../../data/slices.js';
import type { Table, TextColumn } from '../../data/table.js';
import { allocate, copyOf, isList, readWeights } from '../../data/vectors.js';
import { sortLevels } from '../../design/levels.js';
import { describe, SparsepathError } from '../../errors.js';
import { readFactorCells } from '../../model/clustering/factor-cells.js';
import { type FactorFields, FactorModel, onePerRow } from '../../model/clustering/factor-model.js';
import { FAMILIES } from '../../model/families.js';
import type { Penalties } from '../../model/fused/path.js';
import type { FusedProblem, FusedRun } from '../fused/estimator.js';
import { effectsReader, type FactorLegend } from './factor-fit.js';
import { type FactorSettings, readColumnRoles } from './factor-roles.js';

export { type FactorOptions, type FactorSettings, factorEntries } from './factor-roles.js';

interface FactorRequest {
  readonly levels: number;
  readonly codes: Int32Array;
  readonly free: boolean;
  /** The position of an earlier factor, or −1. */
  readonly parent: number;
  readonly parentLevels?: Int32Array;
}

/** As native/binding/factor_input.cpp reads it. */
export interface FactorData extends FusedData {
  readonly family: 'gaussian' | 'binomial';
  readonly factors: readonly FactorRequest[];
  readonly covariates: readonly { readonly values: Float64Array; readonly free: boolean }[];
  readonly response: Float64Array;
  readonly offset: Float64Array;
}

/** The members of a model that its estimator decides. */
export type OwnFields = (
  penalties: Penalties,
  fit: FusedFit,
) => Pick<FactorFields, 'optimum' | 'gamma' | 'l1' | 'pilotLambda'>;

/** All of a problem that does not depend on the penalty. */
export interface FactorProblem
  extends Pick<FusedProblem<FactorModel>, 'unit' | 'response' | 'family' | 'links' | 'model'> {
  readonly data: FactorData;
  /** The levels of all factors, and the covariates. */
  readonly predictors: number;
  /** In the order of `data.factors`, and of `data.covariates`. */
  readonly factorNames: readonly string[];
  readonly covariateNames: readonly string[];
}

interface CodedFactor extends FactorLegend {
  readonly codes: Int32Array;
}

/** Sorted, so that a model does not depend on the order of the rows. */
function* sortCodes({ levels, codes }: TextColumn): Sliced<Pick<CodedFactor, 'labels' | 'codes'>> {
  const isUsed = new Uint8Array(levels.length);
  yield* eachIndex(codes.length, (row) => {
    isUsed[codes[row]] = 1;
  });
  const labels = yield* sortLevels(yield* itemsWhere(levels, (_, code) => isUsed[code] === 1));
  const positions = new Map<string, number>();
  yield* eachIndex(labels.length, (at) => positions.set(labels[at], at), LOOKUP_COST);
  const places = yield* listFrom(
    levels.length,
    (code) => positions.get(levels[code]) ?? -1,
    LOOKUP_COST,
  );
  const sorted = yield* fillWith(allocate(Int32Array, codes.length), (row) => places[codes[row]]);
  return { labels: Object.freeze(labels), codes: sorted };
}

function* nestIn(parent: CodedFactor, child: CodedFactor, table: Table): Sliced<CodedFactor> {
  const parentLevels = new Int32Array(child.labels.length).fill(-1);
  yield* eachIndex(table.rows, (row) => {
    const [level, own] = [child.codes[row], parent.codes[row]];
    if (parentLevels[level] < 0) parentLevels[level] = own;
    if (parentLevels[level] === own) return;
    const both = [parentLevels[level], own].map((at) => describe(parent.labels[at])).join(' and ');
    throw table.cellError(
      child.name,
      row,
      `the level ${describe(child.labels[level])} lies in both ${both} of ${describe(parent.name)}. ` +
        "A nested level has one parent. If these are two levels, put the parent's label in theirs.",
    );
  });
  return { ...child, parent: parent.name, parentLevels };
}

/** The fit behind each model, whose levels are numbered as in the data. */
const fits = new WeakMap<FactorModel, FusedFit>();

/** Apart from the reader, so that a path does not keep the data alive. */
function modelMaker(
  legends: readonly FactorLegend[],
  shared: Pick<FactorFields, 'family' | 'classes' | 'covariates' | 'usesOffset' | 'unseen'>,
  ownFields: OwnFields,
): FactorProblem['model'] {
  const readEffects = effectsReader(legends);
  return (fit, penalties) => {
    const model = new FactorModel({
      ...shared,
      ...ownFields(penalties, fit),
      lambda: penalties.lambda,
      // JSON has no negative zero, and adding 0 removes it.
      intercept: fit.coefficients[0] + 0,
      coefficients: fit.coefficients
        .subarray(1, 1 + shared.covariates.length)
        .map((slope) => slope + 0),
      factors: readEffects(fit),
    });
    fits.set(model, fit);
    return model;
  };
}

/** A level that the training rows lack has the effect 0, whatever the rule for new ones. */
function linksOn({ factors, covariates, offset }: FactorData): FactorProblem['links'] {
  return (model, rows) => {
    const { parts, values } = fits.get(model) as FusedFit;
    const links = new Float64Array(rows.length);
    for (let at = 0; at < rows.length; at += 1) links[at] = offset[rows[at]] + model.intercept;
    let first = 0;
    for (const { levels, codes } of factors) {
      for (let at = 0; at < rows.length; at += 1) {
        const cluster = parts[first + codes[rows[at]]];
        if (cluster >= 0) links[at] += values[cluster];
      }
      first += levels;
    }
    for (const [col, slope] of model.coefficients.entries()) {
      const column = covariates[col].values;
      for (let at = 0; at < rows.length; at += 1) links[at] += slope * column[rows[at]];
    }
    return links;
  };
}

interface CodedTable {
  readonly rows: number;
  readonly factors: CodedFactor[];
  readonly covariates: { name: string; values: Float64Array; free: boolean }[];
}

function* codeFactors(data: unknown, settings: FactorSettings): Sliced<CodedTable> {
  const { variables, ...roles } = yield* readColumnRoles(data, settings);
  const { labels, numbers } = yield* readFactorCells(variables, roles.factors, roles.covariates);
  const parents = new Map(Object.entries(settings.nested ?? {}));
  const free = new Set(settings.free);
  const factors: CodedFactor[] = [];
  for (const [at, name] of roles.factors.entries()) {
    const factor = { name, free: free.has(name), ...(yield* sortCodes(labels[at])) };
    const parent = factors.find((earlier) => earlier.name === parents.get(name));
    factors.push(parent ? yield* nestIn(parent, factor, variables.table) : factor);
  }
  const covariates: CodedTable['covariates'] = [];
  for (const [at, name] of roles.covariates.entries()) {
    covariates.push({ name, values: yield* copyOf(numbers[at]), free: free.has(name) });
  }
  return { rows: variables.table.rows, factors, covariates };
}

/** A column that is the response would explain it all, and hide the levels' effects. */
function* refuseResponseColumn(
  y: ArrayLike<unknown>,
  { factors, covariates }: CodedTable,
  settings: FactorSettings,
): Sliced<void> {
  const columns = [
    ...(settings.factors ? [] : factors).map(({ name, labels, codes }) => ({
      name,
      matches: (row: number) => String(y[row]) === labels[codes[row]],
    })),
    ...(settings.covariates ? [] : covariates).map(({ name, values }) => ({
      name,
      matches: (row: number) => Number(y[row]) === values[row],
    })),
  ];
  for (const column of columns) {
    if (!(yield* holdsForAll(y.length, column.matches, LOOKUP_COST))) continue;
    throw new SparsepathError(
      'INVALID_INPUT',
      `The table's column ${describe(column.name)} equals y. Leave it out, or name the predictors in factors and covariates.`,
    );
  }
}

/** Checks and copies a table and its response. `ownFields` must not hold on to the data. */
export function* readFactorTable(
  engine: FusedData['engine'],
  [table, y]: readonly unknown[],
  run: FusedRun,
  settings: FactorSettings,
  ownFields: OwnFields,
): Sliced<FactorProblem> {
  const { family, unseen } = settings;
  const coded = yield* codeFactors(table, settings);
  const { rows, factors, covariates } = coded;
  const weights = yield* readWeights(onePerRow('weights', run.weights, rows), rows);
  const response = yield* FAMILIES[family].readResponse(onePerRow('y', y, rows), weights, family);
  if (isList(y)) yield* refuseResponseColumn(y, coded, settings);
  const factorNames = factors.map(({ name }) => name);
  const covariateNames = Object.freeze(covariates.map(({ name }) => name));
  const data: FactorData = {
    engine,
    family,
    weights,
    response: response.values,
    offset: yield* readOffset(onePerRow('offset', run.offset, rows), rows),
    covariates,
    factors: factors.map(({ labels, codes, free, parent, parentLevels }) => {
      const position = parent === undefined ? -1 : factorNames.indexOf(parent);
      return { levels: labels.length, codes, free, parent: position, parentLevels };
    }),
  };
  const usesOffset = run.offset !== undefined;
  const shared = {
    family,
    classes: response.classes,
    covariates: covariateNames,
    usesOffset,
    unseen,
  };
  const legends = factors.map(({ codes: _, ...legend }) => legend);
  return {
    data,
    unit: 'cluster',
    response,
    family,
    predictors: data.factors.reduce((sum, { levels }) => sum + levels, covariates.length),
    factorNames,
    covariateNames,
    links: linksOn(data),
    model: modelMaker(legends, shared, ownFields),
  };
}
