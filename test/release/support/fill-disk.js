// Loaded with --import. From the file that FULL_FROM counts to, opening any for writing fails with ENOSPC.
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';

let opened = 0;
const refusal = (path) =>
  ++opened >= Number(process.env.FULL_FROM) &&
  Object.assign(new Error(`ENOSPC: no space left on device, open '${path}'`), {
    code: 'ENOSPC',
    syscall: 'open',
  });
const isWrite = (flags) => /w/.test(String(flags));
const { open, openSync } = fs;
const { writeFile } = fs.promises;

fs.open = (path, flags, ...rest) => {
  const error = isWrite(flags) && refusal(path);
  return error ? process.nextTick(rest.at(-1), error) : open(path, flags, ...rest);
};
fs.openSync = (path, flags, mode) => {
  const error = isWrite(flags) && refusal(path);
  if (error) throw error;
  return openSync(path, flags, mode);
};
fs.promises.writeFile = async (path, ...rest) => {
  const error = refusal(path);
  if (!error) return writeFile(path, ...rest);
  // A disk that fills up leaves what it had room for.
  await writeFile(path, '');
  throw error;
};
syncBuiltinESMExports();
