import type { PathRequest } from '../../addon/path-protocol.js';
import { runAsync } from '../../addon/run.js';
import type { Journal } from '../../checkpoint/journal.js';
import type { Batch } from '../../checkpoint/spread.js';
import { takeGently } from '../../checkpoint/steps.js';
import { keptWhole } from '../../checkpoint/whole-path.js';
import type { Fold } from '../folds.js';
import { blaming, type PathEntrant } from './entrants.js';
import type { Fitter } from './progress.js';
import { fitForFolds, fitWithout, foldsRequest } from './trial.js';

/** Fits the paths of one entrant, and saves each if there is a journal. */
export function fitterFor(
  { options }: PathEntrant,
  journal: Journal | undefined,
  folds: readonly Fold[] = [],
): Fitter {
  if (!journal) return runAsync;
  return (request, control, fold) => {
    const index = fold && folds.indexOf(fold);
    const address = { kind: fold ? 'fold' : 'path', options, index } as const;
    return takeGently(keptWhole(journal, address, request, control), control.signal);
  };
}

/** An entrant's path alone, for other processes to divide. */
export function pathBatch(entrant: PathEntrant, journal: Journal, request: PathRequest): Batch {
  const fit = fitterFor(entrant, journal);
  return { units: 1, open: async () => (_at, lane) => blaming(entrant, fit(request, lane)) };
}

/** Likewise its folds, which need the positions of the path. */
export function foldBatch(entrant: PathEntrant, journal: Journal, folds: readonly Fold[]): Batch {
  const { training } = entrant;
  if (folds.length === 0) return pathBatch(entrant, journal, training.request);
  const fit = fitterFor(entrant, journal, folds);
  return {
    units: folds.length,
    async open(control) {
      const full = await blaming(entrant, fitForFolds(training.request, fit, fit, control));
      const shared = foldsRequest(training, full);
      return (at, lane) => blaming(entrant, fitWithout([folds[at]], shared, fit, lane));
    },
  };
}
