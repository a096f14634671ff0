import * as v from 'valibot';
import type { Label } from '../../data/labels.js';
import {
  finite,
  flag,
  listOf,
  nonNegative,
  oneOf,
  optionReader,
  positive,
  possiblyEmptyListOf,
  text,
} from '../../data/schema.js';
import { finishNow } from '../../data/slices.js';
import { type TableData, toTable } from '../../data/to-table.js';
import { allocate, isList, readNumbers } from '../../data/vectors.js';
import { mismatch, SparsepathError } from '../../errors.js';
import { type FusedFields, FusedModel, parseFused, type SavedFusedModel } from '../fused/model.js';
import { MEANS } from '../links.js';
import { requireFinite } from '../model.js';
import { damaged, toNumbers } from '../saved.js';
import {
  dimensionOf,
  type FactorEffects,
  factorEffectsSchema,
  requireSoundFactors,
} from './factor-effects.js';
import { addFactorLinks, UNSEEN_RULES, type UnseenRule } from './factor-rows.js';
import { factorModelText } from './factor-text.js';

export interface FactorFields extends FusedFields {
  readonly family: 'gaussian' | 'binomial';
  /** Whether the fit is the least of its objective, or one that no single factor can better. */
  readonly optimum: 'local' | 'global';
  /** The concavity of Scope's penalty. */
  readonly gamma?: number;
  /** The lasso penalty on the covariates, if there was one. */
  readonly l1?: number;
  /** The lambda of the plain fit from which an adaptive CasAnova took its weights. */
  readonly pilotLambda?: number;
  readonly intercept: number;
  /** In the order of the table, but with parents before the factors nested in them. */
  readonly factors: readonly FactorEffects[];
  /** The numeric columns. */
  readonly covariates: readonly string[];
  /** One for each covariate, in its units. */
  readonly coefficients: Float64Array;
  readonly usesOffset: boolean;
  /** What `predict` does with a new level, unless it is told otherwise. */
  readonly unseen: UnseenRule;
}

export interface FactorPredictOptions {
  /** The expected response (the default), the linear predictor, or the likelier class. */
  readonly type?: 'response' | 'link' | 'class';
  /** One for each row. A model that was fitted with one needs it. */
  readonly offset?: ArrayLike<number>;
  /** Whether a new level is refused, or gets the effect 0, which is the average. Default: the model's rule. */
  readonly unseen?: UnseenRule;
}

/** A number for each column and label. */
type ByLevel = Readonly<Record<string, Readonly<Record<string, number>>>>;

const readPredictOptions = optionReader('predict', {
  type: v.optional(oneOf(['response', 'link', 'class']), 'response'),
  offset: v.optional(v.unknown()),
  unseen: v.optional(oneOf(UNSEEN_RULES)),
});

/** @internal Refuses a list that does not match the table, in words that name that argument. */
export function onePerRow(name: string, value: unknown, rows: number): unknown {
  if (!isList(value) || value.length === rows) return value;
  const requirement = `have ${rows} entries, one for each row of the table`;
  throw mismatch('INVALID_INPUT', name, requirement, value.length);
}

/** With no prototype, so that a label such as "constructor" is there only if it is a level. */
function lookUp<Value>(names: readonly string[], at: (k: number) => Value): Record<string, Value> {
  const entries: Record<string, Value> = Object.create(null);
  for (const [k, name] of names.entries()) entries[name] = at(k);
  return Object.freeze(entries);
}

function byLevel(factors: readonly FactorEffects[], member: 'effects' | 'clusters'): ByLevel {
  const names = factors.map(({ name }) => name);
  return lookUp(names, (at) => lookUp(factors[at].labels, (level) => factors[at][member][level]));
}

/** An effect for each level of some factors, and a coefficient for each covariate. */
export class FactorModel extends FusedModel implements FactorFields {
  readonly kind = 'factors' as const;
  readonly family: 'gaussian' | 'binomial';
  readonly optimum: 'local' | 'global';
  readonly gamma?: number;
  readonly l1?: number;
  readonly pilotLambda?: number;
  readonly intercept: number;
  readonly factors: readonly FactorEffects[];
  readonly covariates: readonly string[];
  readonly coefficients: Float64Array;
  readonly usesOffset: boolean;
  readonly unseen: UnseenRule;

  #levels?: ByLevel;
  #clusters?: ByLevel;

