import type * as v from 'valibot';
import type { Evaluate, FamilyRequest } from '../addon/protocol.js';
import type { Label } from '../data/labels.js';
import type { Matrix } from '../data/matrix.js';
import { named } from '../data/schema.js';
import type { Survival } from '../data/survival.js';
import {
  FAMILIES,
  FAMILY_NAMES,
  type FamilyName,
  type FamilyParameters,
} from '../model/families.js';
import type { LinearModel } from '../model/linear-model.js';
import type { MultiOutputModel } from '../model/multi-output-model.js';
import type { SurvivalModel } from '../model/survival-model.js';
import { type CustomFamily, checkedEvaluator, customEntries } from './custom-family.js';

type BuiltIn = Exclude<FamilyName, 'custom'>;
type ParametersOf<Name> = Name extends 'huber' | 'huberizedHinge'
  ? 'delta'
  : Name extends 'negativeBinomial'
    ? 'theta'
    : Name extends 'tweedie'
      ? 'power'
      : Name extends 'cox'
        ? 'ties'
        : never;
type Spelled<Name> = Name extends unknown
  ? Name | ({ readonly name: Name } & Pick<FamilyParameters, ParametersOf<Name>>)
  : never;

/** A loss: a name, or `{ name, ...parameters }`. */
export type FamilyOption = Spelled<BuiltIn> | CustomFamily;

type WithOutputs = Spelled<'multinomial' | 'multiGaussian'>;

/** The y that a family takes. */
export type ResponseOf<Family> =
  Family extends Spelled<'cox'>
    ? Survival
    : Family extends Spelled<'multiGaussian'>
      ? Matrix
      : ArrayLike<Label>;

export type OffsetOf<Family> = Family extends WithOutputs ? Matrix : ArrayLike<number>;

/** The models that a family gives. */
export type ModelOf<Family> =
  Family extends Spelled<'cox'>
    ? SurvivalModel
    : Family extends WithOutputs
      ? MultiOutputModel
      : LinearModel;

export type FamilySettings = { readonly name: FamilyName } & FamilyParameters &
  Partial<Pick<CustomFamily, 'evaluate' | 'convex' | 'id'>>;

export const familyOption: v.GenericSchema<unknown, FamilySettings> = named<FamilySettings>(
  Object.fromEntries(
    FAMILY_NAMES.map((name) => [
      name,
      { ...FAMILIES[name].parameters, ...(name === 'custom' && customEntries) },
    ]),
  ) as Record<FamilyName, v.ObjectEntries>,
);

/** What a model keeps of its family's settings. */
export function parametersOf(settings: FamilySettings): FamilyParameters | undefined {
  const { name, evaluate: _evaluate, convex: _convex, id: _id, ...parameters } = settings;
  return FAMILIES[name].parameters && Object.freeze(parameters);
}

export function familyRequest(settings: FamilySettings): FamilyRequest {
  const { name, delta, theta, power, ties, evaluate } = settings;
  const { link = FAMILIES[name].link, convex = !FAMILIES[name].isNotConvex } = settings;
  const parameter = delta ?? theta ?? power ?? Number(ties === 'efron');
  const evaluator =
    evaluate && ((signal?: AbortSignal): Evaluate => checkedEvaluator(evaluate, convex, signal));
  return { name, link, parameter, convex, evaluator };
}
