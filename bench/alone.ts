import { type ChildProcess, spawn } from 'node:child_process';
import { compiled } from './compiled.js';
import type { Timer } from './contender.js';
import type { PLAIN_JOBS } from './plain-jobs.js';

type Jobs = typeof PLAIN_JOBS;
let script: string | undefined;

/** A column of strings goes as codes, so that each string is made once there, as it is here. */
function packed(argument: unknown): unknown {
  if (!Array.isArray(argument) || typeof argument[0] !== 'string') return argument;
  const codes = new Map([...new Set<string>(argument)].map((text, code) => [text, code]));
  return { texts: [...codes.keys()], codes: Int32Array.from(argument, (text) => codes.get(text) as number) };
}

/**
 * A contender in plain JavaScript, in a process that runs nothing else. In the benchmark's own, V8 has seen buffers
 * detached and call sites shared, and the heap is large; each makes a loop slower than a user's would be.
 */
export function alone<Name extends keyof Jobs>(job: Name, ...args: Parameters<Jobs[Name]>): Timer {
  let child: ChildProcess;
  const ask = <Answer>(message: object): Promise<Answer> =>
    new Promise((resolve, reject) => {
      child.removeAllListeners('exit').once('exit', () => reject(new Error(`The process of ${job} ended.`)));
      child.once('message', (answer) => resolve(answer as Answer)).send(message);
    });
  return {
    first() {
      script ??= compiled('plain-contender');
      child = spawn(process.execPath, ['--input-type=module', '-e', script], {
        cwd: new URL('.', import.meta.url),
        stdio: ['ignore', 'inherit', 'inherit', 'ipc'],
        serialization: 'advanced',
      });
      return ask({ job, args: args.map(packed) });
    },
    round: (warmsUp) => ask({ warmsUp }),
    close: async () => void child.removeAllListeners('exit').kill(),
  };
}
