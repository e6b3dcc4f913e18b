// What surrounds the body of a record. docs/maintainers/record-format.md lays it out.
import { ByteReader } from '../core/bytes.js';
import { crc32 } from '../core/crc32.js';
import { failure } from '../core/errors.js';

const MAGIC = [0x4c, 0x46, 0x4c, 0x44];
/** The newest format. This release reads it and every earlier one. */
const VERSION = 2;
const HEADER_BYTES = 12;
const CHECKSUM_BYTES = 4;

/** A body with its header and checksum. */
export function seal(body: Uint8Array, format: number): Uint8Array<ArrayBuffer> {
  const record = new Uint8Array(HEADER_BYTES + body.length + CHECKSUM_BYTES);
  const view = new DataView(record.buffer);
  record.set(MAGIC);
  view.setUint32(4, format, true);
  view.setUint32(8, body.length, true);
  record.set(body, HEADER_BYTES);
  view.setUint32(record.length - CHECKSUM_BYTES, crc32(record.subarray(0, -CHECKSUM_BYTES)), true);
  return record;
}

/** A reader of the body of a record, once all else about it is checked. `name` says which record it is. */
export function unseal(record: Uint8Array, name: string): ByteReader {
  const truncated = (needed: number): Error =>
    failure(
      Error,
      'RECORD_TRUNCATED',
      `${name} is truncated: it has ${record.length} of at least ${needed} bytes. Store and read it whole.`,
    );
  const altered = (evidence: string): Error =>
    failure(Error, 'RECORD_CORRUPT', `${name} was altered: ${evidence}. Store it as bytes, or make it again.`);

  if (record.subarray(0, MAGIC.length).some((byte, i) => byte !== MAGIC[i])) {
    throw failure(
      Error,
      'RECORD_FOREIGN',
      `${name} is not a lanefold record: it does not start as one. Give the bytes that toRecord made.`,
    );
  }
  if (record.length < HEADER_BYTES) throw truncated(HEADER_BYTES + CHECKSUM_BYTES);
  const view = new DataView(record.buffer, record.byteOffset, record.length);
  const version = view.getUint32(4, true);
  if (version > VERSION) {
    throw failure(
      Error,
      'RECORD_VERSION',
      `${name} has format version ${version}, which is newer than this release's ${VERSION}. Upgrade lanefold.`,
    );
  }
  const end = HEADER_BYTES + view.getUint32(8, true);
  if (record.length < end + CHECKSUM_BYTES) throw truncated(end + CHECKSUM_BYTES);
  if (version === 0 || view.getUint32(end, true) !== crc32(record.subarray(0, end)))
    throw altered('its checksum does not match');
  if (record.length > end + CHECKSUM_BYTES) throw altered('more bytes follow its end');
  return Object.assign(new ByteReader(record.subarray(HEADER_BYTES, end)), { format: version });
}
