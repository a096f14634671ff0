import type { ScoreRequest } from '../../addon/protocol.js';
import { runSync } from '../../addon/run.js';
import { checkMatrix } from '../../data/matrix.js';
import { finishNow } from '../../data/slices.js';
import { SparsepathError } from '../../errors.js';
import { familyRequest } from '../../estimators/family.js';
import { averageFolds, weighScores } from '../../selection/curve.js';
import { heldOut } from '../../selection/judge.js';
import type { Finding, Forecasts } from './forecasts.js';
import { percentage, rounded } from './numbers.js';

/** As the metric has it. The core scores the links as the one column of a model with the coefficient 1. */
function concordanceOf({ folds, links, response, weights }: Forecasts): number {
  const { rows } = links;
  const only = (value: number): ScoreRequest['models']['columns'] => ({
    starts: Float64Array.of(0, 1),
    values: Float64Array.of(value),
  });
  const data = links.data.map((link) => (Number.isNaN(link) ? 0 : link));
  const request: ScoreRequest = {
    engine: 'score',
    x: finishNow(checkMatrix({ ...links, data }).load(false)),
    family: familyRequest({ name: 'cox' }),
    ...{ response, responseColumns: response.length / rows, outputs: 1 },
    ...{ weights, offset: new Float64Array(rows) },
    models: { intercepts: only(0), columns: only(0), coefficients: only(1) },
    sets: folds.map((fold) =>
      finishNow(heldOut(fold, weights, { metric: 'concordance', keepsLinks: false })),
    ),
  };
  const scored = runSync(request, { threads: 1 }).map(({ scores }, label) => {
    return { label, rows: folds[label], scores };
  });
  return averageFolds(finishNow(weighScores(scored, weights))).mean[0];
}

/** How well a Cox model ranks the rows, unless some fold has no pair to rank. */
export function concordanceFinding(forecasts: Forecasts): Finding | undefined {
  if (forecasts.model.kind !== 'survival') return undefined;
  try {
    const share = concordanceOf(forecasts);
    return {
      headline: {
        value: rounded(share, 2),
        meaning: 'held-out concordance: 0.5 is guessing, and 1 is perfect',
      },
      sentence: `Of two such rows, the one with the earlier event is given the higher risk ${percentage(share)} of the time, which is the concordance.`,
    };
  } catch (error) {
    if (error instanceof SparsepathError && error.code === 'INVALID_RESPONSE') return undefined;
    throw error;
  }
}
