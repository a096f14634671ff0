import * as v from 'valibot';
import { finite, listOf, optionReader } from '../data/schema.js';
import { finishNow } from '../data/slices.js';
import { counted, listed } from '../data/text.js';
import { mismatch, SparsepathError } from '../errors.js';
import { basisSizeOf, rangeOf, type SplineAxis } from '../model/smooth/basis.js';
import { type SmoothModel, typeEntry } from '../model/smooth/model.js';
import { readEach } from '../model/smooth/offsets.js';
import { tickLabel } from './axes.js';
import { drawChart, type PlotOptions, plotEntries } from './chart.js';
import type { Point } from './marks.js';
import {
  across,
  curveChart,
  type Drawing,
  heatMap,
  type Span,
  type Surface,
} from './surface-charts.js';

export interface SmoothPlotOptions extends PlotOptions {
  /** For each axis, the coordinate to cut at, or null to draw it. Default: the first two are drawn, and the rest cut in the middle. */
  readonly slice?: readonly (number | null)[];
  /** The expected response (the default), or the linear predictor. */
  readonly type?: 'response' | 'link';
  /** For a line: the data along it, one number for each cell. */
  readonly y?: ArrayLike<number | null>;
}

const readOptions = optionReader('plotFit', {
  ...plotEntries,
  slice: v.optional(listOf(v.nullable(finite))),
  type: typeEntry,
  y: v.optional(v.unknown()),
});

function spanOf(axis: SplineAxis): Span {
  return { name: axis.name, range: rangeOf(axis) };
}

function lineChart(axis: SplineAxis, { quantity, valuesAt }: Surface, y: unknown): Drawing {
  const { coordinates } = axis;
  const places = across(rangeOf(axis), Math.min(Math.max(300, 8 * basisSizeOf(axis)), 4000));
  const curve = Array.from(valuesAt(places), (value, at): Point => [places[at], value]);
  const cells = {
    count: coordinates.length,
    nameOf: (at: number) => `cell ${at}`,
    mayLack: () => true,
  };
  const data = y === undefined ? [] : [...finishNow(readEach('y', y, cells))];
  const observed = data.flatMap((value, cell): Point[] =>
    Number.isNaN(value) ? [] : [[coordinates[cell], value]],
  );
  return curveChart(spanOf(axis), quantity, curve, observed);
}

function usualSlice(axes: readonly SplineAxis[]): (number | null)[] {
  const long = axes.filter(({ coordinates }) => coordinates.length > 1);
  const drawn = long.length > 0 ? long.slice(0, 2) : [axes[0]];
  return axes.map((axis) =>
    drawn.includes(axis) ? null : axis.coordinates[axis.coordinates.length >> 1],
  );
}

/** A line along one axis, or a heat map over two. */
export function plotSmooth(model: SmoothModel, options: unknown): string {
  const settings = readOptions(options);
  const { axes } = model;
  const { slice = usualSlice(axes), type, y } = settings;
  const drawn = axes.filter((_, at) => slice[at] === null);
  if (slice.length !== axes.length || drawn.length < 1 || drawn.length > 2) {
    const requirement = `have ${counted(axes.length, 'entry', 'entries')}, of which one or two are null`;
    throw new SparsepathError(
      'INVALID_OPTION',
      `slice must ${requirement}, but is ${JSON.stringify(slice)}.`,
    );
  }
  if (drawn.length === 2 && y !== undefined) {
    throw mismatch('INVALID_OPTION', 'y', 'be left out of a heat map', y);
  }
  const surface: Surface = {
    quantity:
      (type === 'link' ? 'Linear predictor' : 'Expected value') +
      (model.usesOffset ? ' without offset' : ''),
    valuesAt: (...places) =>
      model.predictGrid(
        slice.map((cut, at) => (cut === null ? places[drawn.indexOf(axes[at])] : [cut])),
        { type, offset: 0 },
      ),
  };
  const cuts = slice.flatMap((cut, at) =>
    cut === null ? [] : `${axes[at].name} = ${tickLabel(cut)}`,
  );
  const title = `Smooth fit${cuts.length > 0 ? ` at ${listed(cuts)}` : ''}`;
  const drawing =
    drawn.length === 1 ? lineChart(drawn[0], surface, y) : heatMap(drawn.map(spanOf), surface);
  return drawChart({ title, ...drawing }, settings).source;
}
