import type { CompressionCodec, Compressors } from 'hyparquet';
import { gunzipped } from '#platform';
import { ZSTD_BASE64 } from '../../../build/zstd-bytes.js';
import { joinBytes } from '../../core/bytes.js';
import { missingPeer } from '../../core/errors.js';
import { fileKernels } from '../../wasm/file-kernels.js';
import { privateMachine } from '../../wasm/loader.js';
import type { Machine } from '../../wasm/machine.js';
import { requireIntact } from './errors.js';
import { decompressPage } from './library.js';
import { bodyStartOf, NOT_SNAPPY, type Page, requireChecksum } from './row-group.js';
import { inflateZstd, zstdLibrary } from './zstd.js';

let compiled: Promise<WebAssembly.Module | undefined> | undefined;

/** The decompressor of zstd; `undefined` where WASM, or the memory for it, is refused. */
function zstdModule(): Promise<WebAssembly.Module | undefined> {
  const compile = async (): Promise<WebAssembly.Module> => {
    const text = atob(ZSTD_BASE64);
    const bytes = new Uint8Array(text.length);
    for (let i = 0; i < bytes.length; i++) bytes[i] = text.charCodeAt(i);
    const module = await WebAssembly.compile(bytes);
    zstdLibrary(module);
    return module;
  };
  compiled ??= compile().catch(() => undefined);
  return compiled;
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

function snappyInflated(machine: Machine, input: Uint8Array, size: number): Uint8Array {
  const block = machine.allocate(input.length + size);
  try {
    const end = block.address + input.length;
    machine.write(block.address, input);
    requireIntact(Boolean(fileKernels(machine).inflateSnappy(block.address, end, end, size)), NOT_SNAPPY);
    return machine.read(end, size);
  } finally {
    machine.heap.free(block);
  }
}

/** The codecs that some files need. Snappy and zstd run on any thread, and the others on the calling one. */
export class Codecs {
  zstd: WebAssembly.Module | undefined;
  private readonly scripts: Compressors = {};
  private readonly inflated = new WeakMap<Page, Uint8Array>();

  async load(codec: CompressionCodec): Promise<void> {
    if (['UNCOMPRESSED', 'GZIP', 'SNAPPY'].includes(codec) || codec in this.scripts) return;
    requireIntact(/^(ZSTD|BROTLI|LZ4)/.test(codec), `its codec ${codec} is not supported`);
    if (codec !== 'ZSTD') return void Object.assign(this.scripts, { [codec]: await peerDecompressor(codec) });
    this.zstd ??= await zstdModule();
    if (this.zstd !== undefined) return;
    const fzstd = await import('fzstd');
    this.scripts.ZSTD = (input) => fzstd.decompress(input);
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
    return codec === 'UNCOMPRESSED' || codec === 'SNAPPY' || (codec === 'ZSTD' && this.zstd !== undefined);
  }

  /** A page's body, decompressed into a buffer of its own, so that nothing can read past it. */
  bodyOf(page: Page, bytes: Uint8Array): Uint8Array {
    const { codec, size } = page;
    requireChecksum(page, bytes);
    if (codec === 'GZIP') return this.inflated.get(page) as Uint8Array;
    const input = bytes.subarray(bodyStartOf(page), page.end);
    const machine = privateMachine();
    if (codec === 'ZSTD' && this.zstd !== undefined) return inflateZstd(this.zstd, input, size).slice();
    if (codec === 'SNAPPY' && typeof machine !== 'string') return snappyInflated(machine, input, size);
    return decompressPage(input.slice(), size, codec as CompressionCodec, this.scripts).slice();
  }
}
