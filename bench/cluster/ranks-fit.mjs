// One process or rank of ranks.mjs. It fits a file on one thread, and prints what that cost.
import { createRequire } from 'node:module';
import { joinMpi, Lasso, openMatrix } from 'sparsepath';

const { file, y, mpi, ...grid } = JSON.parse(process.argv[2]);
const { rank } = mpi ? joinMpi() : { rank: 0 };
const traffic = () =>
  createRequire(import.meta.url)('../../dist/mpi/membership.js')
    .joined()
    .traffic();
const before = process.memoryUsage.rss();
const start = performance.now();
const response = createRequire(import.meta.url)(y);
const path = await new Lasso(grid).fit(openMatrix(file), response, { mpi, threads: 1 });
const seconds = (performance.now() - start) / 1000;
const report = {
  rank,
  seconds,
  memory: 1024 * process.resourceUsage().maxRSS - before,
  lambdas: path.length,
  converged: !path.converged.includes(false),
  explained: path.devianceExplained.at(-1),
  ...(mpi && traffic()),
};
console.log(JSON.stringify(report));
