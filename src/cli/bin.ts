#!/usr/bin/env node
import module from 'node:module';

// From Node 22 on, V8 then keeps what it has compiled of the modules loaded below.
(module as { enableCompileCache?: () => void }).enableCompileCache?.();

void import('./main.js').then(async ({ main }) => {
  process.exitCode = await main(process.argv.slice(2));
});
