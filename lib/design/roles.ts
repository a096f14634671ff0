import { isMissingWord } from '../data/cells.js';
import type { Label } from '../data/labels.js';
import type { Float64Matrix } from '../data/matrix.js';
import { finishNow } from '../data/slices.js';
import type { Survival } from '../data/survival.js';
import { allocate } from '../data/vectors.js';
import { describe, describeAll } from '../errors.js';
import { type Encoding, isSurvival, type ResponseSpec, type SurvivalColumns } from './encoding.js';
import type { Sample } from './learn-factor.js';
import { doubtsAbout, levelFinder, sortLevels } from './levels.js';
import type { Variables } from './variables.js';

// Reads the columns that are not predictors, for the rows that a design keeps.

type Rows = Pick<Sample, 'variables' | 'rows'>;

/** The y that a design makes of its `response`. */
export type ResponseFrom<Spec> = Spec extends string
  ? Float64Array | readonly Label[]
  : Spec extends readonly string[]
    ? Float64Matrix
    : Spec extends SurvivalColumns
      ? Survival
      : undefined;

function numbersAt({ variables, rows }: Rows, name: string, dates = false): Float64Array {
  const values = variables.numbers(name, dates);
  return allocate(Float64Array, rows.length).map((_, at) => values[rows[at]]);
}

function numbersThat(
  source: Rows,
  name: string,
  holds: (value: number) => boolean,
  requirement: string,
): Float64Array {
  const values = numbersAt(source, name);
  const at = values.findIndex((value) => !holds(value));
  if (at < 0) return values;
  const problem = `${requirement}, but is ${values[at]}.`;
  throw source.variables.table.cellError(name, source.rows[at], problem);
}

export function textsAt({ variables, rows }: Rows, name: string): string[] {
  const { levels, codes } = variables.labels(name);
  return Array.from(rows, (row) => levels[codes[row]]);
}

function readSingle(sample: Sample, name: string): Float64Array | Label[] {
  const column = sample.variables.column(name);
  if (column.kind === 'numbers') return numbersAt(sample, name);
  const texts = textsAt(sample, name);
  const classes = finishNow(sortLevels([...new Set(texts)]));
  sample.notes.push(...doubtsAbout(name, classes));
  if (classes.every((text) => text === 'true' || text === 'false')) {
    return texts.map((text) => text === 'true');
  }
  // Numeric codes stay numbers, so that they sort as such.
  const areCodes = classes.every((text) => Number.isFinite(+text) && String(+text) === text);
  return areCodes ? Float64Array.from(texts, Number) : texts;
}

const STATUS_WORDS: ReadonlyMap<string, number> = new Map(
  ['0', '1', 'false', 'true', 'no', 'yes'].map((word, at) => [word, at % 2]),
);

function readStatus(source: Sample, { status, event }: SurvivalColumns): Float64Array {
  const texts = textsAt(source, status);
  const levels = finishNow(sortLevels([...new Set(texts)]));
  const refuse = (problem: string): never => {
    const found = `the status ${describe(status)} holds ${describeAll(levels)}`;
    throw source.variables.table.error(`${found}${problem}`, 'INVALID_RESPONSE');
  };
  if (event !== undefined) {
    const marker =
      levels[levelFinder(levels)(String(event))] ??
      refuse(`, but not the event ${describe(event)}.`);
    const others = levels.filter((level) => level !== marker);
    if (others.length > 1 || others.some(isMissingWord)) {
      source.notes.push(
        `Rows with ${describe(status)} at ${describeAll(others)} count as censored.`,
      );
    }
    return Float64Array.from(texts, (text) => Number(text === marker));
  }
  return Float64Array.from(
    texts,
    (text) =>
      STATUS_WORDS.get(text.toLowerCase()) ??
      refuse('. Set response.event (--event) to the one that marks an event.'),
  );
}

function readStrata(sample: Sample, name: string): string[] {
  const texts = textsAt(sample, name);
  sample.notes.push(...doubtsAbout(name, finishNow(sortLevels([...new Set(texts)]))));
  return texts;
}

function readSurvival(source: Sample, columns: SurvivalColumns): Survival {
  const { time, start, strata } = columns;
  return {
    time: numbersAt(source, time),
    status: readStatus(source, columns),
    ...(start !== undefined && { start: numbersAt(source, start) }),
    ...(strata !== undefined && { strata: readStrata(source, strata) }),
  };
}

export function readResponse(sample: Sample, response: ResponseSpec): ResponseFrom<ResponseSpec> {
  if (typeof response === 'string') return readSingle(sample, response);
  if (isSurvival(response)) return readSurvival(sample, response);
  const rows = sample.rows.length;
  const data = allocate(Float64Array, rows * response.length);
  for (const [col, name] of response.entries()) data.set(numbersAt(sample, name), col * rows);
  return { rows, cols: response.length, data, order: 'column' };
}

export function readRowWeights(source: Rows, name: string): Float64Array {
  return numbersThat(source, name, (weight) => weight >= 0, 'a weight must not be negative');
}

/** The offset plus the logarithm of the exposure. */
export function readRowOffset(
  source: Rows,
  { offset, exposure }: Pick<Encoding, 'offset' | 'exposure'>,
): Float64Array | undefined {
  const plain = offset === undefined ? undefined : numbersAt(source, offset);
  if (exposure === undefined) return plain;
  const amounts = numbersThat(source, exposure, (own) => own > 0, 'an exposure must be positive');
  return amounts.map((amount, at) => Math.log(amount) + (plain?.[at] ?? 0));
}

/** A column as it stands, to see where its values are missing. */
export function rawValues(variables: Variables, name: string): Float64Array | Int32Array {
  const column = variables.column(name);
  return column.kind === 'numbers' ? column.values : column.codes;
}