  constructor(fields: FactorFields) {
    super(fields);
    this.family = fields.family;
    this.optimum = fields.optimum;
    this.gamma = fields.gamma;
    this.l1 = fields.l1;
    this.pilotLambda = fields.pilotLambda;
    this.intercept = fields.intercept;
    this.factors = fields.factors;
    this.covariates = fields.covariates;
    this.coefficients = fields.coefficients;
    this.usesOffset = fields.usesOffset;
    this.unseen = fields.unseen;
  }

  /** The effect of a level, as `levels[column][label]`. */
  get levels(): ByLevel {
    this.#levels ??= byLevel(this.factors, 'effects');
    return this.#levels;
  }

  /** The cluster of a level within its factor, as `clusters[column][label]`. */
  get clusters(): ByLevel {
    this.#clusters ??= byLevel(this.factors, 'clusters');
    return this.#clusters;
  }

  /** The columns that have an effect: factors, and then covariates. */
  get selected(): string[] {
    return [
      ...this.factors.flatMap((factor) => (dimensionOf(factor) > 0 ? factor.name : [])),
      ...this.covariates.filter((_, at) => this.coefficients[at] !== 0),
    ];
  }

  /** The number of distinct parameters, with the intercept. */
  get dimension(): number {
    const slopes = this.coefficients.filter((slope) => slope !== 0).length;
    return this.factors.reduce((sum, factor) => sum + dimensionOf(factor), 1 + slopes);
  }

  /** One prediction for each row of a table that has the model's columns. */
  predict(table: TableData, options: FactorPredictOptions & { type: 'class' }): Label[];
  predict(
    table: TableData,
    options?: FactorPredictOptions & { type?: 'response' | 'link' },
  ): Float64Array;
  predict(table: TableData, options?: FactorPredictOptions): Float64Array | Label[];
  predict(table: TableData, options?: FactorPredictOptions): Float64Array | Label[] {
    const { type, offset, unseen = this.unseen } = readPredictOptions(options);
    const { classes } = this;
    if (type === 'class' && !classes) {
      const requirement = 'be "response" or "link" for the gaussian family';
      throw mismatch('INVALID_OPTION', 'type', requirement, type);
    }
    const links = this.#links(table, offset, unseen);
    if (type === 'link' || !classes) return links;
    if (type === 'response') return links.map(MEANS.logit);
    return Array.from(links, (link) => classes[Number(link > 0)]);
  }

  #links(data: unknown, offset: unknown, unseen: UnseenRule): Float64Array {
    const names = this.factors.map(({ name }) => name);
    const table = finishNow(toTable('table', data, names));
    const { rows } = table;
    if (this.usesOffset && offset === undefined) {
      const problem = 'offset is required, because the model was fitted with one.';
      throw new SparsepathError('INVALID_OPTION', problem);
    }
    const links =
      offset === undefined
        ? allocate(Float64Array, rows)
        : finishNow(readNumbers('offset', onePerRow('offset', offset, rows), rows));
    if (rows > 0) addFactorLinks({ ...this, unseen }, table, links);
    requireFinite(links, (row) => row);
    return links;
  }

  override toJSON(): SavedFusedModel {
    const factors = this.factors.map(({ effects, clusters, parentLevels, ...rest }) => ({
      ...rest,
      effects: Array.from(effects),
      clusters: Array.from(clusters),
      ...(parentLevels && { parentLevels: Array.from(parentLevels) }),
    }));
    return { ...super.toJSON(), factors };
  }

  toString(): string {
    return factorModelText(this);
  }
}

/** @internal */
export function reviveFactorModel(saved: unknown): FactorModel {
  const entries = {
    family: oneOf(['gaussian', 'binomial']),
    optimum: oneOf(['local', 'global']),
    gamma: v.optional(positive),
    l1: v.optional(nonNegative),
    pilotLambda: v.optional(nonNegative),
    intercept: finite,
    factors: listOf(factorEffectsSchema),
    covariates: possiblyEmptyListOf(text),
    coefficients: toNumbers(possiblyEmptyListOf(finite)),
    usesOffset: flag,
    unseen: oneOf(UNSEEN_RULES),
  };
  const fields = parseFused('factors', entries, saved);
  const { family, classes, factors, covariates, coefficients } = fields;
  if ((family === 'binomial') !== (classes !== undefined)) {
    throw damaged(`its classes do not suit the ${family} family.`);
  }
  if (covariates.length !== coefficients.length) {
    throw damaged(
      `it has ${coefficients.length} coefficients for ${covariates.length} covariates.`,
    );
  }
  const names = [...factors.map(({ name }) => name), ...covariates];
  if (new Set(names).size < names.length) throw damaged('it names a column twice.');
  requireSoundFactors(factors);
  return new FactorModel(fields);
}
