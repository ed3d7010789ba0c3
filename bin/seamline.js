#!/usr/bin/env node
import { setFlagsFromString } from 'node:v8';

// Large buffers count against a small heap's next collection, which then takes a quarter of the CPU under load.
// V8 may choose this much growth by itself, but not while the heap stays small.
setFlagsFromString('--heap-growing-percent=300');

await import('../dist/cli/main.js');
