import * as v from 'valibot';
import type { FusedData } from '../../addon/fused-protocol.js';
import type { DenseMatrix } from '../../data/matrix.js';
import { nonNegative, optionReader, possiblyEmptyListOf } from '../../data/schema.js';
import type { Sliced } from '../../data/slices.js';
import { counted } from '../../data/text.js';
import { isList, numbersFrom, readWeights } from '../../data/vectors.js';
import { mismatch, SparsepathError } from '../../errors.js';
import { segmentAt } from '../../model/fused/segments.js';
import { SignalModel } from '../../model/fused/signal-model.js';
import { type AdaptiveSettings, adaptiveEntry, powerOf } from './adaptive-option.js';
import {
  FusedEstimator,
  type FusedOptions,
  type FusedProblem,
  type FusedRun,
  type FusedSettings,
  fusedEntries,
} from './estimator.js';
import { readSignal } from './signal-input.js';

export interface GroupFusedLassoOptions extends FusedOptions {
  /** One for each pair of neighbouring points. A weight of 0 makes that jump free. Default: 1. */
  readonly jumpWeights?: ArrayLike<number>;
  /**
   * Allows only the jumps of a pilot fit, which BIC chooses, and divides their weights by their
   * lengths there, to a power (default: 1). That removes most false change points.
   */
  readonly adaptive?: boolean | { readonly power?: number };
}

/** A number for each point, or a row for each point with a column for each channel. */
export type SignalInput = ArrayLike<number> | readonly ArrayLike<number>[] | DenseMatrix;

interface SignalSettings extends FusedSettings {
  readonly jumpWeights?: readonly number[];
  readonly adaptive: AdaptiveSettings;
}

/** What native/binding/signal_task.cpp reads. */
interface SignalData extends FusedData {
  /** By column. */
  readonly y: Float64Array;
  readonly channels: number;
  readonly jumpWeights?: Float64Array;
  readonly adaptivePower: number;
}

const NAME = 'GroupFusedLasso';

const readOptions = optionReader(NAME, {
  ...fusedEntries,
  jumpWeights: v.optional(possiblyEmptyListOf(nonNegative)),
  adaptive: adaptiveEntry,
});

function linksOf({ changePoints, levels }: SignalModel, rows: readonly number[]): Float64Array {
  const links = new Float64Array(rows.length * levels.cols);
  for (let at = 0; at < rows.length; at += 1) {
    const first = segmentAt(changePoints, rows[at]) * levels.cols;
    for (let col = 0; col < levels.cols; col += 1) {
      links[col * rows.length + at] = levels.data[first + col];
    }
  }
  return links;
}

/**
 * Finds the change points that the channels of a signal share, by minimising
 * ½ Σ w_i ‖y_i − b_i‖² + λ Σ e_i ‖b_i+1 − b_i‖₂ (Do, 2020).
 */
export class GroupFusedLasso extends FusedEstimator<[y: SignalInput], SignalModel, SignalSettings> {
  constructor(options?: GroupFusedLassoOptions) {
    super(readOptions(options), { name: NAME, inputs: ['y'], criterion: 'bic' });
  }

  /** @internal */
  protected *read([y]: readonly unknown[], run: FusedRun): Sliced<FusedProblem<SignalModel>> {
    if (run.offset !== undefined) {
      throw new SparsepathError('INVALID_OPTION', `${NAME} takes no offset. Subtract it from y.`);
    }
    const { rows, channels, isVector, values } = yield* readSignal(y, run.copy);
    const { jumpWeights, adaptive } = this.options;
    if (jumpWeights && jumpWeights.length !== rows - 1) {
      const requirement = `have ${counted(rows - 1, 'entry', 'entries')}, one fewer than y has points`;
      throw mismatch('INVALID_OPTION', 'jumpWeights', requirement, jumpWeights.length);
    }
    if (isList(run.weights) && run.weights.length !== rows) {
      const requirement = `have ${counted(rows, 'entry', 'entries')}, one for each point of y`;
      throw mismatch('INVALID_INPUT', 'weights', requirement, run.weights.length);
    }
    const data: SignalData = {
      engine: 'signal',
      weights: yield* readWeights(run.weights, rows),
      y: values,
      channels,
      jumpWeights: jumpWeights && (yield* numbersFrom(rows - 1, (at) => jumpWeights[at])),
      adaptivePower: powerOf(adaptive),
    };
    return {
      title: `group fused lasso, ${counted(channels, 'channel')}`,
      unit: 'segment',
      data,
      // Adaptive weights spread the useful values of lambda over more decades.
      lambdaMinRatio: adaptive ? 1e-6 : 1e-4,
      response: channels > 1 ? { values, outputs: channels } : { values },
      family: channels > 1 ? 'multiGaussian' : 'gaussian',
      model: modelMaker(rows, channels, isVector),
      links: linksOf,
    };
  }
}

/** Made apart from the data, which a path would otherwise keep alive. */
function modelMaker(
  length: number,
  cols: number,
  isVector: boolean,
): FusedProblem<SignalModel>['model'] {
  return ({ parts, values, clusters }, { lambda }) =>
    new SignalModel({
      lambda,
      length,
      isVector,
      changePoints: parts.slice(),
      levels: { rows: clusters, cols, data: values.slice(), order: 'row' },
    });
}
