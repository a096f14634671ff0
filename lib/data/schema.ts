import * as v from 'valibot';
import { describe, type ErrorCode, mismatch, SparsepathError, suggest } from '../errors.js';
import { isLabel, type Label } from './labels.js';
import { isList } from './vectors.js';

// The message of each schema here completes "<name> must ...".

export function isRecord(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === '[object Object]';
}

export function numberThat(
  holds: (value: number) => boolean,
  requirement: string,
): v.GenericSchema<number> {
  return v.custom<number>((value) => typeof value === 'number' && holds(value), requirement);
}

export function integerFrom(least: number, most: number): v.GenericSchema<number> {
  return numberThat(
    (value) => Number.isInteger(value) && value >= least && value <= most,
    `be an integer from ${least} to ${most}`,
  );
}

export function oneOf<const Choices extends readonly (string | boolean)[]>(
  choices: Choices,
): v.GenericSchema<Choices[number]> {
  return v.custom<Choices[number]>(
    (value) => choices.some((choice) => choice === value),
    `be one of ${choices.map(describe).join(', ')}`,
  );
}

export const finite: v.GenericSchema<number> = numberThat(Number.isFinite, 'be a finite number');
export const nonNegative: v.GenericSchema<number> = numberThat(
  (value) => value >= 0 && value < Number.POSITIVE_INFINITY,
  'be a finite number, 0 or more',
);
export const positive: v.GenericSchema<number> = numberThat(
  (value) => value > 0 && value < Number.POSITIVE_INFINITY,
  'be a positive number',
);
export const label: v.GenericSchema<Label> = v.custom<Label>(
  isLabel,
  'be a string, a finite number or a boolean',
);
export const flag: v.GenericSchema<boolean> = v.boolean('be true or false');
export const text: v.GenericSchema<string> = v.string('be a string');

/** An array or typed array, as a frozen copy. */
export function possiblyEmptyListOf<Item>(
  item: v.GenericSchema<unknown, Item>,
  requirement = 'be an array',
): v.GenericSchema<unknown, readonly Item[]> {
  return v.pipe(
    v.unknown(),
    v.transform((value) => (isList(value) && !Array.isArray(value) ? Array.from(value) : value)),
    v.array(item, requirement),
    v.transform((items) => Object.freeze(items)),
  );
}

export function listOf<Item>(
  item: v.GenericSchema<unknown, Item>,
  requirement?: string,
): v.GenericSchema<unknown, readonly Item[]> {
  return v.pipe(
    possiblyEmptyListOf(item, requirement),
    v.check((items) => items.length > 0, 'not be empty'),
  );
}

export function distinctListOf<Item>(
  item: v.GenericSchema<unknown, Item>,
): v.GenericSchema<unknown, readonly Item[]> {
  return v.pipe(
    listOf(item),
    v.check((items) => new Set(items).size === items.length, 'not repeat an entry'),
  );
}

/** One item, or a list of them. */
export function oneOrListOf<Item>(
  item: v.GenericSchema<unknown, Item>,
): v.GenericSchema<unknown, Item | readonly Item[]> {
  const list = listOf(item);
  return v.lazy((value) => (isList(value) ? list : item));
}

function holdsOnlyLabels(list: ArrayLike<unknown>): list is ArrayLike<Label> {
  for (let at = 0; at < list.length; at += 1) if (!isLabel(list[at])) return false;
  return true;
}

/** Frozen copies, which each candidate of a grid takes over from the estimator. */
const checkedLabels = new WeakSet<object>();

/** A label, or a list of them, for each item. A long list of plain labels is spared a schema for each. */
export function labelsForEach(): v.GenericSchema<unknown, readonly (Label | readonly Label[])[]> {
  const general = listOf(oneOrListOf(label));
  const plain = v.pipe(
    v.unknown(),
    v.transform((labels) => {
      const own = Object.freeze(Array.from(labels as ArrayLike<Label>));
      checkedLabels.add(own);
      return own;
    }),
  );
  const asItIs = v.custom<readonly Label[]>(() => true);
  return v.lazy((value) => {
    if (!isList(value)) return general;
    if (checkedLabels.has(value)) return asItIs;
    return value.length > 0 && holdsOnlyLabels(value) ? plain : general;
  });
}

