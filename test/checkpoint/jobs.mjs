// Jobs that a line of JSON describes, so that a test and its child processes run the same ones.
import { crossValidate, informationCriteria, stabilitySelection } from 'sparsepath';
import { loadAddon } from '../../dist/addon/load.js';
import { EVERY_ESTIMATOR, SMOOTH_ARRAY } from '../support/every-estimator.mjs';

const CHOICES = { crossValidate, informationCriteria, stabilitySelection };
const SHORT_GRIDS = ['lasso', 'fused', 'clustering'];

/** The longest call that each estimator has, on a short grid. */
export const EVERY_JOB = [
  ...EVERY_ESTIMATOR.map(({ name, kind }) => ({
    name,
    options: SHORT_GRIDS.includes(kind) ? { lambdaCount: 3 } : {},
    ...(name === 'ConvexClustering'
      ? { call: 'informationCriteria' }
      : { call: 'crossValidate', run: { folds: 3 } }),
  })),
  { name: 'smoothArray', run: { folds: 3, lambdaCount: 3 } },
];

export function start({ name, call = 'fit', size, options, run }, more) {
  const settings = { ...run, ...more };
  if (name === 'smoothArray') return SMOOTH_ARRAY.fit(size, settings);
  const { make, inputs } = EVERY_ESTIMATOR.find((own) => own.name === name);
  const estimator = make(size, options);
  if (call.startsWith('fit')) return estimator[call](...inputs(size), settings);
  return CHOICES[call](estimator, ...inputs(size), settings);
}

/** All that a result says, models included, as JSON data that keeps every bit. */
export function snapshot(result) {
  const spelled = (_key, value) => {
    if (ArrayBuffer.isView(value)) return [...value];
    if (typeof value === 'number' && !Number.isFinite(value)) return String(value);
    if (typeof value?.at !== 'function' || typeof value === 'string' || Array.isArray(value)) {
      return value;
    }
    return { ...value, models: Array.from({ length: value.length }, (_, k) => value.at(k)) };
  };
  return JSON.parse(JSON.stringify(result, spelled));
}

/** Calls `before` with each request for a fit that reaches the core, until it is told to stop. */
export function watchCore(before) {
  const addon = loadAddon();
  const plain = { run: addon.run, start: addon.start };
  for (const [name, call] of Object.entries(plain)) {
    addon[name] = (request, ...rest) => {
      // A segment of no length fits nothing.
      if (!['score', 'nearest'].includes(request.engine) && request.segment?.length !== 0) {
        before(request);
      }
      return call(request, ...rest);
    };
  }
  return () => Object.assign(addon, plain);
}

/** The result of some work, and the fits that it took. */
export async function counted(work) {
  const requests = [];
  const stop = watchCore((request) => requests.push(request));
  try {
    const result = snapshot(await work());
    // Without a checkpoint or ranks, one request may carry several folds.
    const fits = requests.reduce((sum, { laterFolds = [] }) => sum + 1 + laterFolds.length, 0);
    return { result, fits, requests };
  } finally {
    stop();
  }
}
