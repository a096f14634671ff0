// The way from a call to folds that are spread over ranks, which are loaded at first use.
import { isRecord } from '../data/schema.js';
import type * as Turns from './turns.js';

/**
 * Makes a call, which the ranks keep in step if it spreads folds. `given` ends with its unchecked
 * options, and `usual` is the estimator's default for `spread`.
 */
export function spreading<Result>(
  given: readonly unknown[],
  usual: 'columns' | 'folds',
  call: () => Promise<Result>,
): Promise<Result> {
  const options = given.findLast((own) => own !== undefined);
  const spreadsFolds =
    isRecord(options) && options.mpi === true && (options.spread ?? usual) === 'folds';
  return spreadsFolds ? (require('./turns.js') as typeof Turns).asOneCall(call) : call();
}
