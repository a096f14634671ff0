// Lund, Vincent and Hansen (2017) on simulated arrays: time and memory against glmnet as the design
// grows, and the error on hidden blocks along the path. As in the paper, no model has an intercept.
// It needs R with glmnet, and Linux for R's memory.
//   node bench/papers/lund-2017.mjs [glmnet] [blocks] [--replicates 3] [--hours 24] [--ground city]
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { kronecker, Lasso, smoothArray } from 'sparsepath';
import { certifiedGap, inFreshProcess, measure } from '../fused/measure.mjs';
import { figure, generator, mean, printHeader, printMachine, printRow, whole } from './support.mjs';

const PEER = fileURLToPath(new URL('lund-2017.R', import.meta.url));
/** The paper's cells to a spline: 5 for its neuron data, and 4 for its taxi counts. */
const CELLS_PER_SPLINE = { gaussian: 5, poisson: 4 };
const RACES = [
  ...[25, 50, 100].map((times) => ({ family: 'gaussian', shape: [25, 25, times] })),
  ...[12, 24].map((hours) => ({ family: 'poisson', shape: [17, 41, hours] })),
].map(({ family, shape }) => ({
  ...{ family, shape },
  basisSizes: shape.map((cells) => Math.max(Math.ceil(cells / CELLS_PER_SPLINE[family]), 5)),
}));
const TAXI_PLACES = [33, 81];
const HIDDEN_BLOCKS = 19;

/** The lasting factor of a place's rate, from a normal draw and its position in the unit square. */
const GROUNDS = {
  even: (draw) => Math.exp(0.3 * draw),
  // An island of busy and quiet streets, with next to no counts in the water.
  city: (draw, u, v) => (Math.hypot(u - 0.5, v - 0.5) < 0.5 ? 1 : 1e-3) * Math.exp(draw),
};

/** Counts by place and hour: hot spots with their own rush hours, and a lasting quirk of each place. */
function drawCounts([across, along, hours], random, ground = GROUNDS.even) {
  const { uniform, normal, poisson } = random;
  const spots = Array.from({ length: 8 }, () => ({
    ...{ i: across * uniform(), j: along * uniform(), hour: 24 * uniform() },
    ...{ width: (0.08 + 0.12 * uniform()) * across, height: 5 + 25 * uniform() },
  }));
  const quirks = Array.from({ length: across * along }, (_, place) =>
    ground(normal(), ((place % across) + 0.5) / across, (Math.floor(place / across) + 0.5) / along),
  );
  return Float64Array.from({ length: across * along * hours }, (_, cell) => {
    const [place, hour] = [cell % quirks.length, Math.floor(cell / quirks.length)];
    const [i, j] = [place % across, Math.floor(place / across)];
    const rate = spots.reduce((sum, spot) => {
      const distance = Math.hypot(i - spot.i, j - spot.j) / spot.width;
      const rush = Math.cos((2 * Math.PI * (hour - spot.hour)) / 24);
      return sum + spot.height * Math.exp(rush - distance ** 2 / 2);
    }, 0.5);
    return poisson(rate * quirks[place]);
  });
}

function runPeer(problem) {
  const env = { ...process.env, OPENBLAS_NUM_THREADS: '1', OMP_NUM_THREADS: '1' };
  return JSON.parse(execFileSync('Rscript', [PEER], { env, input: JSON.stringify(problem) }));
}

/** The Gaussian array holds the roots of the counts, whose variance is about even. */
function drawArray({ family, shape }) {
  const counts = drawCounts(shape, generator(shape));
  return family === 'poisson' ? counts : counts.map(Math.sqrt);
}

const fitOurs = inFreshProcess(import.meta.url, ({ race, marginals, lambda }) => {
  const { family } = race;
  const [x, y] = [kronecker(marginals), drawArray(race)];
  const estimator = new Lasso({ family, lambda, standardize: false, intercept: false });
  const {
    result: path,
    cpuSeconds,
    added,
  } = measure(() => estimator.fitSync(x, y, { threads: 1 }));
  certifiedGap(path);
  const lossOf = (link, cell) =>
    family === 'poisson' ? Math.exp(link) - y[cell] * link : (y[cell] - link) ** 2 / 2;
  const objectives = Array.from(
    path,
    (model) =>
      mean(model.predict(x, { type: 'link' }).map(lossOf)) +
      model.lambda * model.coefficients.reduce((sum, own) => sum + Math.abs(own), 0),
  );
  return { cpuSeconds, added, objectives };
});

