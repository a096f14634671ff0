import { SparsepathError } from '../errors.js';
import type { Warning } from '../model/warnings.js';
import { kebabCase } from './flag-values.js';
import type { Problem } from './problem.js';

const OPTIONS =
  /(?<!")\b(lambdaMinRatio|lambdaCount|maxGroups|maxSteps|maxTime|stepSize|maxClusters|l1Ratio)\b(?!")/g;
/** These are plain words too, so they name an option only where a message starts with a demand. */
const SUBJECTS =
  /^(criterion|dispersion|family|link|metric|sigma|tolerance|trim)(?= must | needs )/;

type Placing = Pick<Problem, 'place' | 'placeInValidation' | 'splitting'> & {
  /** By option, the flags that are not named after theirs. */
  readonly flags?: Readonly<Record<string, string>>;
};

function reworded(message: string, problem: Placing): string {
  const inFlags = message
    .replace(OPTIONS, (option) => problem.flags?.[option] ?? `--${kebabCase(option)}`)
    .replace(SUBJECTS, (option) => (option === 'criterion' ? '--choose' : `--${option}`))
    .replace(/\bcleaning: "(\w+)"/, '--cleaning $1')
    .replace(
      /\bpredictions was (\w+) and is now \w+/,
      (_, was) => `--report was ${was === 'true' ? '' : 'not '}given`,
    )
    .replace(/^groups(?= cannot go with)/, '--fold-groups');
  const isOfValidation =
    message.startsWith('In validation') ||
    (problem.splitting.validation && message.includes('score worst'));
  const place = isOfValidation ? problem.placeInValidation : problem.place;
  if (!place) return inFlags;
  const placed = (row: string): string => place(Number(row));
  return inFlags
    .replace(/(?<=\bat )row (\d+)/g, (_, row: string) => placed(row))
    .replace(/(?<=score worst \()\d+(, \d+)*/, (rows) => rows.split(', ').map(placed).join(', '));
}

/** The library speaks of options and rows of x, where the command has flags and lines of a file. */
export async function inCommandTerms<Choice extends { readonly warnings: readonly Warning[] }>(
  problem: Placing,
  choosing: Promise<Choice>,
): Promise<Choice> {
  try {
    const choice = await choosing;
    const warnings = choice.warnings.map((warning) => ({
      ...warning,
      message: reworded(warning.message, problem),
    }));
    return { ...choice, warnings };
  } catch (cause) {
    if (!(cause instanceof SparsepathError)) throw cause;
    throw new SparsepathError(cause.code, reworded(cause.message, problem), { cause });
  }
}

/** Likewise for the errors of `predict`. Without `place`, rows keep their numbers. */
export function inPredictTerms<Result>(
  place: Problem['place'] | undefined,
  predict: () => Result,
): Result {
  try {
    return predict();
  } catch (cause) {
    if (!(cause instanceof SparsepathError)) throw cause;
    const message = cause.message
      .replace('ask for type: "link"', 'set --type link')
      .replace('Ask for type: "link"', 'Set --type link')
      .replace(
        /(?<=\b(?:at|for) )row (\d+)/,
        (words, row: string) => place?.(Number(row)) ?? words,
      );
    throw new SparsepathError(cause.code, message, { cause });
  }
}
