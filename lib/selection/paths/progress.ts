import type { PathRequest, PathResult } from '../../addon/path-protocol.js';
import type { Control } from '../../addon/run.js';
import type { Fold } from '../folds.js';

/** `fold` is the one that the request leaves out. */
export type Fitter = (request: PathRequest, control: Control, fold?: Fold) => Promise<PathResult>;

/** No path's length is known before it ends, so each counts this much. */
const PATH_WORTH = 100;

/** Makes fitters report the progress of so many paths as one series that never falls. */
export function pathCounter(
  paths: number,
  onProgress: Control['onProgress'],
): (fit: Fitter) => Fitter {
  if (!onProgress) return (fit) => fit;
  const total = PATH_WORTH * paths;
  let completed = 0;
  return (fit) => async (request, control, fold) => {
    const asked = 1 + (request.laterFolds?.length ?? 0);
    let counted = 0;
    const advance = (fitted: number): void => {
      const gain = Math.min(
        Math.floor(PATH_WORTH * Math.min(fitted, asked)) - counted,
        total - completed,
      );
      if (!(gain > 0)) return;
      counted += gain;
      completed += gain;
      onProgress({ completed, total });
    };
    const result = await fit(
      request,
      { ...control, onProgress: (own) => advance((asked * own.completed) / own.total) },
      fold,
    );
    advance(1 + (result.laterFolds?.length ?? 0));
    return result;
  };
}
