import { optionReader } from '../data/schema.js';
import { Estimator } from './estimator.js';
import { type L1Options, l1Entries, type PathOptions, pathEntries } from './options.js';

export interface LassoOptions extends PathOptions, L1Options {}

const readOptions = optionReader('Lasso', { ...pathEntries, ...l1Entries });

/** Selects columns, with the penalty λ Σ ξ_j |β_j| (Tibshirani, 1996). */
export class Lasso extends Estimator {
  constructor(options?: LassoOptions) {
    super(readOptions(options), { normShare: 0, l1Share: 1, ridgeShare: 0 });
  }
}
