// An Apache Arrow table, known by its shape, so that the package does not depend on Arrow.

interface ArrowType {
  readonly typeId: number;
  readonly scale?: number;
  readonly dictionary?: ArrowType;
}

export interface ArrowTable {
  readonly numRows: number;
  readonly schema: {
    readonly fields: readonly { readonly name: string; readonly type: unknown }[];
  };
  getChildAt(index: number): Iterable<unknown> | null;
}

/** As the format numbers them. */
const DECIMAL = 7;
const DATE = 8;
const TIMESTAMP = 10;

export function isArrowTable(value: unknown): value is ArrowTable {
  if (typeof value !== 'object' || value === null) return false;
  const { numRows, schema, getChildAt } = value as Partial<ArrowTable>;
  return (
    typeof numRows === 'number' && typeof getChildAt === 'function' && Array.isArray(schema?.fields)
  );
}

/** A column's values. Arrow gives dates as milliseconds, and decimals as digits without the point. */
export function* arrowValues(table: ArrowTable, index: number): Iterable<unknown> {
  const declared = table.schema.fields[index].type as ArrowType;
  const { typeId, scale = 0 } = declared.dictionary ?? declared;
  for (const value of table.getChildAt(index) ?? []) {
    if (value === null) yield value;
    else if (typeId === DATE || typeId === TIMESTAMP) yield new Date(Number(value));
    else
      yield typeId === DECIMAL && typeof value !== 'number' ? Number(`${value}e${-scale}`) : value;
  }
}
