import type { CompressionCodec, Compressors } from 'hyparquet';
import { gunzipped } from '#platform';
import { DECOMPRESSORS } from '../../../build/decompressors.js';
import { joinBytes } from '../../core/bytes.js';
import { missingPeer } from '../../core/errors.js';
import { privateMachine } from '../../wasm/loader.js';
import { decompress } from './decompress.js';
import { requireIntact } from './errors.js';
import { decompressPage } from './library.js';
import type { Page } from './row-group.js';
import { bodyStartOf, requireChecksum } from './row-group.js';

const compiled = new Map<string, Promise<WebAssembly.Module | undefined>>();

/** The decompressor of a codec that workers read; `undefined` for another, and where WASM is refused. */
function moduleFor(codec: string): Promise<WebAssembly.Module | undefined> {
  const compile = async (base64: string): Promise<WebAssembly.Module> =>
    WebAssembly.compile(Uint8Array.from(atob(base64), (character) => character.charCodeAt(0)));
  const base64 = DECOMPRESSORS[codec];
  if (base64 !== undefined && !compiled.has(codec))
    compiled.set(
      codec,
      compile(base64).catch(() => undefined),
    );
  return compiled.get(codec) ?? Promise.resolve(undefined);
}

async function loadPeer(codec: CompressionCodec): Promise<Compressors> {
  try {
    return await (await import('#rare-codecs')).loadRareCodecs();
  } catch (cause) {
    const where = typeof privateMachine() === 'string' ? ' needs WASM, which is refused here, and' : '';
    throw missingPeer('hyparquet-compressors', `Reading ${codec} pages${where}`, cause);
  }
}

async function peerDecompressor(codec: CompressionCodec): Promise<Compressors[CompressionCodec]> {
  const unpack = (await loadPeer(codec))[codec];
  if (unpack === undefined || !codec.startsWith('LZ4')) return unpack;
  return (input, size) => {
    try {
      return unpack(input, size);
    } catch (error) {
      // It refuses a block that ends with an empty sequence, as Polars writes for a page of nulls.
      if (input.at(-1) !== 0) throw error;
      return unpack(input.subarray(0, -1), size);
    }
  };
}

/** The codecs that some files need. Snappy and zstd run on any thread, and the others on the calling one. */
export class Codecs {
  readonly modules: Record<string, WebAssembly.Module | undefined> = {};
  private readonly scripts: Compressors = {};
  private readonly inflated = new WeakMap<Page, Uint8Array>();

  async load(codec: CompressionCodec): Promise<void> {
    if (codec === 'UNCOMPRESSED' || codec === 'GZIP' || codec in this.modules) return;
    requireIntact(codec in DECOMPRESSORS || /^(BROTLI|LZ4)/.test(codec), `its codec ${codec} is not supported`);
    const module = await moduleFor(codec);
    // hyparquet has a Snappy of its own.
    if (module === undefined && codec === 'ZSTD') {
      const fzstd = await import('fzstd');
      this.scripts.ZSTD = (input) => fzstd.decompress(input);
    } else if (module === undefined && codec !== 'SNAPPY')
      Object.assign(this.scripts, { [codec]: await peerDecompressor(codec) });
    this.modules[codec] = module;
  }

  /** Inflates those of some pages that are in gzip. The platform does that, and only asynchronously. */
  async inflate(pages: readonly Page[], bytes: Uint8Array): Promise<void> {
    for (const page of pages) {
      if (page.codec !== 'GZIP') continue;
      const parts: Uint8Array[] = [];
      let size = 0;
      try {
        for await (const part of gunzipped(
          [bytes.slice(bodyStartOf(page), page.end)],
          Math.min(2 ** 22, page.size + 1),
        )) {
          size += part.length;
          if (size > page.size) break;
          parts.push(part);
        }
      } catch {
        size = -1;
      }
      requireIntact(size === page.size, 'a page is not valid GZIP');
      this.inflated.set(page, joinBytes(parts));
    }
  }

  /** Whether workers can decompress a page. */
  isPortable({ codec }: Page): boolean {
    return codec === 'UNCOMPRESSED' || this.modules[codec] !== undefined;
  }

  /** A page's body, decompressed into a buffer of its own, so that nothing can read past it. */
  bodyOf(page: Page, bytes: Uint8Array): Uint8Array {
    const { codec, size } = page;
    requireChecksum(page, bytes);
    if (codec === 'GZIP') return this.inflated.get(page) as Uint8Array;
    const input = bytes.subarray(bodyStartOf(page), page.end);
    const module = this.modules[codec];
    if (module !== undefined) return decompress(codec, module, input, size).slice();
    return decompressPage(input.slice(), size, codec as CompressionCodec, this.scripts).slice();
  }
}
