import * as v from 'valibot';
import type { Label } from '../data/labels.js';
import type { Float64Matrix } from '../data/matrix.js';
import { finite, listOf, optionReader } from '../data/schema.js';
import { finishNow } from '../data/slices.js';
import { allocate, readLabels } from '../data/vectors.js';
import { encodeRows, type NewRows, type RowOptions, rowEntries } from '../design/new-rows.js';
import { describeAll, mismatch, SparsepathError } from '../errors.js';
import { type LinearFields, LinearModel } from './linear-model.js';
import type { SavedModel } from './model.js';

/** The cumulative hazard at x = 0 and offset 0. It is 0 before the first time, and steps at each. */
export interface BaselineHazard {
  /** Present if the model has strata. */
  readonly stratum?: Label;
  /** The times of events, ascending. */
  readonly time: Float64Array;
  /** As a logarithm, because x = 0 may lie far from the data. */
  readonly logCumulativeHazard: Float64Array;
}

export interface SurvivalOptions extends RowOptions {
  /** Default: every time of an event in `baseline`, ascending. */
  readonly times?: ArrayLike<number>;
  /** One label per row. A model that was fitted with strata needs it, or its design's column. */
  readonly strata?: ArrayLike<Label>;
  readonly offset?: ArrayLike<number>;
}

/** A row for each row of x, and a column for each of `times`. */
export interface SurvivalCurves extends Float64Matrix {
  readonly times: Float64Array;
}

const readSurvivalOptions = optionReader('survival', {
  times: v.optional(listOf(finite)),
  strata: v.optional(v.unknown()),
  offset: v.optional(v.unknown()),
  ...rowEntries,
});

function logHazardAt({ time, logCumulativeHazard }: BaselineHazard, moment: number): number {
  let [passed, ahead] = [0, time.length];
  while (passed < ahead) {
    const middle = (passed + ahead) >>> 1;
    if (time[middle] <= moment) passed = middle + 1;
    else ahead = middle;
  }
  return logCumulativeHazard[passed - 1] ?? Number.NEGATIVE_INFINITY;
}

/** A Cox model. It predicts the relative risk exp(η), and its intercept is 0. */
export class SurvivalModel extends LinearModel {
  override readonly kind = 'survival' as const;
  /** One for each stratum. */
  readonly baseline: readonly BaselineHazard[];

  constructor(fields: LinearFields & { readonly baseline: readonly BaselineHazard[] }) {
    super(fields);
    this.baseline = fields.baseline;
  }

  /** Each row's chance of having no event up to each time, exp(−Λ₀(t) exp η). */
  survival(x: NewRows, options?: SurvivalOptions): SurvivalCurves {
    const { times: given, strata: labels, ...settings } = readSurvivalOptions(options);
    const rows = encodeRows(this.design, x, settings);
    const links = this.links(rows, this.coefficients, this.intercept);
    const strata = labels ?? (this.baseline[0].stratum === undefined ? undefined : rows.strata?.());
    const times = given
      ? new Float64Array(given)
      : new Float64Array(new Set(this.baseline.flatMap(({ time }) => [...time]))).sort();
    const curves = new Map<BaselineHazard, Float64Array>();
    const data = allocate(Float64Array, links.length * times.length);
    for (const [row, baseline] of this.#baselinesOf(strata, links.length).entries()) {
      const logs = curves.get(baseline) ?? times.map((time) => logHazardAt(baseline, time));
      curves.set(baseline, logs);
      data.set(
        logs.map((log) => Math.exp(-Math.exp(log + links[row]))),
        row * times.length,
      );
    }
    return { rows: links.length, cols: times.length, data, order: 'row', times };
  }

  override toJSON(): SavedModel {
    const baseline = this.baseline.map((own) => ({
      ...own,
      time: [...own.time],
      logCumulativeHazard: [...own.logCumulativeHazard],
    }));
    return { ...super.toJSON(), baseline };
  }

  #baselinesOf(strata: unknown, rows: number): BaselineHazard[] {
    const [first] = this.baseline;
    if ((first.stratum === undefined) !== (strata === undefined)) {
      const problem =
        strata === undefined
          ? 'required, because the model was fitted with'
          : 'not expected, because the model has no';
      throw new SparsepathError('INVALID_OPTION', `strata is ${problem} strata.`);
    }
    if (strata === undefined) return new Array<BaselineHazard>(rows).fill(first);
    const byName = new Map(this.baseline.map((own) => [String(own.stratum), own]));
    return finishNow(readLabels('strata', strata, rows)).map((label, row) => {
      const baseline = byName.get(String(label));
      if (baseline) return baseline;
      const known = describeAll(this.baseline.map(({ stratum }) => stratum));
      throw mismatch('INVALID_INPUT', 'strata', `be among ${known}`, label, `row ${row}`);
    });
  }
}
