// Preloaded into every Node process of a round: adds its peak memory, in kB, to a file.
const { appendFileSync, existsSync, readFileSync } = require('node:fs');

const file = process.env.BENCH_PEAKS;
process.on('exit', () => {
  // On Linux, maxRSS starts from that of the process which forked this one.
  const status = existsSync('/proc/self/status') ? readFileSync('/proc/self/status', 'utf8') : '';
  const peak = /VmHWM:\s*(\d+)/.exec(status)?.[1] ?? process.resourceUsage().maxRSS;
  if (existsSync(file)) appendFileSync(file, `${peak}\n`);
});
