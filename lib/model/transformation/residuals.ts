import { finishNow } from '../../data/slices.js';
import { counted, INSPECT, withCommas, wrapped } from '../../data/text.js';
import { weightedRows } from '../../data/vectors.js';
import { normalCumulativeHazard, normalDistribution, normalQuantile } from '../normal.js';
import { brief } from '../warnings.js';
import { SHAPIRO_WILK_SIZES, shapiroWilk, type TestResult } from './shapiro-wilk.js';

/** The distribution of the residuals, with an entry for each different one that is not censored. */
export interface KaplanMeier {
  /** Ascending. */
  readonly residual: Float64Array;
  /** The estimated share of greater residuals. Without censoring, 1 less the empirical distribution. */
  readonly survival: Float64Array;
  /** The normal quantile of the middle of each step, against which a Q-Q plot sets `residual`. */
  readonly normalQuantile: Float64Array;
}

/** Breslow's (1975) one-sample test: (observed − expected)² / expected, against χ²(1). */
export interface LogRankTest extends TestResult {
  readonly observed: number;
  readonly expected: number;
}

interface ResidualRows {
  readonly link: Float64Array;
  readonly residual: Float64Array;
  readonly censored: readonly boolean[];
  readonly weights: Float64Array;
}

/** `order` lists the rows by ascending residual. A censored row outlasts an event that it ties with. */
function kaplanMeier({ residual, censored, weights }: ResidualRows, order: number[]): KaplanMeier {
  const steps: { at: number; hazard: number }[] = [];
  let [atRisk, events] = [0, 0];
  for (let k = order.length - 1; k >= 0; k -= 1) {
    const row = order[k];
    atRisk += weights[row];
    if (!censored[row]) events += weights[row];
    if (events === 0 || residual[order[k - 1]] === residual[row]) continue;
    steps.push({ at: residual[row], hazard: events / atRisk });
    events = 0;
  }
  steps.reverse();
  const [survival, quantiles] = [new Float64Array(steps.length), new Float64Array(steps.length)];
  // Both tails are kept, as 1 less either would lose a light row at its end.
  let [below, above] = [0, 1];
  for (const [k, { hazard }] of steps.entries()) {
    const half = (above * hazard) / 2;
    quantiles[k] =
      below + half < 0.5 ? normalQuantile(below + half) : -normalQuantile(above - half);
    below += 2 * half;
    above *= 1 - hazard;
    survival[k] = above;
  }
  return {
    residual: Float64Array.from(steps, ({ at }) => at),
    survival,
    normalQuantile: quantiles,
  };
}

function logRank({ residual, censored, weights }: ResidualRows, order: number[]): LogRankTest {
  let [observed, expected] = [0, 0];
  for (const row of order) {
    if (!censored[row]) observed += weights[row];
    expected += weights[row] * normalCumulativeHazard(residual[row]);
  }
  const statistic = (observed - expected) ** 2 / expected;
  return { observed, expected, statistic, pValue: 2 * normalDistribution(-Math.sqrt(statistic)) };
}

function normalityTest(rows: ResidualRows, order: number[]): TestResult | undefined {
  const { residual, censored, weights } = rows;
  const size = order.reduce((sum, row) => sum + weights[row], 0);
  if (size < SHAPIRO_WILK_SIZES.least || size > SHAPIRO_WILK_SIZES.most) return undefined;
  if (order.some((row) => censored[row] || !Number.isInteger(weights[row]))) return undefined;
  const sorted = order.flatMap((row) => new Array<number>(weights[row]).fill(residual[row]));
  return sorted[0] === sorted[size - 1] ? undefined : shapiroWilk(sorted);
}

/** How far the residuals α(y) − xβ are from the standard normal sample that the model says they are. */
export class ResidualChecks {
  /** These four have an entry for each row. Rows of weight 0 take no part in the rest. */
  readonly link: Float64Array;
  readonly residual: Float64Array;
  readonly censored: readonly boolean[];
  readonly weights: Float64Array;
  readonly kaplanMeier: KaplanMeier;
  readonly logRank: LogRankTest;
  /** Present for 12 to 5,000 observations with whole weights, of which none is censored. */
  readonly shapiroWilk?: TestResult;

  /** @internal */
  constructor(rows: ResidualRows) {
    const { residual } = rows;
    const order = finishNow(weightedRows(rows.weights)).sort((a, b) => residual[a] - residual[b]);
    this.link = rows.link;
    this.residual = residual;
    this.censored = rows.censored;
    this.weights = rows.weights;
    this.kaplanMeier = kaplanMeier(rows, order);
    this.logRank = logRank(rows, order);
    this.shapiroWilk = normalityTest(rows, order);
  }

  /** A short summary, which `console.log` shows too. */
  toString(): string {
    const { shapiroWilk: normality, logRank: rank } = this;
    const rows = finishNow(weightedRows(this.weights));
    const censored = rows.filter((row) => this.censored[row]).length;
    const [observed, expected] = [rank.observed, rank.expected].map(brief);
    return [
      `Residuals of ${counted(rows.length, 'row')}${censored > 0 ? `, ${withCommas(censored)} censored` : ''}`,
      ...(normality
        ? [`  Shapiro-Wilk: W = ${brief(normality.statistic)}, p = ${brief(normality.pValue)}`]
        : []),
      `  Log-rank: ${observed} events against ${expected} expected, p = ${brief(rank.pValue)}`,
      ...wrapped('On the rows of the fit, these tests miss much. New rows test it better.'),
    ].join('\n');
  }

  /** @internal */
  [INSPECT](): string {
    return this.toString();
  }
}
