// Two MPI ranks against one process, a thread each, and a projection to more nodes.
// It needs MPICH, two idle cores, 12 GB of memory, and 8 GB in the temporary folder.
import { execFileSync } from 'node:child_process';
import { appendFileSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { runRanks } from '../../test/mpi/launch.mjs';
import { npyHeader } from '../../test/support/npy.mjs';

const ROUNDS = Number(process.argv[2] ?? 2);
const WIDE = { rows: 500, cols: 1_500_000 };
const OTHERS = [
  { rows: 500, cols: 1_000_000, order: 'row' },
  { rows: 2000, cols: 500_000, lambdaMinRatio: 0.3 },
  { rows: 500, cols: 100_000 },
  { rows: 2000, cols: 10_000 },
];
/** With so few rows and one lambda, all that is left is the cost of having many columns. */
const FLAT = { rows: 2, cols: WIDE.cols, lambdaCount: 1 };
/** Assumed, for a modest network. */
const NETWORK = { hopSeconds: 10e-6, bytesPerSecond: 1e9 };
const NODES = [2, 10, 100];
const SIGNALS = 20;
const PIECES = 100;
const FITTER = fileURLToPath(new URL('ranks-fit.mjs', import.meta.url));

const folder = mkdtempSync(join(tmpdir(), 'sparsepath-ranks-'));
const files = { file: join(folder, 'x.npy'), y: join(folder, 'y.json') };

/** Independent uniform columns. Evenly spaced ones make y, with a third of their variance as noise. */
function writeProblem({ rows, cols, order = 'column' }) {
  const state = Int32Array.of(2026);
  const fill = (values) => {
    let bits = state[0];
    for (let at = 0; at < values.length; at += 1) {
      bits ^= bits << 13;
      bits ^= bits >>> 17;
      bits ^= bits << 5;
      values[at] = bits / 2 ** 31;
    }
    state[0] = bits;
    return values;
  };
  const y = fill(new Float64Array(rows)).map((noise) => noise * Math.sqrt(SIGNALS / 3));
  const piece = new Float64Array((rows * cols) / PIECES);
  writeFileSync(files.file, npyHeader({ rows, cols, order }));
  for (let first = 0; first < rows * cols; first += piece.length) {
    appendFileSync(files.file, fill(piece));
    for (let col = 0; col < cols; col += cols / SIGNALS) {
      for (let row = 0; row < rows; row += 1) {
        y[row] += piece[(order === 'row' ? row * cols + col : col * rows + row) - first] ?? 0;
      }
    }
  }
  // Writing it back would take a core from the race.
  execFileSync('sync', [files.file]);
  writeFileSync(files.y, JSON.stringify([...y]));
}

/** Without a count of ranks, an ordinary fit. */
function launch({ lambdaCount = 100, lambdaMinRatio }, count) {
  const args = [FITTER, JSON.stringify({ ...files, lambdaCount, lambdaMinRatio, mpi: count > 0 })];
  const start = performance.now();
  const job = count ? runRanks(count, args) : { stdout: execFileSync(process.execPath, args) };
  const whole = (performance.now() - start) / 1000;
  if (job.status) throw new Error(job.stderr);
  const ranks = String(job.stdout).trim().split('\n').map(JSON.parse);
  ranks.sort((a, b) => a.rank - b.rank);
  return { whole, seconds: Math.max(...ranks.map(({ seconds }) => seconds)), ranks };
}

/** The fastest of some rounds for each count of ranks, which take turns. */
function race(shape, counts) {
  writeProblem(shape);
  const rounds = Array.from({ length: ROUNDS }, () => counts.map((count) => launch(shape, count)));
  const reports = rounds.flat().flatMap(({ ranks }) => ranks);
  const isSame = ({ converged, explained }) =>
    converged && Math.abs(explained - reports[0].explained) < 1e-4;
  if (!reports.every(isSame)) throw new Error('The fits differ, or did not converge.');
  return counts.map((_, at) =>
    rounds.map((round) => round[at]).reduce((a, b) => (b.seconds < a.seconds ? b : a)),
  );
}

const brief = (number) => Number(number.toPrecision(3));

function speedsOf({ rows, cols, order = 'column', lambdaMinRatio = 0.01 }, alone, two) {
  return {
    x: `${rows} by ${cols}, by ${order}`,
    lambdaMinRatio,
    'one process, s': brief(alone.seconds),
    'two ranks, s': brief(two.seconds),
    'speed-up': brief(alone.seconds / two.seconds),
    'with start-up': brief(alone.whole / two.whole),
  };
}

/** One rank costs fixed + shared, and each of two costs fixed + shared / 2. */
const partsOf = (one, two) => ({ fixed: 2 * two - one, shared: 2 * (one - two) });

/** The terms of the cost model in docs/mpi.md. */
function termsOf([one, two], [flatOne, flatTwo]) {
  const [first, second] = two.ranks;
  const { lambdas } = first;
  const time = partsOf(one.seconds, two.seconds);
  const flatTime = partsOf(flatOne.seconds, flatTwo.seconds);
  const memory = partsOf(flatOne.ranks[0].memory, flatTwo.ranks[0].memory);
  return {
    lambdas,
    solveSeconds: Math.max(0, time.fixed - flatTime.fixed),
    columnSeconds: flatTime.fixed / FLAT.cols,
    ownColumnSeconds: time.shared / WIDE.cols,
    exchangesPerLambda: first.exchanges / lambdas,
    bytesOutPerLambda: second.received / lambdas,
    // Rank 1 holds half of the columns, and sends 24 bytes about each before the path begins.
    bytesInPerLambda: (2 * (second.sent - 12 * WIDE.cols)) / lambdas,
    firstColumnBytes: memory.fixed / FLAT.cols,
    otherColumnBytes: (flatTwo.ranks[1].memory - memory.shared / 2) / FLAT.cols,
    ownColumnBytes: memory.shared / FLAT.cols - 8 * FLAT.rows,
  };
}

function project(terms, nodes, { rows, cols }) {
  const { lambdas, exchangesPerLambda, bytesOutPerLambda } = terms;
  const hops = Math.ceil(Math.log2(nodes));
  const bytesIn = terms.bytesInPerLambda * (1 - 1 / nodes);
  const bytes = bytesOutPerLambda * hops + bytesIn + 24 * nodes * exchangesPerLambda;
  const network =
    lambdas * exchangesPerLambda * 2 * hops * NETWORK.hopSeconds +
    (lambdas * bytes + 24 * cols) / NETWORK.bytesPerSecond;
  const screening = (terms.ownColumnSeconds * cols) / nodes;
  const serial = terms.solveSeconds + terms.columnSeconds * cols;
  const held = ((9 * rows + terms.ownColumnBytes) * cols) / nodes;
  return {
    nodes,
    x: `${rows} by ${cols}`,
    'kB per lambda': brief(bytes / 1e3),
    'network, s': brief(network),
    'time, s': brief(serial + screening + network),
    'rank 0, GB': brief((held + terms.firstColumnBytes * cols) / 1e9),
    'others, GB': brief((held + terms.otherColumnBytes * cols) / 1e9),
  };
}

try {
  const [alone, one, two] = race(WIDE, [0, 1, 2]);
  const others = OTHERS.map((shape) => speedsOf(shape, ...race(shape, [0, 2])));
  console.table([speedsOf(WIDE, alone, two), ...others]);
  const megabytes = (job) => job.ranks.map(({ memory }) => Math.round(memory / 1e6)).join(' and ');
  console.log(`Peak memory: ${megabytes(alone)} MB in one process, ${megabytes(two)} MB in two.`);

  const terms = termsOf([one, two], race(FLAT, [1, 2]));
  console.table(Object.fromEntries(Object.entries(terms).map(([name, own]) => [name, brief(own)])));
  if (Object.values(terms).some((term) => term < 0)) {
    throw new Error('A term of the model is negative. Run this again on an idle machine.');
  }
  console.log('A projection, not a measurement: the same x, and then x that grows with the nodes.');
  console.table([
    ...NODES.map((nodes) => project(terms, nodes, WIDE)),
    ...NODES.slice(1).map((nodes) => project(terms, nodes, { ...WIDE, cols: WIDE.cols * nodes })),
  ]);
} finally {
  rmSync(folder, { recursive: true });
}
