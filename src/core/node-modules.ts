import Module from 'node:module';

interface BuiltIns {
  'node:fs': typeof import('node:fs');
  'node:http': typeof import('node:http');
  'node:https': typeof import('node:https');
  'node:inspector': typeof import('node:inspector');
  'node:util': typeof import('node:util');
  'node:vm': typeof import('node:vm');
  'node:zlib': typeof import('node:zlib');
  'node:path': typeof import('node:path');
  'node:url': typeof import('node:url');
  'node:v8': typeof import('node:v8');
  'node:os': typeof import('node:os');
  'node:worker_threads': typeof import('node:worker_threads');
}

/** One of Node's modules. Importing these would take a third of the time that importing the library does, and a sequential job needs none. */
export function builtIn<Name extends keyof BuiltIns>(name: Name): BuiltIns[Name] {
  return (process.getBuiltinModule ?? Reflect.get(Module, 'createRequire')(process.execPath))(name) as BuiltIns[Name];
}
