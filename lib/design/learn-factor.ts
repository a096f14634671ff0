import { finishNow } from '../data/slices.js';
import { describe, describeAll, suggest } from '../errors.js';
import type { Factor } from './encoding.js';
import { doubtsAbout, levelFinder, sortLevels } from './levels.js';
import { MOST_LEVELS } from './limits.js';
import { optionError, type PartPlan } from './plan.js';
import type { Variables } from './variables.js';

/** The rows that a design learns from. */
export interface Sample {
  readonly variables: Variables;
  readonly rows: Int32Array;
  readonly weights?: Float64Array;
  readonly notes: string[];
}

type FactorPlan = Extract<PartPlan, { kind: 'factor' }>;

function declaredLevels({ variable, levels }: FactorPlan): string[] | undefined {
  const texts = levels?.map(String);
  if (new Set(texts).size === (texts?.length ?? 0)) return texts;
  throw optionError(`The levels of ${describe(variable)} must not repeat an entry.`);
}

function withReferenceFirst(levels: string[], { variable, reference }: FactorPlan): string[] {
  if (reference === undefined) return levels;
  const at = levelFinder(levels)(String(reference));
  if (at >= 0) return [levels[at], ...levels.toSpliced(at, 1)];
  const problem = `The reference ${describe(reference)} is not a level of ${describe(variable)}.`;
  throw optionError(`${problem} ${suggest(String(reference), levels)}`);
}

export function learnFactor(plan: FactorPlan, sample: Sample): Factor {
  const { variables, rows, weights, notes } = sample;
  const { variable } = plan;
  const { table } = variables;
  const { levels: texts, codes } = variables.labels(variable);
  const counts = new Float64Array(texts.length);
  const isPresent = new Uint8Array(texts.length);
  for (let at = 0; at < rows.length; at += 1) {
    const code = codes[rows[at]];
    if (code < 0) continue;
    isPresent[code] = 1;
    if (weights?.[at] !== 0) counts[code] += 1;
  }
  const found = texts.filter((_, code) => isPresent[code] === 1);
  const declared = declaredLevels(plan);
  if ((declared ?? found).length > MOST_LEVELS) {
    throw table.error(
      `${describe(variable)} has ${(declared ?? found).length} levels, but a factor may have ` +
        `${MOST_LEVELS}. Merge some, or leave it out with drop (--drop).`,
    );
  }
  if (found.length === 0) throw table.error(`${describe(variable)} has no values.`);

  const levels = withReferenceFirst(declared ?? finishNow(sortLevels(found)), plan);
  const find = levelFinder(levels);
  const totals = new Float64Array(levels.length);
  const lost: string[] = [];
  for (const [code, text] of texts.entries()) {
    const at = find(text);
    if (at >= 0) totals[at] += counts[code];
    else if (isPresent[code] === 0) lost.push(text);
    else {
      const problem = `${describe(text)} is not among the levels ${describeAll(levels)}.`;
      throw table.cellError(variable, rows.find((row) => codes[row] === code) ?? 0, problem);
    }
  }
  const empty = levels.filter((_, at) => totals[at] === 0);
  const subject = `No row in use has ${describe(variable)} at`;
  if (empty.length > 0) {
    notes.push(`${subject} ${describeAll(empty)}, so the model learns nothing about that.`);
  }
  if (lost.length > 0) {
    notes.push(
      `${subject} ${describeAll(finishNow(sortLevels(lost)))}, so the model will not know that.`,
    );
  }
  notes.push(...doubtsAbout(variable, levels));
  const fill = levels[totals.indexOf(Math.max(...totals))];
  return { kind: 'factor', variable, levels, fill };
}