/** An object with an entry for each of some labels, as a frozen copy. */
export function byLabel<Item>(
  item: v.GenericSchema<unknown, Item>,
  what: string,
): v.GenericSchema<unknown, Readonly<Record<string, Item>>> {
  // valibot's records skip keys such as "constructor", which are good labels. Maps keep them.
  return v.pipe(
    v.custom<Record<string, unknown>>(isRecord, `be an object with ${what} for each label`),
    v.transform((entries) => new Map(Object.entries(entries))),
    v.map(v.string(), item),
    v.transform((entries) => Object.freeze(Object.fromEntries(entries))),
  );
}

/** A name, or `{ name, ...parameters }`, where each name has parameters of its own. */
export function named<Output extends { readonly name: string }>(
  parametersOf: Readonly<Record<Output['name'], v.ObjectEntries>>,
): v.GenericSchema<unknown, Output> {
  const name = oneOf(Object.keys(parametersOf) as Output['name'][]);
  const objectFor = (value: unknown): v.GenericSchema => {
    const isKnown = v.is(name, value);
    return isKnown ? v.strictObject({ name, ...parametersOf[value] }) : v.object({ name });
  };
  return v.pipe(
    v.lazy((value) =>
      isRecord(value)
        ? objectFor(value.name)
        : v.pipe(
            name,
            v.transform((known): unknown => ({ name: known })),
            objectFor(value),
          ),
    ),
    v.transform((value) => Object.freeze(value) as Output),
  );
}

/** The error for the first fault that a schema found. `root` names the whole input. */
export function explain(
  issue: v.BaseIssue<unknown>,
  code: ErrorCode,
  root: string,
): SparsepathError {
  const steps = (issue.path ?? []).map(({ key }) =>
    typeof key === 'number' ? `[${key}]` : `.${String(key)}`,
  );
  const name = steps.join('').slice(1) || root;
  if (issue.path?.at(-1)?.origin !== 'key') return mismatch(code, name, issue.message, issue.input);
  return new SparsepathError(
    code,
    `${name} is ${issue.expected === 'never' ? 'not expected' : 'required'}.`,
  );
}

/** Options that users give to an estimator by mistake. */
const RUN_OPTIONS = ['weights', 'offset', 'seed', 'threads', 'signal', 'start'];

/** Makes a reader of options. It returns a frozen copy, and names `owner` in its errors. */
export function optionReader<const Entries extends v.ObjectEntries>(
  owner: string,
  entries: Entries,
): (options: unknown) => Readonly<v.InferOutput<v.ObjectSchema<Entries, undefined>>> {
  const schema = v.object(entries);
  const read = (options: unknown): Readonly<v.InferOutput<typeof schema>> => {
    if (!isRecord(options))
      throw mismatch('INVALID_OPTION', `The options of ${owner}`, 'be an object', options);
    const unknown = Object.keys(options).find((name) => !Object.hasOwn(entries, name));
    if (unknown !== undefined) {
      const hint = RUN_OPTIONS.includes(unknown)
        ? 'It belongs in the last argument of fit.'
        : suggest(unknown, Object.keys(entries));
      throw new SparsepathError(
        'UNKNOWN_OPTION',
        `${owner} has no option ${describe(unknown)}. ${hint}`,
      );
    }
    const result = v.safeParse(schema, options, { abortEarly: true });
    if (!result.success) throw explain(result.issues[0], 'INVALID_OPTION', owner);
    return Object.freeze(result.output);
  };
  let defaults: ReturnType<typeof read> | undefined;
  return (options) => {
    if (options !== undefined) return read(options);
    defaults ??= read({});
    return defaults;
  };
}
