#!/usr/bin/env node
import { formatForCommandLine, InputError, isError } from '../base/errors';
import { runCommandLine } from './commands';

const BAD_INPUT = 2;

try {
  await runCommandLine(process.argv.slice(2));
} catch (error) {
  if (!isError(error, InputError)) throw error;
  process.stderr.write(`isopleth: ${formatForCommandLine(error)}\n`);
  process.exitCode = BAD_INPUT;
}
