import { closest, distance } from 'fastest-levenshtein';

export type ErrorCode =
  | 'ABORTED'
  | 'ADDON_UNAVAILABLE'
  | 'CHECKPOINT_MISMATCH'
  | 'INVALID_FILE'
  | 'INVALID_INPUT'
  | 'INVALID_MODEL'
  | 'INVALID_OPTION'
  | 'INVALID_RESPONSE'
  | 'MISSING_SHARES'
  | 'MPI_FAILED'
  | 'NO_REFIT'
  | 'NOT_FINITE'
  | 'NUMERICAL_RANGE'
  | 'OUT_OF_MEMORY'
  | 'UNKNOWN_OPTION';

/** Every error that the package raises. Programs should go by `code`: messages may be reworded. */
export class SparsepathError extends Error {
  readonly code: ErrorCode;

  constructor(code: ErrorCode, message: string, options?: { cause?: unknown }) {
    super(message, options);
    this.name = code === 'ABORTED' ? 'AbortError' : 'SparsepathError';
    this.code = code;
  }
}

const LONGEST_QUOTE = 60;

/** A value as an error message shows it. */
export function describe(value: unknown): string {
  if (typeof value === 'string') {
    return JSON.stringify(
      value.length > LONGEST_QUOTE ? `${value.slice(0, LONGEST_QUOTE)}…` : value,
    );
  }
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value === 'function') return 'a function';
  if (typeof value !== 'object' || value === null) return String(value);
  if (Array.isArray(value)) return `an array of length ${value.length}`;
  const kind = Object.prototype.toString.call(value).slice('[object '.length, -1);
  return kind === 'Object' ? 'an object' : `${/^[AEIO]/.test(kind) ? 'an' : 'a'} ${kind}`;
}

/** The first few of many values. */
export function describeAll(values: readonly unknown[], most = 8): string {
  const shown = values.slice(0, most).map(describe).join(', ');
  return values.length > most ? `${shown} and ${values.length - most} more` : shown;
}

/** "<subject> must <requirement>, but got <value><place>." */
export function mismatch(
  code: ErrorCode,
  subject: string,
  requirement: string,
  value: unknown,
  place = '',
): SparsepathError {
  const where = place && ` at ${place}`;
  return new SparsepathError(
    code,
    `${subject} must ${requirement}, but got ${describe(value)}${where}.`,
  );
}

/** A sentence that helps with a name that is not among the known ones. */
export function suggest(name: string, known: readonly string[]): string {
  const lowered = known.map((candidate) => candidate.toLowerCase());
  const wanted = name.slice(0, LONGEST_QUOTE).toLowerCase();
  const nearest = closest(wanted, lowered);
  const isNear =
    nearest !== undefined && distance(wanted, nearest) <= Math.max(2, wanted.length / 3);
  const match = isNear
    ? nearest
    : lowered.find((candidate) => wanted && candidate.startsWith(wanted));
  return match === undefined
    ? `The choices are ${describeAll(known, 16)}.`
    : `Did you mean ${describe(known[lowered.indexOf(match)])}?`;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function abortError(signal: AbortSignal): SparsepathError {
  return new SparsepathError('ABORTED', 'The fit was aborted.', { cause: signal.reason });
}

export function throwIfAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw abortError(signal);
}
