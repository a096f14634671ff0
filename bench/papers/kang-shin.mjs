// Table 1 of Kang and Shin: node bench/papers/kang-shin.mjs [--replicates 2] [--cols 10] [--power 1]
import { parseArgs } from 'node:util';
import { crossValidate, KernelGradientSelector } from 'sparsepath';
import { MODELS, simulate } from './kang-design.mjs';
import { mean, printHeader, printMachine, printRow } from './support.mjs';

const { values } = parseArgs({
  options: {
    replicates: { type: 'string', default: '2' },
    cols: { type: 'string' },
    power: { type: 'string' },
  },
});
const REPLICATES = Number(values.replicates);
/** The paper's simulations leave the columns as they are drawn. */
const OPTIONS = {
  standardize: false,
  adaptive: values.power ? { power: Number(values.power) } : true,
};
const ALL_CELLS = [10, 50].flatMap((cols) =>
  ['binomial', 'squaredHinge'].map((family) => ({ cols, family })),
);
const CELLS = ALL_CELLS.filter(({ cols }) => cols === Number(values.cols ?? cols));

/** For each cell: the mean false positives, the share of exact recoveries and the test error. */
const PUBLISHED = {
  M1: ['0.29, 0.81, 0.079', '0.71, 0.71, 0.080', '0.55, 0.82, 0.079', '0.94, 0.69, 0.081'],
  M2: ['0.00, 1.00, 0.158', '0.00, 1.00, 0.152', '0.11, 0.89, 0.162', '0.10, 0.91, 0.155'],
  M3: ['0.01, 0.99, 0.093', '0.01, 0.99, 0.092', '0.00, 1.00, 0.096', '0.00, 1.00, 0.094'],
  M4: ['0.01, 0.99, 0.203', '0.00, 1.00, 0.197', '0.16, 0.88, 0.205', '0.34, 0.86, 0.202'],
};

function isExact({ selected }) {
  return selected.join() === '0,1';
}

const LOSSES = {
  binomial: (margin) => Math.log1p(Math.exp(-margin)),
  squaredHinge: (margin) => Math.max(0, 1 - margin) ** 2,
};

/** The model that `metric: 'deviance'` would choose, without fitting the folds again. */
function bestByDeviance(cv, y, family) {
  const losses = Array.from(cv.lambda, (_, index) =>
    mean(cv.predictions({ type: 'link', index }).map((link, row) => LOSSES[family](y[row] * link))),
  );
  return cv.path.at(losses.indexOf(Math.min(...losses)));
}

async function replicate(model, { cols, family }, index) {
  const seed = `${model} ${cols} ${family} ${index}`;
  const { x, y } = simulate(model, 500, cols, seed);
  const fresh = simulate(model, 1000, cols, `test ${seed}`);
  const selector = new KernelGradientSelector({ family, ...OPTIONS });
  const cv = await crossValidate(selector, x, y, {
    metric: 'misclassification',
    threads: 1,
    predictions: true,
  });
  const { best, oneStandardError, path } = cv;
  const found = best.selected.filter((col) => col < 2).length;
  const classes = best.predict(fresh.x, { type: 'class' });
  return {
    hasBoth: found === 2,
    falsePositives: best.selected.length - found,
    isExact: isExact(best),
    isSimplerExact: isExact(oneStandardError),
    isDevianceExact: isExact(bestByDeviance(cv, y, family)),
    isOnPath: [...path].some(isExact),
    error: mean(classes.map((own, row) => own !== fresh.y[row])),
  };
}

function summary(runs) {
  const meanOf = (name) => mean(runs.map((run) => run[name]));
  return [
    meanOf('falsePositives').toFixed(2),
    meanOf('isExact').toFixed(2),
    meanOf('error').toFixed(3),
  ].join(', ');
}

printMachine();
console.log(`${REPLICATES} replicates: false positives, exact recoveries, test error (published)`);
printHeader(['model', ...CELLS.map(({ cols, family }) => `${family}, p = ${cols}`), 'both found']);
const all = [];
for (const model of Object.keys(MODELS)) {
  const cells = [];
  for (const cell of CELLS) {
    const runs = [];
    while (runs.length < REPLICATES) runs.push(await replicate(model, cell, runs.length));
    cells.push(runs);
    all.push(...runs);
  }
  printRow([
    model,
    ...cells.map(
      (runs, at) => `${summary(runs)} (${PUBLISHED[model][ALL_CELLS.indexOf(CELLS[at])]})`,
    ),
    `${cells.flat().filter(({ hasBoth }) => hasBoth).length} of ${CELLS.length * REPLICATES}`,
  ]);
}
const countOf = (name) => all.filter((run) => run[name]).length;
console.log(
  `Exact in ${all.length} runs: best ${countOf('isExact')}, oneStandardError ${countOf('isSimplerExact')}, ` +
    `best by deviance ${countOf('isDevianceExact')}, some model of the path ${countOf('isOnPath')}. ` +
    `Most false positives: ${Math.max(...all.map((run) => run.falsePositives))}.`,
);
