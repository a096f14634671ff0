import * as v from 'valibot';
import type { Label } from '../data/labels.js';
import { listOf, optionReader, text } from '../data/schema.js';
import { finishNow } from '../data/slices.js';
import { counted } from '../data/text.js';
import { allocate, readLabels, readNumbers } from '../data/vectors.js';
import { describeAll, mismatch, SparsepathError } from '../errors.js';
import type { KernelRegressionModel } from '../model/kernel/regression-model.js';
import type { GradientSelectorModel } from '../model/kernel/selector-model.js';
import { columnNamer, responseName } from '../model/names.js';
import { brief } from '../model/warnings.js';
import { type Area, drawChart, type PlotOptions, plotEntries } from './chart.js';
import { nodeMarks } from './fused/map-chart.js';
import { extentOf } from './fused/steps.js';
import { INK, type Point } from './marks.js';
import { quoted } from './scale.js';
import { across, curveChart, type Drawing, heatMap, type Span } from './surface-charts.js';

export interface KernelPlotOptions extends PlotOptions {
  /** The response of each of the model's `points`. */
  readonly y?: ArrayLike<Label>;
  /** One for each column of x. Default: those of the design. */
  readonly names?: readonly string[];
}

type KernelModel = KernelRegressionModel | GradientSelectorModel;

const readOptions = optionReader('plotFit', {
  ...plotEntries,
  y: v.optional(v.unknown()),
  names: v.optional(listOf(text)),
});

const CURVE_PIECES = 400;

/** A column that the model depends on, with its value in each of the model's points. */
interface Drawn extends Span {
  readonly col: number;
  readonly values: readonly number[];
}

function drawnColumns(model: KernelModel, names: readonly string[] | undefined): Drawn[] {
  const { rows, cols, data } = model.points;
  if (names && names.length !== cols) {
    throw mismatch('INVALID_OPTION', 'names', `have ${cols} entries`, names.length);
  }
  const used = 'selected' in model ? [...model.selected] : [...new Array(cols).keys()];
  if (used.length < 1 || used.length > 2) {
    const problem = `plotFit draws a kernel model of one or two columns, but this one uses ${used.length}.`;
    throw new SparsepathError('INVALID_INPUT', problem);
  }
  return used.map((col) => {
    const values = Array.from({ length: rows }, (_, row) => data[row * cols + col]);
    const [least, most] = extentOf(0, rows, (row) => values[row]);
    const margin = least < most ? 0 : Math.max(Math.abs(least) / 10, 1);
    const name = names?.[col] ?? columnNamer(model)(col);
    return { col, name, values, range: [least - margin, most + margin] };
  });
}

/** The predictions at all combinations of places, of which the first column's change fastest. */
function predictGrid(
  model: KernelModel,
  drawn: readonly Drawn[],
  places: number[][],
): Float64Array {
  const { cols } = model.points;
  const [{ length: width }] = places;
  const rows = places.reduce((count, { length }) => count * length, 1);
  const data = allocate(Float64Array, rows * cols);
  for (let row = 0; row < rows; row += 1) {
    const indices = [row % width, Math.floor(row / width)];
    for (const [at, { col }] of drawn.entries()) data[row * cols + col] = places[at][indices[at]];
  }
  const x = { rows, cols, data, order: 'row' } as const;
  if (model.kind === 'gradientSelector') return model.predict(x);
  return model.predict(x, { offset: new Float64Array(rows) });
}

/** For a classifier, 1 is the event, and the other class is 0 or, beside a margin, −1. */
function readObserved(model: KernelModel, y: unknown): number[] {
  const { rows } = model.points;
  if (model.kind === 'kernelRegression') return [...finishNow(readNumbers('y', y, rows))];
  const { classes, family } = model;
  return finishNow(readLabels('y', y, rows)).map((label, row) => {
    if (label === classes[1]) return 1;
    if (label === classes[0]) return family === 'binomial' ? 0 : -1;
    throw mismatch(
      'INVALID_RESPONSE',
      'y',
      `be among ${describeAll(classes)}`,
      label,
      `row ${row}`,
    );
  });
}

function quantityOf(model: KernelModel): string {
  if (model.kind === 'kernelRegression') {
    return `${responseName(model) ?? 'Prediction'}${model.usesOffset ? ' without offset' : ''}`;
  }
  return `${model.family === 'binomial' ? 'Chance of' : 'Margin for'} ${quoted(model.classes[1])}`;
}

function lineDrawing(model: KernelModel, column: Drawn, observed: readonly number[] = []): Drawing {
  // A penalty on predictions has values at its own rows alone.
  const places =
    'fitted' in model && model.fitted
      ? [...new Set(column.values)].sort((a, b) => a - b)
      : across(column.range, CURVE_PIECES);
  const values = predictGrid(model, [column], [places]);
  const data = observed.map((own, row): Point => [column.values[row], own]);
  return curveChart(
    column,
    quantityOf(model),
    places.map((place, at) => [place, values[at]]),
    data,
  );
}

function mapDrawing(
  model: KernelModel,
  drawn: readonly Drawn[],
  observed?: readonly number[],
): Drawing {
  if ('fitted' in model && model.fitted) {
    const problem =
      'plotFit has no map of a penalty on predictions, which has values only for its own rows.';
    throw new SparsepathError('INVALID_INPUT', problem);
  }
  const [xs, ys] = drawn.map(({ values }) => values);
  const surface = {
    quantity: quantityOf(model),
    valuesAt: (...places: number[][]) => predictGrid(model, drawn, places),
  };
  return heatMap(drawn, surface, (area: Area, colourOf) => {
    const pointOf = (row: number): Point => area.at(xs[row], ys[row]);
    const size = xs.length > 1000 ? 3 : 5;
    return [
      nodeMarks(xs.length, pointOf, () => '#fff', area, size + 2),
      nodeMarks(
        xs.length,
        pointOf,
        (row) => (observed ? colourOf(observed[row]) : INK),
        area,
        size,
      ),
    ];
  });
}

/** A curve along one column, or a heat map over two. */
export function plotKernelFit(model: KernelModel, options: unknown): string {
  const { y, names, ...frame } = readOptions(options);
  const drawn = drawnColumns(model, names);
  const observed = y === undefined ? undefined : readObserved(model, y);
  const title =
    model.kind === 'kernelRegression'
      ? `Kernel fit with bandwidth ${brief(model.bandwidth)}`
      : `Kernel classifier on ${drawn.length} of ${counted(model.points.cols, 'column')}`;
  const drawing =
    drawn.length === 1
      ? lineDrawing(model, drawn[0], observed)
      : mapDrawing(model, drawn, observed);
  return drawChart({ title, ...drawing }, frame).source;
}
