#!/usr/bin/env node
import { Command } from 'commander';
import { SparsepathError } from '../errors.js';
import { buildMpiAddon } from '../mpi/build.js';
import { addFileFlags } from './file-flags.js';
import { fitCommand } from './fit.js';
import { addFitFlags } from './fit-flags.js';
import { addFuseFlags, addSegmentFlags } from './fused/flags.js';
import { fuseCommand } from './fused/fuse.js';
import { segmentCommand } from './fused/segment.js';
import { addLevelsFlags } from './levels/flags.js';
import { levelsCommand } from './levels/levels.js';
import { addPredictFlags, predictCommand } from './predict.js';
import type * as Ranks from './ranks.js';
import { tell } from './terminal.js';

const { version }: { version: string } = require('../../package.json');
const program = new Command('sparsepath')
  .description('Sparse regression, from a data file to a chosen, explained and saved model.')
  .version(version);

const fit = program
  .command('fit')
  .summary('choose a model and print it')
  .description(
    'Chooses a model and prints it. With no flag but --response, it cross-validates a group ' +
      'lasso in which each text column is one group.',
  )
  .argument(
    '<data>',
    'a table (CSV, TSV, JSON Lines, Parquet, Arrow) or a matrix (.npy, .mtx, LIBSVM)',
  )
  .action(fitCommand);
addFitFlags(fit);
addFileFlags(fit);

const segment = program
  .command('segment')
  .summary('find change points')
  .description(
    'Finds the change points that columns share. With --response they are those of a ' +
      'regression, and with --lags those of an autoregression.',
  )
  .argument('<data>', 'a table with a row for each time, or a column of times')
  .action(segmentCommand);
addSegmentFlags(segment);
addFileFlags(segment);

const fuse = program
  .command('fuse')
  .summary('find clusters of neighbouring places or columns')
  .description(
    'Finds clusters of neighbouring places with equal effects. With no --node and no ' +
      '--coordinates, it finds runs of columns with equal coefficients.',
  )
  .argument('<data>', 'a table')
  .action(fuseCommand);
addFuseFlags(fuse);
addFileFlags(fuse);

const levels = program
  .command('levels')
  .summary('merge the levels of factors, such as postcodes or product codes')
  .description(
    'Finds the levels of each factor that have one effect on the response. With no flag but ' +
      '--response, it cross-validates Scope on the text columns, beside a slope for each of the others.',
  )
  .argument('<data>', 'a table')
  .action(levelsCommand);
addLevelsFlags(levels);
addFileFlags(levels);

const predict = program
  .command('predict')
  .description('print CSV with a line of predictions for each row')
  .argument('<model>', 'a file saved by --out')
  .argument('<data>', "a table with the model's columns in any order, or a matrix")
  .action(predictCommand);
addPredictFlags(predict);
addFileFlags(predict);

program
  .command('build-mpi')
  .description("build the addon that --mpi needs, with the site's mpicc or the compiler in MPICC")
  .action(() => tell(`Built ${buildMpiAddon()}`));

// A reader such as `head` may leave early, which is no failure.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') tell(`error: the output could not be written (${error.message}).`);
  process.exit(error.code === 'EPIPE' ? 0 : 1);
});

let ranks: typeof Ranks | undefined;

async function run(): Promise<void> {
  // Before the flags are read, so that a rank with a bad one ends the job.
  if (process.argv.includes('--mpi')) {
    const own: typeof Ranks = require('./ranks.js');
    own.joinRanks(program);
    ranks = own;
  }
  await program.parseAsync();
}

run().catch(async (error: unknown) => {
  if (!(error instanceof SparsepathError)) throw error;
  if (ranks) await ranks.failTogether(error);
  else tell(`error: ${error.message}`);
  process.exitCode = 1;
});
