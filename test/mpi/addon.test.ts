import { cpSync, readdirSync, symlinkSync } from 'node:fs';
import { resolve } from 'node:path';
import { expect, test } from 'vitest';
import { runNode, workspace } from '../support/processes.ts';
import { COMMAND, runModuleOnRanks } from './support.ts';

const runWith = (env, ...args) => runNode(args, { env: { ...process.env, ...env } });

test('without the addon or a compiler, the error says what to do', () => {
  const env = { SPARSEPATH_MPI_DIR: workspace({}).pathOf('.') };
  const unbuilt = runWith(env, COMMAND, 'fit', 'x.npy', '--mpi');
  expect(unbuilt.status).toBe(1);
  expect(unbuilt.stderr).toMatch(/^error: The MPI addon is not built .*sparsepath build-mpi/);
  const build = (MPICC) => runWith({ ...env, MPICC }, COMMAND, 'build-mpi');
  expect(build('absent-mpicc').stderr).toMatch(/absent-mpicc could not be run.*set MPICC/);
  expect(build('mpicc -include absent.h').stderr).toMatch(/could not build.*absent\.h/s);
  expect(readdirSync(env.SPARSEPATH_MPI_DIR)).toEqual([]);
});

test("where the package cannot be written, the addon goes to the user's cache", () => {
  // A file in the way stops root too.
  const { pathOf } = workspace({ build: '' });
  for (const name of ['dist', 'mpi', 'package.json']) {
    cpSync(name, pathOf(name), { recursive: true });
  }
  symlinkSync(resolve('node_modules'), pathOf('node_modules'));
  const env = { XDG_CACHE_HOME: pathOf('cache'), UCX_TLS: 'self,sm' };
  const { stderr } = runWith(env, pathOf('dist/cli/main.js'), 'build-mpi');
  expect(stderr).toContain(`Built ${pathOf('cache/sparsepath')}`);
  const source = `console.log(require(${JSON.stringify(pathOf('dist'))}).joinMpi())`;
  expect(runWith(env, '--eval', source).stdout).toBe('{ rank: 0, size: 1 }\n');
  // As under the launcher of another MPI.
  expect(runWith({ ...env, OMPI_COMM_WORLD_SIZE: '4' }, '--eval', source).stderr).toMatch(
    /The launcher started 4 ranks, but MPI sees only this one/,
  );
});

test('a build by mpicxx sends long parts in pieces, and ranks divide the processors', () => {
  const env = {
    SPARSEPATH_MPI_DIR: workspace({}).pathOf('.'),
    MPICC: 'mpicxx -DSPARSEPATH_PIECE_BYTES=100',
    SLURM_CPUS_PER_TASK: '',
    OMP_NUM_THREADS: '',
  };
  expect(runWith(env, COMMAND, 'build-mpi').status).toBe(0);
  const source = `import assert from 'node:assert';
    import { Lasso } from 'sparsepath';
    import { threadBudget } from './dist/addon/threads.js';
    import { together } from './dist/mpi/communicator.js';
    import { rankThreads } from './dist/mpi/threads.js';
    const partOf = (rank) => Buffer.from(Array.from({ length: 1000 + 37 * rank }, (_, at) => at * 7 + rank));
    assert.deepEqual(await together(({ rank, allGather }) => allGather(partOf(rank))), [0, 1].map(partOf));
    const x = Array.from({ length: 40 }, (_, row) => [Math.sin(row), Math.cos(row * row)]);
    const y = x.map(([a, b]) => 2 * a - 3 * b);
    const { coefficients } = (await new Lasso({ lambda: 0, tolerance: 1e-14 }).fit(x, y, { mpi: true })).at(0);
    assert.equal(rankThreads(), Math.max(1, Math.floor(threadBudget() / 2)));
    console.log(Array.from(coefficients, (value) => value.toFixed(6)).join());`;
  const { stdout, stderr } = runModuleOnRanks(2, source, { env });
  expect({ stdout, stderr }).toEqual({ stdout: '2.000000,-3.000000\n'.repeat(2), stderr: '' });
});
