// The library holds most of its code twice: as code, and in the text of the worker. gzip looks back
// only 32 KB, so each part of that text is put beside the module that it was made from.
import { readFileSync } from 'node:fs';
import { SourceMap } from 'node:module';
import { dirname, resolve } from 'node:path';

const STEP = 256;

/** The text of a bundle in parts, each with the path of its module. */
function partsOf(bundle) {
  const map = new SourceMap(JSON.parse(readFileSync(`${bundle}.map`, 'utf8')));
  const parts = [];
  for (const [line, text] of readFileSync(bundle, 'utf8')
    .split(/(?<=\n)/)
    .entries()) {
    for (let column = 0; column < text.length; column += STEP) {
      const path = resolve(dirname(bundle), map.findEntry(line, column).originalSource ?? '');
      if (parts.at(-1)?.path !== path) parts.push({ path, text: '' });
      parts.at(-1).text += text.slice(column, column + STEP);
    }
  }
  return parts;
}

/** A plugin that makes the module at `holder` join the worker's text from parts that other modules export. */
export function interleaving(bundle, holder) {
  // The holder's own importers cannot export a part, nor can modules that only the worker has. An index would make it public.
  const hasHost = ({ path }) => /src[\\/](?!worker)\w+[\\/](?!index)/.test(path);
  const parts = partsOf(bundle).map((part, i) => ({ ...part, name: `WORKER_PART_${i}` }));
  const hosted = parts.filter(hasHost);
  return {
    name: 'interleave-worker',
    transform(code, id) {
      if (id === resolve(holder)) {
        const imports = hosted.map(({ name, path }) => `import { ${name} } from ${JSON.stringify(path)};`);
        const texts = parts.map((part) => (hasHost(part) ? part.name : JSON.stringify(part.text)));
        return `${imports.join('\n')}\nexport const WORKER_SOURCE = /* @__PURE__ */ [${texts}].join('');`;
      }
      // The bundler would move a const to where it is used.
      const own = hosted.filter(({ path }) => path === id);
      return code + own.map(({ name, text }) => `\nexport var ${name} = ${JSON.stringify(text)};`).join('');
    },
  };
}
