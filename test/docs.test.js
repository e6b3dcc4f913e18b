// Compiles the ts blocks of each page as one strict module, and runs it. `expression; // => text` asserts how Node prints the value.
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { Stream } from 'lanefold';
import { beforeAll, expect, test } from 'vitest';
import { ROOT, run } from './package/installed.js';

const root = new URL('..', import.meta.url);
const PAGES = [
  'README.md',
  ...readdirSync(new URL('docs', root), { recursive: true }).flatMap((name) =>
    name.endsWith('.md') ? [`docs/${name}`] : [],
  ),
];
const textOf = (page) => readFileSync(new URL(page, root), 'utf8');
const codeOf = (page) => [...textOf(page).matchAll(/^```ts\n([\s\S]*?)^```/gm)].map(([, code]) => code).join('\n');

const PRELUDE = `import assert from 'node:assert';
import { inspect } from 'node:util';
let checks = 0;
const check = (value: unknown, text: string) => assert.strictEqual(inspect(value, { breakLength: Infinity, compact: 9, depth: 9 }), text, void checks++);
`;

function moduleOf(code) {
  const imports = new Map();
  const body = code
    .replace(/^import \{([^}]*)\} from '(.*)';$/gm, (_, names, from) => {
      imports.set(from, new Set([...(imports.get(from) ?? []), ...names.match(/\w[\w ]*\w|\w/g)]));
      return '';
    })

    .replace(/^console\.log(\(.*\); \/\/ => )/gm, '$1')
    .replace(
      /^(\S.*(?:\n +.*)*?);\s+\/\/ => (.*)$/gm,
      (_, expression, text) => `check(${expression}, ${JSON.stringify(text)});`,
    );
  return `${[...imports].map(([from, names]) => `import { ${[...names]} } from '${from}';\n`).join('')}${PRELUDE}${body}\nconsole.log(checks);\n`;
}

const EXAMPLES = PAGES.filter(codeOf).map((page) => [page, `build/doc-examples/${page.replaceAll('/', '-')}.ts`]);

beforeAll(() => {
  mkdirSync(new URL('build/doc-examples', root), { recursive: true });
  for (const [page, file] of EXAMPLES) writeFileSync(new URL(file, root), moduleOf(codeOf(page)));
});

test('the examples compile under strict', async () => {
  const options = '--strict --noEmit --skipLibCheck --module nodenext --target esnext --types node'.split(' ');
  const files = EXAMPLES.map(([, file]) => file);
  expect(await run(ROOT, process.execPath, 'node_modules/typescript/bin/tsc', ...options, ...files)).toBe('');
});

test.each(EXAMPLES)('the examples of %s give what they say', async (page, file) => {
  expect(Number(await run(ROOT, process.execPath, '--import', 'tsx', file))).toBe(
    codeOf(page).match(/\/\/ => /g).length,
  );
});

test.each(PAGES)('the links in %s lead somewhere', (page) => {
  const targets = [...textOf(page).matchAll(/\]\((?!https?:)([^)]+)/g)].map(
    ([, target]) => new URL(target, new URL(page, root)),
  );
  const anchorsIn = (url) =>
    [...readFileSync(url, 'utf8').matchAll(/^#+ (.*)/gm)].map(
      ([, title]) =>
        `#${title
          .toLowerCase()
          .replace(/[^\w ]/g, '')
          .replaceAll(' ', '-')}`,
    );
  expect(
    targets.filter((url) => !existsSync(url) || (url.hash && !anchorsIn(url).includes(url.hash))).map(String),
  ).toEqual([]);
});

test('the reference has the signature of every export and every method of a stream, and every exported type', () => {
  const reference = textOf('docs/reference/api.md');
  const methods = Object.getOwnPropertyNames(Object.getPrototypeOf(Object.getPrototypeOf(Stream.empty())));
  const callable = [
    ...Object.values(JSON.parse(textOf('test/package/exports.json'))).flat(),
    ...Object.keys(Stream).map((name) => `Stream.${name}`),
    ...methods.filter((name) => name !== 'constructor'),
  ];
  expect(callable.filter((name) => !new RegExp(`\`(new )?${name}(\\.\\w+)?(<\\w+>)?\\(`).test(reference))).toEqual([]);
  const entries = ['index', 'csv', 'ndjson', 'parquet'].map((name) => textOf(`src/${name}.ts`)).join('\n');
  const types = [
    ...entries.matchAll(/^export (?:interface|type) (\w+)|^export type \{(.*)\}|(?<!^import .*)[{,]\s+type (\w+)/gm),
  ];
  const names = types.flatMap((match) => match.slice(1).join('').match(/\w+/g));
  expect(names).toContain('Comparator');
  expect(names.filter((name) => !new RegExp(`\`${name}[\`<]`).test(reference))).toEqual([]);
});

test('every error code is documented', () => {
  const codes = textOf('src/core/errors.ts').match(/(?<=\| ')[A-Z_]+/g);
  expect(codes.filter((code) => !textOf('docs/reference/errors.md').includes(`\`${code}\``))).toEqual([]);
});
