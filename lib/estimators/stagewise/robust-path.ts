import { type Control, runAsync } from '../../addon/run.js';
import type { StepRequest, StepResult } from '../../addon/step-protocol.js';
import type { Label } from '../../data/labels.js';
import type { Matrix } from '../../data/matrix.js';
import { optionReader } from '../../data/schema.js';
import { finishGently } from '../../data/slices.js';
import type { Design } from '../../design/design.js';
import { SparsepathError } from '../../errors.js';
import { OutlierDiagnostics } from '../../model/stagewise/outliers.js';
import { StagewisePath, type StepLegend } from '../../model/stagewise/path.js';
import { prepare } from '../estimator.js';
import { type StagewiseEstimator, stagewiseFitEntries } from './estimator.js';

export interface DiagnoseOptions extends Pick<Control, 'threads' | 'signal'> {
  /** One for each row, if the fit had an offset. */
  readonly offset?: ArrayLike<number>;
}

const { offset, threads, signal } = stagewiseFitEntries;
const readDiagnoseOptions = optionReader('diagnose', { offset, threads, signal });

/** Model k regresses on the first k groups of the ranking. */
export class RobustGroupLarsPath extends StagewisePath<'step'> {
  /** The groups in their order. It goes on where the models, and so `order`, end for want of rows. */
  readonly ranking: readonly Label[];
  /** Each row's weight in the ranking, from 0 to 1. */
  readonly rowWeights: Float64Array;
  /** Of each model's residuals: the S-estimate, or for least squares their root mean square. */
  readonly scale: Float64Array;

  readonly #estimator: Pick<StagewiseEstimator, typeof prepare>;

  /** @internal */
  constructor(
    request: StepRequest,
    result: StepResult,
    legend: StepLegend<'step'>,
    estimator: Pick<StagewiseEstimator, typeof prepare>,
  ) {
    super(request, result, legend);
    const { ranking, rowWeights, scale } = result.extras;
    this.ranking = Array.from(ranking, (group) => legend.groups?.[group] ?? group);
    this.rowWeights = rowWeights;
    this.scale = scale;
    this.#estimator = estimator;
  }

  /** Sets each row's residual under the model at `index` against its distance from the other rows. */
  async diagnose(
    index: number,
    x: Matrix | Design,
    y: ArrayLike<number>,
    options?: DiagnoseOptions,
  ): Promise<OutlierDiagnostics> {
    const run = readDiagnoseOptions(options);
    const model = this.at(index);
    const scale = this.scale.at(index) ?? 0;
    if (scale === 0) {
      throw new SparsepathError(
        'NUMERICAL_RANGE',
        `The model at index ${index} is an exact fit, so its residuals have no scale. Any row that it misses is an outlier.`,
      );
    }
    const predictions = model.predict(x, { offset: options?.offset });
    const work = this.#estimator[prepare](x, y, { offset: run.offset, seed: 0 }, true);
    const { request } = await finishGently(work, run.signal);
    const residual = request.response.map((own, row) => (own - predictions[row]) / scale);
    const leverageColumns = Float64Array.from(model.coefficients.keys()).filter(
      (col) => model.coefficients[col] !== 0,
    );
    const weights = request.weights.map(() => 1);
    const leverage = { ...request, weights, leverageColumns };
    const { distance, cutoff, columns } = (await runAsync(leverage, run)).extras;
    return new OutlierDiagnostics({
      scale,
      residual,
      distance,
      distanceCutoff: cutoff[0],
      distanceColumns: Array.from(columns),
    });
  }
}
