import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { createReaderEnvironment } from '../../test/manual.js';
import { writeFiles } from './write-files';

const visible = (directory) => readdirSync(directory).filter((name) => !name.startsWith('.'));
/** Is read when its turn to be written comes. */
const fileThat = (act) => ({ arrayBuffer: async () => (act(), new ArrayBuffer(3)) });
const diskFull = fileThat(() => {
  throw Object.assign(new Error(), { code: 'ENOSPC' });
});

test('a new folder is not there until all of it is', async () => {
  const { path } = createReaderEnvironment();
  mkdirSync(path('results'));
  let seen;
  await writeFiles(path('results/a'), {
    'rows.csv': 'rows',
    late: fileThat(() => (seen = visible(path('results')))),
  });
  expect(seen).toEqual([]);
  expect(readdirSync(path('results'), { recursive: true }).sort()).toEqual(['a', 'a/late', 'a/rows.csv']);

  await expect(writeFiles(path('results/b'), { 'rows.csv': 'rows', diskFull })).rejects.toThrow(
    /the disk is full/,
  );
  expect(readdirSync(path('results'))).toEqual(['a']);
});

test('a failure leaves an earlier run as it was, and a success leaves other files alone', async () => {
  const { path } = createReaderEnvironment();
  const contents = () => readdirSync(path('out')).map((name) => readFileSync(path('out', name), 'utf8'));
  await writeFiles(path('out'), { 'notes.txt': 'mine', 'rows.csv': 'old', 'summary.json': 'old' });
  await expect(
    writeFiles(path('out'), { 'rows.csv': 'new', 'summary.json': 'new', diskFull }),
  ).rejects.toThrow();
  expect(contents()).toEqual(['mine', 'old', 'old']);
  await writeFiles(path('out'), { 'rows.csv': 'new', 'summary.json': 'new' });
  expect(contents()).toEqual(['mine', 'new', 'new']);
});
