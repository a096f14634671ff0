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
  let completed = 0;
  return (fit) => async (request, control, fold) => {
    let counted = 0;
    const advance = (share: number): void => {
      const gain = Math.floor(PATH_WORTH * Math.min(share, 1)) - counted;
      if (!(gain > 0)) return;
      counted += gain;
      completed += gain;
      onProgress({ completed, total: PATH_WORTH * paths });
    };
    const result = await fit(
      request,
      { ...control, onProgress: (own) => advance(own.completed / own.total) },
      fold,
    );
    advance(1);
    return result;
  };
}