function againstGlmnet() {
  printHeader([
    ...['family', 'cells', 'splines', "glmnet's design", 'CPU s', 'glmnet', 'times as fast'],
    ...['added MiB', 'glmnet', "our objective over glmnet's, less 1"],
  ]);
  for (const race of RACES) {
    for (const form of ['dense', 'sparse']) {
      const peer = runPeer({ ...race, form, y: [...drawArray(race)] });
      const ours = fitOurs({ race, marginals: peer.marginals, lambda: peer.lambda });
      const excess = peer.objectives.map((own, k) => (ours.objectives[k] - own) / Math.abs(own));
      printRow([
        ...[race.family, race.shape.join(' × '), race.basisSizes.join(' × '), form],
        ...[ours.cpuSeconds, peer.cpuSeconds, figure(peer.cpuSeconds / ours.cpuSeconds, 2)],
        ...[ours.added / 2 ** 20, peer.added / 2 ** 20],
        `${figure(Math.min(...excess), 2)} to ${figure(Math.max(...excess), 2)}`,
      ]);
    }
  }
}

/** The places in some 3 by 3 blocks, which may overlap. */
function drawPlaces([across, along], { integer }) {
  const corners = Array.from(
    { length: HIDDEN_BLOCKS },
    () => integer(across - 2) + across * integer(along - 2),
  );
  const steps = [0, 1, 2].flatMap((i) => [0, 1, 2].map((j) => i + across * j));
  return new Set(corners.flatMap((corner) => steps.map((step) => corner + step)));
}

async function hiddenBlocks({ replicates, hours, ground }) {
  const shape = [...TAXI_PLACES, Number(hours)];
  printHeader([
    ...['cells', 'ground', 'hidden places', 'best model of 100', 'its mean squared error'],
    ...["the first's over that", "the last's", 'CPU s'],
  ]);
  for (let replicate = 0; replicate < Number(replicates); replicate += 1) {
    const random = generator(replicate);
    const counts = drawCounts(shape, random, GROUNDS[ground]);
    const places = drawPlaces(shape, random);
    const isHidden = (cell) => places.has(cell % (shape[0] * shape[1]));
    const hidden = [...counts.keys()].filter(isHidden);
    const y = counts.map((count, cell) => (isHidden(cell) ? Number.NaN : count));
    const start = process.cpuUsage();
    // A criterion fits the path just once. Its own choice is not used.
    const options = { family: 'poisson', intercept: false, criterion: 'bic', lambdaCount: 100 };
    const smoothed = await smoothArray(y, shape, { ...options, threads: 1 });
    const { user, system } = process.cpuUsage(start);
    certifiedGap(smoothed.choice.path);
    const errors = Array.from(smoothed.choice.lambda, (_, k) => {
      const fitted = smoothed.modelAt(k).predictGrid();
      return mean(hidden.map((cell) => (fitted[cell] - counts[cell]) ** 2));
    });
    const least = Math.min(...errors);
    printRow([
      ...[shape.join(' × '), ground, whole(places.size), errors.indexOf(least) + 1],
      ...[least, errors[0] / least, figure(errors.at(-1) / least, 4), (user + system) / 1e6],
    ]);
  }
}

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    replicates: { type: 'string', default: '3' },
    hours: { type: 'string', default: '24' },
    ground: { type: 'string', default: 'city' },
  },
});
if (!Object.hasOwn(GROUNDS, values.ground)) throw new Error('--ground must be even or city.');
printMachine();
for (const [name, part] of Object.entries({ glmnet: againstGlmnet, blocks: hiddenBlocks })) {
  if (positionals.length === 0 || positionals.includes(name)) await part(values);
}
