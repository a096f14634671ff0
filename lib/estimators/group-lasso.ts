import { optionReader } from '../data/schema.js';
import { Estimator } from './estimator.js';
import { type GroupOptions, groupEntries, pathEntries } from './options.js';

export interface GroupLassoOptions extends GroupOptions {}

const readOptions = optionReader('GroupLasso', { ...groupEntries, ...pathEntries });

/** Selects whole groups of columns, with the penalty λ Σ γ_g ‖β_g‖ (Yuan and Lin, 2006). */
export class GroupLasso extends Estimator {
  constructor(options: GroupLassoOptions) {
    super(readOptions(options), { normShare: 1, l1Share: 0, ridgeShare: 0 });
  }
}
