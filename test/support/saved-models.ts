import { Design, GroupLasso, Lasso } from 'sparsepath';
import { range } from './data.ts';
import { EVERY_ESTIMATOR, SMOOTH_ARRAY } from './every-estimator.mjs';
import { rowsOf } from './tables.ts';

const SIZE = { rows: 32, cols: 4, nodes: 4 };

/** As JSON can hold it. */
function plain(input) {
  if (input.order) return rowsOf(input);
  if (ArrayBuffer.isView(input)) return [...input];
  if (Array.isArray(input)) return input.map(plain);
  if (typeof input !== 'object') return input;
  return Object.fromEntries(Object.entries(input).map(([name, own]) => [name, plain(own)]));
}

const middleOf = (path) => path.at(path.length >> 1);

function ofEstimator({ name, make, inputs }) {
  const given = inputs(SIZE);
  const rows = given.length > 1 ? given.slice(0, -1) : given;
  const model = middleOf(make(SIZE).fitSync(...given));
  return { name, model, rows: name === 'GroupFusedLasso' ? [[0, 9, 31]] : plain(rows) };
}

function ofDesigns() {
  const records = range(40).map((row) => ({
    ...{ age: 20 + row, dose: Math.sin(row), size: Math.cos(row * row), site: 'abc'[row % 3] },
    ...{ time: 1 + ((row * 7) % 11), status: row % 4 > 0, grade: 'pqrs'[row % 4] },
  }));
  const terms = [
    ...['site', { bSpline: 'age' }, { naturalSpline: 'dose' }, { polynomial: 'size', degree: 2 }],
    ...[{ lag: 'dose', lags: 2 }, { interaction: ['site', 'size'] }],
  ];
  const fitted = (name, Estimator, family, options) => {
    const design = new Design(records, options);
    const path = new Estimator({ family, lambdaCount: 6 }).fitSync(design, design.y);
    return { name, model: path.at(1), rows: [records.slice(2), { history: records.slice(0, 2) }] };
  };
  return [
    fitted('every term', GroupLasso, 'poisson', {
      response: 'time',
      exposure: 'age',
      missing: 'impute',
      terms,
    }),
    fitted('multinomial', Lasso, 'multinomial', { response: 'grade', terms: ['dose', 'site'] }),
    fitted('cox', Lasso, 'cox', { response: { time: 'time', status: 'status' }, terms: ['dose'] }),
  ];
}

const smoothed = await SMOOTH_ARRAY.fit({ rows: 64 });

/** A model of each kind, its saved text, and arguments for its `predict` that JSON can hold. */
export const SAVED_MODELS = [
  ...EVERY_ESTIMATOR.map(ofEstimator),
  ...ofDesigns(),
  { name: 'smoothArray', model: smoothed.model, rows: [[[1, 2.5]]] },
].map((entry) => ({ ...entry, text: JSON.stringify(entry.model) }));
