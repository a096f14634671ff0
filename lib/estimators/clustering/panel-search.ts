import type { Tuning } from '../../addon/fused-protocol.js';
import { sumOf } from '../../data/vectors.js';
import type { Probe } from '../fused/estimator.js';
import type { PanelData } from './panel-data.js';

const TIME_SEARCH = { count: 30, minRatio: 1e-3 };
/** Scores that differ by less than this share belong to one model. */
const SAME_SCORE = 1e-9;
const NO_CHANGE_MARGIN = 4;

/**
 * MCP bends by 1 / gamma, and the loss of a node by the mean count over the nodes. Where the loss
 * bends more, MCP shrinks as the lasso does. Then a gamma that restores the paper's ratio is tried too.
 */
export function gammasFor({ counts, weights, graph }: PanelData, usual: number): number[] {
  const total = sumOf(weights);
  let mean = 0;
  for (let row = 0; row < counts.length; row += 1) mean += counts[row] * (weights[row] / total);
  const even = graph.nodes / mean;
  return even < usual ? [usual, even / 3] : [];
}

/** The first of the paper's two steps: the best timeLambda when no places are fused. */
async function bestTimeLambda({ fit, score }: Probe, settled: Tuning): Promise<number> {
  const { sparsityMax } = await fit(settled, { lambda: new Float64Array(), lambdaCount: 1 });
  if (sparsityMax === 0) return 0;
  const { count, minRatio } = TIME_SEARCH;
  const tried: { timeLambda: number; score: number }[] = [];
  for (let at = 0; at < count; at += 1) {
    const timeLambda = sparsityMax * minRatio ** (at / (count - 1));
    const own = await score({ ...settled, timeLambda }, { lambda: Float64Array.of(0) });
    tried.push({ timeLambda, score: own });
  }
  const best = tried.reduce((a, b) => (b.score < a.score ? b : a));
  const ties = tried.filter(
    (own) => own === best || own.score - best.score <= SAME_SCORE * Math.abs(best.score),
  );
  // The run with no change has no upper end. At its lower end, fusing places would open a change.
  if (ties[0] === tried[0]) return NO_CHANGE_MARGIN * sparsityMax;
  // The middle of a run of equal models is the likeliest to keep them once places fuse.
  return ties[(ties.length - 1) >> 1].timeLambda;
}

/** A candidate for each of `gammas`, or just one if there are none or gamma is settled. */
export async function searchPanel(probe: Probe, gammas: readonly number[]): Promise<Tuning[]> {
  const triesGammas = probe.open.includes('gamma') && gammas.length > 0;
  const partial: Tuning[] = triesGammas ? gammas.map((gamma) => ({ gamma })) : [{}];
  if (!probe.open.includes('timeLambda')) return partial;
  const candidates: Tuning[] = [];
  for (const own of partial)
    candidates.push({ ...own, timeLambda: await bestTimeLambda(probe, own) });
  return candidates;
}
