// Node shows the variables around a function to its inspector, as it does to a debugger. A session within the process opens no port,
// pauses nothing and prints nothing. This is no standard, so whatever goes wrong here only means that the function is called.

import type { Runtime } from 'node:inspector';
import { builtIn } from './node-modules.js';

/** The name under which the inspector finds the function, and leaves its scopes. It is there only while no other code can run. */
const MAILBOX = '__lanefoldScopes';

function scopesByInspector(compute: object): object[] {
  const session = new (builtIn('node:inspector').Session)();
  // A test runner may give this module a global object other than the one in which the inspector evaluates.
  const host = builtIn('node:vm').runInThisContext('globalThis') as Record<string, unknown>;
  const mailbox: { compute: object; scopes?: ArrayLike<{ description: string; object: object }> } = { compute };
  // Within the process, each answer comes before `post` returns.
  const ask = <Answer>(method: string, parameters: object): Answer => {
    let answer: unknown;
    session.post(`Runtime.${method}`, { ...parameters, silent: true }, (_, result) => {
      answer = result;
    });
    return answer as Answer;
  };
  session.connect();
  try {
    host[MAILBOX] = mailbox;
    const { objectId } = ask<Runtime.EvaluateReturnType>('evaluate', { expression: `${MAILBOX}.compute` }).result;
    const { internalProperties } = ask<Runtime.GetPropertiesReturnType>('getProperties', {
      objectId,
      ownProperties: true,
    });
    const scopes = internalProperties?.find(({ name }) => name === '[[Scopes]]')?.value;
    ask('callFunctionOn', {
      objectId: scopes?.objectId,
      functionDeclaration: `function () { ${MAILBOX}.scopes = this; }`,
    });
    const found = Array.from(mailbox.scopes ?? []);
    // The object of a `with` may have variables that it only inherits.
    return found.some(({ description }) => description.startsWith('With')) ? [] : found.map(({ object }) => object);
  } finally {
    delete host[MAILBOX];
    session.disconnect();
  }
}

/** The objects that hold the variables around a function, the innermost first; none where the host does not show them. */
export function scopesOf(compute: object): readonly object[] {
  try {
    // Other hosts imitate Node's modules, and its permission model forbids the inspector.
    const isNode = !process.versions.bun && !process.versions.deno && !('permission' in process && process.permission);
    return isNode ? scopesByInspector(compute) : [];
  } catch {
    return [];
  }
}

let proxyTest: ((value: object) => boolean) | undefined;

/** Whether an object is a proxy, as far as the host tells. */
export function isProxy(value: object): boolean {
  proxyTest ??= builtIn('node:util').types.isProxy;
  return proxyTest(value);
}
