// Runs one contender of plain-jobs.ts, as alone.ts asks.
import type { Contender, Timer } from '../contender.js';
import { PLAIN_JOBS } from '../plain-jobs.js';
import { timerOf } from '../timing.js';

type Message = { job: keyof typeof PLAIN_JOBS; args: unknown[] } | { warmsUp: boolean };

function unpacked(argument: unknown): unknown {
  // A view into a message may be unaligned.
  if (ArrayBuffer.isView(argument)) return (argument as Float64Array).slice();
  const { texts, codes } = argument as { texts?: string[]; codes: Int32Array };
  return texts ? Array.from(codes, (code) => texts[code]) : argument;
}

let timer: Timer;
process.on('message', async (message: Message) => {
  if ('job' in message)
    timer = timerOf((PLAIN_JOBS[message.job] as (...args: unknown[]) => Contender)(...message.args.map(unpacked)));
  process.send?.(await ('job' in message ? timer.first() : timer.round(message.warmsUp)));
});
