import * as v from 'valibot';
import { isLabel, type Label } from '../data/labels.js';
import {
  explain,
  finite,
  flag,
  isRecord,
  listOf,
  nonNegative,
  oneOf,
  text,
} from '../data/schema.js';
import { columnNames } from '../data/terms.js';
import { describe, mismatch, SparsepathError } from '../errors.js';
import { FAMILIES, FAMILY_NAMES } from './families.js';
import { LinearModel, MODEL_FORMAT, MODEL_VERSION } from './linear-model.js';

function distinctListOf<Item>(
  item: v.GenericSchema<unknown, Item>,
): v.GenericSchema<unknown, readonly Item[]> {
  return v.pipe(
    listOf(item),
    v.check((items) => new Set(items).size === items.length, 'not repeat an entry'),
  );
}

const term = v.variant(
  'kind',
  [
    v.strictObject({ kind: v.literal('numeric'), name: text }),
    v.strictObject({ kind: v.literal('factor'), name: text, levels: distinctListOf(text) }),
  ],
  'be a numeric term or a factor',
);

const savedModel = v.strictObject({
  format: v.unknown(),
  version: v.unknown(),
  kind: oneOf(['linear']),
  family: oneOf(FAMILY_NAMES),
  lambda: nonNegative,
  intercept: finite,
  coefficients: listOf(finite),
  usesOffset: flag,
  classes: v.optional(
    distinctListOf(v.custom<Label>(isLabel, 'be a string, a number or a boolean')),
  ),
  design: v.optional(v.strictObject({ response: text, terms: listOf(term) }, 'be an object')),
});

function damaged(problem: string): SparsepathError {
  return new SparsepathError('INVALID_MODEL', `The model is damaged: ${problem}`);
}

function requireKnownFormat(saved: unknown): void {
  if (!isRecord(saved)) {
    throw mismatch(
      'INVALID_MODEL',
      'A saved model',
      'be an object, as JSON.parse returns it',
      saved,
    );
  }
  if (saved.format !== MODEL_FORMAT) {
    throw mismatch(
      'INVALID_MODEL',
      'A saved model',
      `have the format ${describe(MODEL_FORMAT)}`,
      saved.format,
    );
  }
  if (saved.version === MODEL_VERSION) return;
  if (typeof saved.version !== 'number' || saved.version < MODEL_VERSION) {
    throw damaged(`its version is ${describe(saved.version)}.`);
  }
  throw new SparsepathError(
    'INVALID_MODEL',
    `The model has format version ${saved.version}, but this release reads up to ${MODEL_VERSION}. Upgrade sparsepath.`,
  );
}

/** Revives a model from its parsed JSON, or from a structured clone. */
export function loadModel(saved: unknown): LinearModel {
  requireKnownFormat(saved);
  const result = v.safeParse(savedModel, saved, { abortEarly: true });
  if (!result.success) throw damaged(explain(result.issues[0], 'INVALID_MODEL', 'it').message);
  const { family, classes, coefficients, design } = result.output;
  const classCount = FAMILIES[family].hasClasses ? 2 : 0;
  if ((classes?.length ?? 0) !== classCount) {
    throw damaged(
      `the ${family} family has ${classCount} classes, but it lists ${classes?.length ?? 0}.`,
    );
  }
  const columns = design?.terms.flatMap(columnNames).length ?? coefficients.length;
  if (columns !== coefficients.length) {
    throw damaged(
      `its terms make ${columns} columns, but it has ${coefficients.length} coefficients.`,
    );
  }
  return new LinearModel({ ...result.output, coefficients: new Float64Array(coefficients) });
}
