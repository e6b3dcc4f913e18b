// hyparquet makes each Thrift list as long as it claims to be before reading it, so a few hundred false bytes could take
// gigabytes. A struct is therefore walked first, which allocates nothing and ends at the first byte that is not there.
// The same walk finds where the parts of a footer lie, so that hyparquet is given only those that a job needs.

import { requireIntact } from './errors.js';
import { type cursorOn, readVarInt } from './library.js';

/** A position in some bytes. */
export type Cursor = ReturnType<typeof cursorOn>;

/** The types of Thrift's compact protocol that Parquet uses. */
export const Type = {
  Stop: 0,
  True: 1,
  False: 2,
  Byte: 3,
  I16: 4,
  I32: 5,
  I64: 6,
  Double: 7,
  Binary: 8,
  List: 9,
  Struct: 12,
} as const;

function nextByte(cursor: Cursor): number {
  requireIntact(cursor.offset < cursor.view.byteLength, 'a header ends too soon');
  return cursor.view.getUint8(cursor.offset++);
}

function lengthAt(cursor: Cursor): number {
  const length = readVarInt(cursor);
  requireIntact(length >= 0 && cursor.offset + length <= cursor.view.byteLength, 'a header has a false length');
  return length;
}

/** Goes through a struct. `visit` is to move the cursor past each field's value. */
export function eachField(cursor: Cursor, visit: (cursor: Cursor, type: number, id: number) => void): void {
  for (let id = 0, head = nextByte(cursor); (head & 15) !== Type.Stop; head = nextByte(cursor)) {
    id = head >> 4 === 0 ? readVarInt(cursor) >> 1 : id + (head >> 4);
    // A boolean field has its value in its type.
    if ((head & 15) > Type.False) visit(cursor, head & 15, id);
  }
}

/** The same for the items of a list. */
export function eachItem(cursor: Cursor, visit: (cursor: Cursor, type: number) => void): void {
  const head = nextByte(cursor);
  for (let left = head >> 4 === 15 ? lengthAt(cursor) : head >> 4; left > 0; left--) visit(cursor, head & 15);
}

/** Moves a cursor past a value, and throws unless all that it claims to hold is there. */
export function skip(cursor: Cursor, type: number): void {
  if (type === Type.Struct) eachField(cursor, skip);
  else if (type === Type.List) eachItem(cursor, skip);
  else if (type === Type.Binary) {
    const length = lengthAt(cursor);
    cursor.offset += length;
  } else if (type === Type.Double) cursor.offset += 8;
  else if (type >= Type.I16 && type <= Type.I64) readVarInt(cursor);
  else {
    requireIntact(type >= Type.True && type <= Type.Byte, 'a header has a value of no known type');
    nextByte(cursor);
  }
}
