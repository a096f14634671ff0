import type { FusedData, GraphRequest } from '../../addon/fused-protocol.js';
import type { CheckedMatrix } from '../../addon/protocol.js';
import { loadHeld } from '../../data/mapped.js';
import { checkMatrix, readOffset, requireEntries } from '../../data/matrix.js';
import type { Sliced } from '../../data/slices.js';
import { numbersAt, readNumbers, readWeights } from '../../data/vectors.js';
import type { Design } from '../../design/design.js';
import type { SlopeFields } from '../../model/fused/slopes.js';
import { addProduct } from '../../model/product.js';
import { readInputs } from '../inputs.js';
import type { FusedRun } from './estimator.js';

/** What native/binding/fused_regression_task.cpp reads for either model. */
export interface RegressionData extends FusedData {
  readonly x: CheckedMatrix;
  readonly response: Float64Array;
  readonly offset: Float64Array;
  readonly graph: GraphRequest;
}

export interface Regression {
  readonly data: Omit<RegressionData, 'graph'>;
  readonly design?: Design;
  /** What every model keeps. */
  readonly shared: Pick<SlopeFields, 'usesOffset' | 'design'>;
}

/** Checks the data of least squares, which a design may supply. */
export function* readRegression(x: unknown, y: unknown, run: FusedRun): Sliced<Regression> {
  const inputs = yield* readInputs(x, y, run, { name: 'gaussian' });
  const source = checkMatrix(inputs.matrix);
  requireEntries(source);
  const { rows } = source;
  const weights = yield* readWeights(inputs.weights, rows);
  return {
    data: {
      engine: 'fusedRegression',
      weights,
      response: yield* readNumbers('y', inputs.y, rows, weights),
      offset: yield* readOffset(inputs.offset, rows),
      x: yield* loadHeld(source, run.copy),
    },
    design: inputs.design,
    shared: { usesOffset: inputs.offset !== undefined, design: inputs.encoding },
  };
}

/** offset + x beta + level, for some rows. */
export function linksAt(
  { x, offset }: Regression['data'],
  coefficients: Float64Array,
  rows: readonly number[],
  levelOf: (row: number) => number,
): Float64Array {
  if ('indptr' in x || 'file' in x) {
    const all = offset.slice();
    addProduct(x, coefficients, all);
    return numbersAt(rows, (row) => all[row] + levelOf(row));
  }
  const [rowStep, colStep] = x.order === 'row' ? [x.cols, 1] : [1, x.rows];
  const links = numbersAt(rows, (row) => offset[row] + levelOf(row));
  for (let col = 0; col < coefficients.length; col += 1) {
    const coefficient = coefficients[col];
    if (coefficient === 0) continue;
    for (let at = 0; at < links.length; at += 1) {
      links[at] += coefficient * x.data[rows[at] * rowStep + col * colStep];
    }
  }
  return links;
}
