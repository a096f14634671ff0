import * as v from 'valibot';
import { oneOf, optionReader } from '../data/schema.js';
import { finishNow } from '../data/slices.js';
import { weightedRows } from '../data/vectors.js';
import { mismatch } from '../errors.js';
import { normalDistribution } from '../model/normal.js';
import { evenSteps } from '../model/outline.js';
import { ResidualChecks } from '../model/transformation/residuals.js';
import { brief } from '../model/warnings.js';
import { linearAxis } from './axes.js';
import { type Chart, drawChart, type PlotOptions, plotEntries } from './chart.js';
import { zeroLine } from './lines.js';
import { INK, line, type Pen, pen, specks } from './marks.js';

export interface ResidualPlotOptions extends PlotOptions {
  /** Against normal quantiles (the default), as a survival or distribution function, or against xβ. */
  readonly kind?: 'qq' | 'survival' | 'distribution' | 'link';
}

const readOptions = optionReader('plotResiduals', {
  ...plotEntries,
  kind: v.optional(oneOf(['qq', 'survival', 'distribution', 'link']), 'qq'),
});

const MOST_POINTS = 2000;
/** The ends of the order are where a misfit shows, so thinning spares them. */
const KEPT_AT_EACH_END = 200;
const CURVE_POINTS = 100;
const NORMAL: Pen = { colour: INK, width: 1, dash: '2 3' };

/** Positions in a sorted list, ascending. */
function thinned(count: number): number[] {
  if (count <= MOST_POINTS) return Array.from({ length: count }, (_, at) => at);
  const ends = Array.from({ length: KEPT_AT_EACH_END }, (_, at) => [at, count - 1 - at]).flat();
  return [...new Set([...ends, ...evenSteps(count, MOST_POINTS)])].sort((a, b) => a - b);
}

function testNote({ shapiroWilk, logRank }: ResidualChecks): string {
  const [name, { pValue }] = shapiroWilk ? ['Shapiro-Wilk', shapiroWilk] : ['Log-rank', logRank];
  return `${name} test: p = ${brief(pValue)}`;
}

function quantileChart(checks: ResidualChecks): Chart {
  const { residual, normalQuantile } = checks.kaplanMeier;
  const shown = thinned(residual.length);
  const ends = [normalQuantile[0], normalQuantile[residual.length - 1]];
  return {
    title: 'Residuals against the normal distribution',
    description:
      'The residuals against normal quantiles. They follow the diagonal if the model holds.',
    x: linearAxis('Normal quantile', ends),
    y: linearAxis('Residual', [...ends, ...shown.map((k) => residual[k])]),
    note: testNote(checks),
    draw: (area) => [
      line(
        ends.map((end) => area.at(end, end)),
        NORMAL,
      ),
      specks(
        shown.map((k) => area.at(normalQuantile[k], residual[k])),
        pen(0).colour,
        4,
      ),
    ],
  };
}

function stepChart(checks: ResidualChecks, isRising: boolean): Chart {
  const { residual, survival } = checks.kaplanMeier;
  const shown = thinned(residual.length);
  const steps = shown.flatMap((k, at) => [
    [residual[k], survival[shown[at - 1]] ?? 1],
    [residual[k], survival[k]],
  ]);
  const [least, most] = [Math.min(residual[0], -2), Math.max(residual[residual.length - 1], 2)];
  const smooth = Array.from({ length: CURVE_POINTS + 1 }, (_, at) => {
    const z = least + ((most - least) * at) / CURVE_POINTS;
    return [z, normalDistribution(-z)];
  });
  const series = [
    {
      label: checks.censored.includes(true) ? 'Kaplan-Meier' : 'observed',
      pen: pen(0),
      points: steps,
    },
    { label: 'standard normal', pen: NORMAL, points: smooth },
  ];
  return {
    title: `${isRising ? 'Distribution' : 'Survival function'} of the residuals`,
    description: 'The two curves agree if the model holds.',
    x: linearAxis('Residual', [least, most]),
    y: linearAxis(isRising ? 'Share at or below' : 'Share above', [0, 1]),
    legend: series,
    note: testNote(checks),
    draw: (area) =>
      series.map((own) =>
        line(
          own.points.map(([z, above]) => area.at(z, isRising ? 1 - above : above)),
          own.pen,
        ),
      ),
  };
}

function linkChart({ link, residual, censored, weights }: ResidualChecks): Chart {
  const rows = finishNow(weightedRows(weights)).sort((a, b) => residual[a] - residual[b]);
  const shown = thinned(rows.length).map((k) => rows[k]);
  const series = ['observed', 'censored: the residual is greater'].map((label, at) => {
    const own = shown.filter((row) => Number(censored[row]) === at);
    return { label, pen: { colour: pen(at).colour }, isDot: true, rows: own };
  });
  return {
    title: 'Residuals against the linear predictor',
    description: 'If the model holds and no row is censored, their spread is the same everywhere.',
    x: linearAxis(
      'Linear predictor',
      shown.map((row) => link[row]),
    ),
    y: linearAxis('Residual', [0, ...shown.map((row) => residual[row])]),
    legend: series[1].rows.length > 0 ? series : [],
    note: shown.length < rows.length ? 'Only some of the middling residuals are drawn.' : undefined,
    draw: (area) => [
      zeroLine(area),
      series.map((own) =>
        specks(
          own.rows.map((row) => area.at(link[row], residual[row])),
          own.pen.colour,
          4,
        ),
      ),
    ],
  };
}

export function plotResiduals(checks: ResidualChecks, options?: ResidualPlotOptions): string {
  if (!(checks instanceof ResidualChecks)) {
    throw mismatch(
      'INVALID_INPUT',
      'checks',
      "be the result of a transformation model's diagnose",
      checks,
    );
  }
  const { kind, ...frame } = readOptions(options);
  const charts = {
    qq: quantileChart,
    link: linkChart,
    survival: (own: ResidualChecks): Chart => stepChart(own, false),
    distribution: (own: ResidualChecks): Chart => stepChart(own, true),
  };
  return drawChart(charts[kind](checks), frame).source;
}
