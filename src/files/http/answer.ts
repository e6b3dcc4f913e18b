/** What a server sends of a file. */
export interface Answer {
  /** Whether it is a range, and not all of the file. */
  readonly isPartial: boolean;
  /** Where in the file its body starts. A page of another origin may not be told that, nor `total`. */
  readonly start: number | undefined;
  /** The length of the whole file. */
  readonly total: number | undefined;
  /** The length of its body, unless that is compressed on the way. */
  readonly length: number | undefined;
  readonly isEncoded: boolean;
  /** What tells one version of the file from another. */
  readonly tag: string | undefined;
  readonly modified: string | undefined;
  /** Which of those, if either, changes with every byte of the file, so that parts of it may be joined (RFC 9110, 8.8). */
  readonly strong: 'tag' | 'modified' | undefined;
  /** The next bytes of the body; `undefined` at its end. */
  next(): Promise<Uint8Array | undefined>;
  close(): void;
}

/** Reads the headers of a response. `isEmpty` is for one that says that the file has no first byte. */
export function answerOf({ status, headers, body }: Response, isEmpty: boolean, close: () => void): Answer {
  const numberIn = (text: string | null | undefined): number | undefined =>
    /^\d+$/.test(text ?? '') ? Number(text) : undefined;
  const [, start, total] = /^bytes (\d+)-\d+\/(\d+|\*)$/i.exec(headers.get('content-range') ?? '') ?? [];
  const isPartial = status === 206;
  const isEncoded = (headers.get('content-encoding') ?? 'identity') !== 'identity';
  const [tag, modified] = [headers.get('etag'), headers.get('last-modified')];
  // A file may change twice within a second, so its date tells only once that second is past.
  const isDateStrong = Date.parse(headers.get('date') ?? '') - Date.parse(modified ?? '') >= 1000;
  const reader = isEmpty ? undefined : body?.getReader();
  return {
    isPartial,
    start: isPartial ? numberIn(start) : 0,
    total: isPartial ? numberIn(total) : undefined,
    length: isEncoded || isEmpty ? undefined : numberIn(headers.get('content-length')),
    isEncoded,
    // Servers mark the tag of what they compress on the way.
    tag: tag?.replace(/^W\/|-(gzip|br)(?="$)/g, ''),
    modified: modified ?? undefined,
    strong: tag === null ? (isDateStrong ? 'modified' : undefined) : tag.startsWith('W/') ? undefined : 'tag',
    next: async () => (await reader?.read())?.value,
    close,
  };
}

/** Whether two answers show that they are of different versions of a file. */
export function differInVersion(a: Answer, b: Answer): boolean {
  // Replicas agree on a strong tag, though each may have got the file at another time.
  const marks =
    a.strong === 'tag' && b.strong === 'tag' ? (['tag', 'total'] as const) : (['tag', 'modified', 'total'] as const);
  return marks.some((mark) => a[mark] !== undefined && b[mark] !== undefined && a[mark] !== b[mark]);
}
