// The way from a call of the lasso family to split columns, which are loaded at first use.
import type { SeparableRequest } from '../addon/protocol.js';
import type { Control } from '../addon/run.js';
import { SparsepathError } from '../errors.js';
import type { MpiOptions } from './options.js';
import type * as SplitColumns from './split-columns.js';

/** The options of the calls that the ranks have already entered together. */
const entered = new WeakSet<object>();

const splitColumns = (): typeof SplitColumns => require('./split-columns.js');

const asksToSplit = ({ mpi, spread }: MpiOptions): boolean => mpi === true && spread !== 'folds';

function refuse(problem: string): never {
  throw new SparsepathError('INVALID_OPTION', problem);
}

/** Whether a call, whose options are still unchecked, must start over by `splitting`. */
export function needsSplitting<Options extends MpiOptions>(
  options: Options | undefined,
): options is Options {
  if (typeof options !== 'object' || options === null) return false;
  if (options.spread !== undefined && !options.mpi) refuse('spread needs mpi: true.');
  return asksToSplit(options) && !entered.has(options);
}

/** Makes the call anew on all ranks, so that a failure in any part of it reaches them all. */
export function splitting<Options extends MpiOptions & Control, Result>(
  options: Options,
  call: (options: Options) => Promise<Result>,
): Promise<Result> {
  return splitColumns().runSession({ ...options, spread: options.spread ?? 'columns' }, (own) => {
    entered.add(own);
    return call(own);
  });
}

/** The `runner` of the requests of a call. */
export function runnerFor(run: MpiOptions): typeof SplitColumns.runSplit | undefined {
  return asksToSplit(run) ? splitColumns().runSplit : undefined;
}

/** Refuses a grid before its first point is fitted, if a later one cannot be split. */
export function requireSplittableGrid(requests: readonly SeparableRequest[]): void {
  for (const request of requests) if (request.runner) splitColumns().requireSplittable(request);
}

/** For a call that fits one path. */
export function requireNoFolds({ spread }: MpiOptions, call: string): void {
  if (spread === 'folds') refuse(`spread must be "columns" for ${call}, which has no folds.`);
}
