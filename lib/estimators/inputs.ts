import { isRecord } from '../data/schema.js';
import type { Sliced } from '../data/slices.js';
import { Table } from '../data/table.js';
import { isTableData } from '../data/to-table.js';
import { alignRows } from '../design/align.js';
import { Design } from '../design/design.js';
import { type Encoding, freezeDeeply, isSurvival } from '../design/encoding.js';
import { describe, SparsepathError } from '../errors.js';
import { FAMILIES } from '../model/families.js';
import type { FamilySettings } from './family.js';

interface RowData {
  readonly weights?: unknown;
  readonly offset?: unknown;
}

/** What a fit reads, unchecked, once a design has supplied what the caller did not. */
export interface Inputs extends RowData {
  readonly matrix: unknown;
  readonly y: unknown;
  readonly design?: Design;
  /** What the models keep of the design. */
  readonly encoding?: Encoding;
}

function refuse(problem: string): never {
  throw new SparsepathError('INVALID_OPTION', problem);
}

function requireOffsetSuits({ offset, exposure }: Encoding, family: FamilySettings): void {
  const { link = FAMILIES[family.name].link, name } = family;
  if (exposure !== undefined && link !== 'log') {
    refuse(`exposure needs a family with a log link, such as "poisson", but got "${name}".`);
  }
  if (offset !== undefined && FAMILIES[name].hasOutputs) {
    refuse(
      `The ${name} family needs an offset for each output, but the design has only ${describe(offset)}.`,
    );
  }
}

function requireResponseSuits(
  { encoding: { response }, y }: Design,
  { name }: FamilySettings,
): void {
  const needed = isSurvival(response) ? 'cox' : Array.isArray(response) && 'multiGaussian';
  const problem = (text: string): never => {
    throw new SparsepathError('INVALID_RESPONSE', text);
  };
  if (y === undefined) problem('y is missing. Give the design a response, or give y yourself.');
  if (needed && name !== needed) {
    problem(`The design's response suits the ${needed} family, but the family is ${name}.`);
  }
  const { predicts } = FAMILIES[name];
  if (Array.isArray(y) && predicts === undefined) {
    problem(
      `The response ${describe(response)} holds labels such as ${describe(y[0])}, but the ${name} family ` +
        'needs numbers. Set family (--family) to "binomial" or "multinomial".',
    );
  }
}

/** Prediction must not read a column in place of what the caller gave to the fit. */
function keptEncoding(design: Design, y: unknown, offset: unknown): Encoding {
  let { encoding } = design;
  if (offset !== undefined && offset !== design.offset) {
    const { offset: _offset, exposure: _exposure, ...rest } = encoding;
    encoding = rest;
  }
  const strataOf = (response: unknown): unknown => isRecord(response) && response.strata;
  if (isSurvival(encoding.response) && strataOf(y) !== strataOf(design.y)) {
    const { strata: _strata, ...response } = encoding.response;
    encoding = { ...encoding, response };
  }
  return encoding === design.encoding ? encoding : freezeDeeply(encoding);
}

export function* readInputs(
  x: unknown,
  y: unknown,
  run: RowData,
  family: FamilySettings,
): Sliced<Inputs> {
  if (!(x instanceof Design)) {
    if ((Array.isArray(x) || x instanceof Table) && isTableData(x)) {
      throw new SparsepathError(
        'INVALID_INPUT',
        'x must be a matrix or a design, but has named columns. Give new Design(x, { response }).',
      );
    }
    return { matrix: x, y, weights: run.weights, offset: run.offset };
  }
  const encoding = keptEncoding(x, y, run.offset);
  requireOffsetSuits(encoding, family);
  if (y === x.y) requireResponseSuits(x, family);
  return {
    matrix: x.matrix,
    y: yield* alignRows(x, 'y', y),
    weights: (yield* alignRows(x, 'weights', run.weights)) ?? x.weights,
    offset: (yield* alignRows(x, 'offset', run.offset)) ?? x.offset,
    design: x,
    encoding,
  };
}
