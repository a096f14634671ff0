import type { Command } from 'commander';
import type { MappedMatrix } from '../data/mapped.js';
import type { Table } from '../data/table.js';
import {
  type Format,
  formatOf,
  isMatrixFormat,
  MATRIX_FORMATS,
  TABLE_FORMATS,
} from '../files/formats.js';
import { MappedNpy } from '../files/matrix/mapped.js';
import { inspectNpy } from '../files/matrix/stored-npy.js';
import type { ReadTableOptions } from '../files/options.js';
import { type MatrixFile, readMatrix } from '../files/read-matrix.js';
import { readTable } from '../files/read-table.js';
import { listedColumns, NO_HEADER } from './columns.js';
import { choiceOf, integer, refuseFlags, repeated } from './flag-values.js';
import { withProgress } from './progress.js';

/** How to read the data, where that cannot be told from the file. */
export interface FileFlags
  extends Pick<ReadTableOptions, 'delimiter' | 'decimal' | 'thousands' | 'encoding' | 'skip'> {
  readonly format?: Format;
  readonly firstIndex?: 0 | 1;
  readonly missingValues?: readonly string[];
  readonly text?: readonly string[];
  readonly numbers?: readonly string[];
}

export function addFileFlags(command: Command): void {
  const formats = [...TABLE_FORMATS, ...MATRIX_FORMATS];
  command
    .optionsGroup('Files (by default, all is inferred):')
    .option('--format <name>', formats.join(', '), choiceOf(formats))
    .option('--delimiter <character>', 'what separates cells; also "tab" or "space"')
    .option('--decimal <mark>', '"." or ","')
    .option('--thousands <mark>', 'what groups digits, or "none"')
    .option('--encoding <name>', 'such as windows-1250')
    .option('--skip <integer>', 'the number of lines above the header', integer)
    .option('--missing-values <words>', 'what stands for a missing value', repeated)
    .option('--text <columns>', 'these hold text, however numeric they look', repeated)
    .option('--numbers <columns>', 'these must hold numbers', repeated)
    .option('--first-index <0|1>', "what a LIBSVM file's indices count from", (value) =>
      Number(choiceOf(['0', '1'])(value)),
    );
}

export function holdsMatrix(file: string, { format = formatOf(file) }: FileFlags): boolean {
  return isMatrixFormat(format);
}

/** `categories` are read as text, so that "007" and "7" stay apart. */
export function openTable(
  file: string,
  flags: FileFlags,
  categories: readonly string[] = [],
): Promise<Table> {
  const { format = formatOf(file), delimiter, decimal, thousands, encoding, skip } = flags;
  refuseFlags(flags, ['firstIndex'], 'is for LIBSVM files only');
  const options = {
    ...{ delimiter, decimal, thousands, encoding, skip },
    format: isMatrixFormat(format) ? undefined : format,
    missingValues: flags.missingValues && listedColumns(NO_HEADER, flags.missingValues),
    text: [...listedColumns(NO_HEADER, flags.text), ...categories],
    numbers: listedColumns(NO_HEADER, flags.numbers),
  };
  return withProgress(`Reading ${file}`, (onProgress) =>
    readTable(file, { ...options, onProgress }),
  );
}

/** A file that can be mapped is, and any other is read. */
export async function matrixIn(
  file: string,
  flags: FileFlags,
  cols?: number,
): Promise<Omit<MatrixFile, 'x'> & { readonly x: MatrixFile['x'] | MappedMatrix }> {
  const { format = formatOf(file), firstIndex } = flags;
  if (format !== 'libsvm') refuseFlags(flags, ['firstIndex'], 'is for LIBSVM files only');
  const marks = ['delimiter', 'decimal', 'thousands', 'encoding', 'skip'] as const;
  refuseFlags(flags, [...marks, 'missingValues', 'text', 'numbers'], 'is for tables only');
  const stored = format === 'npy' ? inspectNpy(file) : '';
  if (typeof stored !== 'string' && (cols ?? stored.cols) === stored.cols) {
    return { x: new MappedNpy(stored) };
  }
  return withProgress(`Reading ${file}`, (onProgress) =>
    readMatrix(file, {
      format: isMatrixFormat(format) ? format : undefined,
      cols,
      firstIndex,
      onProgress,
    }),
  );
}
