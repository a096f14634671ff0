import * as v from 'valibot';
import type { Evaluate } from '../addon/protocol.js';
import { flag, isRecord, text } from '../data/schema.js';
import { isList } from '../data/vectors.js';
import { mismatch, throwIfAborted } from '../errors.js';
import type { LinkName } from '../model/links.js';
import { brief } from '../model/warnings.js';

/** One number for each row in each, without the row's weight. */
export interface LossTerms {
  /** 0 or more. Subtract the least value that the row's loss can take, as a deviance does. */
  readonly loss: ArrayLike<number>;
  /** Its derivative in η. */
  readonly gradient: ArrayLike<number>;
  /** Its second derivative, or an approximation. This sets the speed, and not the answer. */
  readonly curvature: ArrayLike<number>;
}

/** A loss of your own: a sum over the rows of a differentiable function of y and η. */
export interface CustomFamily {
  readonly name: 'custom';
  /** Called once per pass, on the JavaScript thread, with the rows that have weight. */
  readonly evaluate: (y: Float64Array, eta: Float64Array) => LossTerms;
  /** Your word that the loss is convex in η, which earns a duality gap. Default: false. */
  readonly convex?: boolean;
  /** How an expected response gives η. Models predict by it. Default: `'identity'`. */
  readonly link?: LinkName;
  /** Any text that changes whenever the loss does. A checkpoint needs it. */
  readonly id?: string;
}

export const customEntries = {
  evaluate: v.function('be a function'),
  convex: v.optional(flag, false),
  id: v.optional(text),
};

const PARTS = ['loss', 'gradient', 'curvature'] as const;
/** How far below 0 rounding may take a value, beside the sizes of y and η. */
const ROUNDING = 1e-9;
const LOSS_ROUNDING = 1e-14;
/** The share by which the gradients may differ from the loss's slopes, over all rows. */
const GRADIENT_SLACK = 0.02;

function packTerms(answer: unknown, rows: number): Float64Array {
  if (!isRecord(answer)) {
    throw mismatch(
      'INVALID_OPTION',
      'family.evaluate',
      'return { loss, gradient, curvature }',
      answer,
    );
  }
  const terms = new Float64Array(PARTS.length * rows);
  for (const [at, part] of PARTS.entries()) {
    const values = answer[part];
    if (!isList(values) || values.length !== rows) {
      const requirement = `return ${rows} numbers in ${part}, one for each row that it gets`;
      throw mismatch(
        'INVALID_OPTION',
        'family.evaluate',
        requirement,
        isList(values) ? values.length : values,
      );
    }
    for (let row = 0; row < rows; row += 1) {
      const value = values[row];
      terms[at * rows + row] = typeof value === 'number' ? value : Number.NaN;
    }
  }
  return terms;
}

/** A gradient that is not the loss's would give a wrong fit with a proof, or none at all. */
function requireTrueGradient(
  termsAt: (eta: Float64Array) => Float64Array,
  y: Float64Array,
  eta: Float64Array,
): void {
  const rows = y.length;
  const steps = eta.map((link) => 1e-5 * (1 + Math.abs(link)));
  const [below, above] = [-1, 1].map((side) =>
    termsAt(eta.map((link, row) => link + side * steps[row])),
  );
  const slopeAt = (row: number): number => (above[row] - below[row]) / (2 * steps[row]);
  let size = 0;
  const misses = y.map((_, row) => {
    // By the mean value theorem, the slope lies between the gradients at the two ends.
    const ends = [below[rows + row], above[rows + row]];
    const miss = Math.max(Math.min(...ends) - slopeAt(row), slopeAt(row) - Math.max(...ends));
    if (!Number.isFinite(miss)) return 0;
    size += Math.abs(ends[0]) + Math.abs(ends[1]);
    return Math.max(miss - (LOSS_ROUNDING * (1 + Math.abs(above[row]))) / steps[row], 0);
  });
  if (misses.reduce((a, b) => a + b) <= GRADIENT_SLACK * size) return;
  const row = misses.indexOf(misses.reduce((a, b) => Math.max(a, b)));
  throw mismatch(
    'INVALID_OPTION',
    'The gradient from family.evaluate',
    `be the slope of its loss in eta, which is ${brief(slopeAt(row))}`,
    Number(brief(above[rows + row])),
    `y = ${y[row]}, eta = ${eta[row]}`,
  );
}

/** The caller's function for one run. After its first call, values that are not finite mark a wall. */
export function checkedEvaluator(
  evaluate: CustomFamily['evaluate'],
  convex: boolean,
  signal?: AbortSignal,
): Evaluate {
  let isFirst = true;
  return (y, eta) => {
    const rows = y.length;
    const termsAt = (links: Float64Array): Float64Array => {
      throwIfAborted(signal);
      // The function may overwrite or detach what it gets.
      return packTerms(evaluate(y.slice(), links.slice()), rows);
    };
    const terms = termsAt(eta);
    const refuse = (at: number, requirement: string): never => {
      const place = `y = ${y[at % rows]}, eta = ${eta[at % rows]}`;
      const subject = `The ${PARTS[Math.floor(at / rows)]} from family.evaluate`;
      throw mismatch('INVALID_OPTION', subject, requirement, terms[at], place);
    };
    const broken = isFirst ? terms.findIndex((value) => !Number.isFinite(value)) : -1;
    if (broken >= 0) refuse(broken, 'be finite where a fit starts');
    for (let row = 0; row < rows; row += 1) {
      const least = -ROUNDING * (1 + Math.abs(y[row]) + Math.abs(eta[row]));
      const isNegative = (at: number): boolean => terms[at] < least && Number.isFinite(terms[at]);
      if (isNegative(row)) refuse(row, 'be 0 or more (subtract its least value)');
      if (convex && isNegative(2 * rows + row))
        refuse(2 * rows + row, 'be 0 or more if it is convex');
    }
    if (isFirst) requireTrueGradient(termsAt, y, eta);
    isFirst = false;
    return terms;
  };
}
