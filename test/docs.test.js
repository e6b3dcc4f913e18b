// Compiles the ts blocks of each page as one strict module, and runs it. `expression; // => text` asserts how Node prints the value.
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { ROOT, run } from './package/installed.js';

const root = new URL('..', import.meta.url);
const PAGES = [
  'README.md',
  ...readdirSync(new URL('docs', root)).flatMap((name) => (name.endsWith('.md') ? [`docs/${name}`] : [])),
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
  const targets = [...textOf(page).matchAll(/\]\((?!https?:|#)([^)#]+)/g)].map(([, target]) => target);
  expect(targets.filter((target) => !existsSync(new URL(target, new URL(page, root))))).toEqual([]);
});

test('every export and every error code is documented', () => {
  const manual = PAGES.map(textOf).join('\n');
  const exported = Object.values(JSON.parse(textOf('test/package/exports.json'))).flat();
  const codes = textOf('src/core/errors.ts').match(/(?<=\| ')[A-Z_]+/g);
  expect([...exported, ...codes].filter((name) => !new RegExp(`\`[^\`\\n]*\\b${name}\\b`).test(manual))).toEqual([]);
});
