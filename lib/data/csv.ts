import { open } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import { CsvError, type Info, parse } from 'csv-parse';
import { describe, messageOf, SparsepathError } from '../errors.js';

/** A file's cells as trimmed text. */
export interface Table {
  readonly file: string;
  readonly columns: ReadonlyMap<string, readonly string[]>;
  /** The line of the file on which each row ends, from 1. */
  readonly lines: readonly number[];
  /** What was left out. */
  readonly notes: readonly string[];
}

interface Cells {
  readonly header: readonly string[];
  readonly columns: readonly string[][];
  readonly lines: readonly number[];
}

const DELIMITERS = [',', ';', '\t', '|'];
const HEADER_HINT = ' The first line must name every column, with no title above it.';

export function fileError(file: string, problem: string, cause?: unknown): SparsepathError {
  return new SparsepathError('INVALID_FILE', `${file}: ${problem}`, { cause });
}

function encodingOf(start: Uint8Array): string {
  if (start[0] === 0xff && start[1] === 0xfe) return 'utf-16le';
  return start[0] === 0xfe && start[1] === 0xff ? 'utf-16be' : 'utf-8';
}

async function* decode(file: string, chunks: AsyncIterable<Uint8Array>): AsyncGenerator<string> {
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  const convert = (chunk?: Uint8Array): string => {
    try {
      decoder ??= new TextDecoder(encodingOf(chunk ?? new Uint8Array()), { fatal: true });
      const piece = decoder.decode(chunk, { stream: chunk !== undefined });
      if (piece.includes('\0')) throw new Error('The text holds a NUL character.');
      return piece;
    } catch (cause) {
      throw fileError(file, 'this is not UTF-8 or UTF-16 text. Save it as "CSV UTF-8".', cause);
    }
  };
  for await (const chunk of chunks) yield convert(chunk);
  yield convert();
}

/** The delimiter that the first line has most of, outside quotes. */
function delimiterOf(start: string): string {
  const [header] = start
    .replace(/"[^"]*"/g, 'x')
    .replace(/^\s*[\r\n]/, '')
    .split(/[\r\n]/, 1);
  const counts = DELIMITERS.map((delimiter) => header.split(delimiter).length);
  return DELIMITERS[counts.indexOf(Math.max(...counts))];
}

async function readCells(file: string): Promise<Cells> {
  const pieces = decode(file, (await open(file)).createReadStream());
  const start: string = (await pieces.next()).value;
  const parser = parse({
    delimiter: delimiterOf(start),
    record_delimiter: ['\r\n', '\n', '\r'],
    info: true,
    relax_column_count: true,
    relax_quotes: true,
    skip_empty_lines: true,
    trim: true,
  });
  let header: string[] | undefined;
  let columns: string[][] = [];
  const lines: number[] = [];
  const take = (cells: string[], line: number): void => {
    // With one column, a quoted empty cell is a missing value and not a blank line.
    if (cells.every((cell) => cell === '') && header?.length !== 1) return;
    if (header === undefined) {
      header = cells;
      columns = cells.map(() => []);
      return;
    }
    if (cells.length !== header.length) {
      throw fileError(
        file,
        `line ${line} has ${cells.length} cells, but the header has ${header.length}.${lines.length > 0 ? '' : HEADER_HINT}`,
      );
    }
    for (const [at, cell] of cells.entries()) columns[at].push(cell);
    lines.push(line);
  };
  await pipeline(
    async function* (): AsyncGenerator<string> {
      yield start;
      yield* pieces;
    },
    parser,
    async (records: AsyncIterable<{ record: string[]; info: Info }>) => {
      for await (const { record, info } of records) {
        take(
          record.map((cell) => cell.trim().normalize()),
          info.lines,
        );
      }
    },
  );
  if (header === undefined) throw fileError(file, 'the file is empty.');
  return { header, columns, lines };
}

function nameColumns(file: string, cells: Cells): Table {
  const columns = new Map<string, readonly string[]>();
  const notes: string[] = [];
  for (const [at, name] of cells.header.entries()) {
    if (columns.has(name)) throw fileError(file, `two columns are named ${describe(name)}.`);
    if (name !== '') columns.set(name, cells.columns[at]);
    else if (cells.columns[at].every((cell) => cell === '')) continue;
    else if (at === 0) notes.push('The first column has no name, so it is left out as row labels.');
    else
      throw fileError(file, `column ${at + 1} has values but no name in the header.${HEADER_HINT}`);
  }
  return { file, columns, lines: cells.lines, notes };
}

/** Reads delimited text with a header line. */
export async function readCsv(file: string): Promise<Table> {
  try {
    return nameColumns(file, await readCells(file));
  } catch (cause) {
    if (cause instanceof SparsepathError) throw cause;
    const kind = cause instanceof CsvError ? 'this is not valid CSV' : 'cannot be read';
    throw fileError(file, `${kind} (${messageOf(cause)}).`, cause);
  }
}
