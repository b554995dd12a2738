import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { readCodeBlocks, hasProgram, PAGES, createReaderEnvironment } from '../../test/manual.js';
import { MODELS } from '../models/registry';

const [TUTORIAL, BATCHES] = ['tutorial.md', 'batches.md'].map((name) => join('docs', name));
/** Those that start with npm build the checkout or install it, which the package's own tests do. */
const listCommands = (page) => readCodeBlocks(page, 'sh').filter((block) => !block.startsWith('npm '));

function expectRuns(shell, script, variables) {
  const { status, stderr } = shell(script, variables);
  expect(status, `${script}\n${stderr}`).toBe(0);
}

describe.skipIf(!hasProgram('bash'))('the manual’s commands', () => {
  const others = PAGES.filter((page) => ![TUTORIAL, BATCHES].includes(page) && listCommands(page).length > 0);
  test.each(others)('run on %s', (page) => {
    const { shell } = createReaderEnvironment();
    for (const block of listCommands(page)) expectRuns(shell, block);
  });

  test('give in the tutorial what it says they will', () => {
    const { shell, json, path } = createReaderEnvironment();
    for (const block of listCommands(TUTORIAL)) expectRuns(shell, block);
    const [plain, withHeight] = ['plain', 'height'].map(
      (name) => json(`${name}-checked/summary.json`).metrics,
    );
    expect(withHeight.rmse).toBeLessThan(plain.rmse / 2);
    expect(readdirSync(path('paper'))).toEqual(
      expect.arrayContaining(['figure.svg', 'surface.tif', 'report.html']),
    );
  });

  test.skipIf(!hasProgram('parallel'))('resume a batch under GNU Parallel after a failure', () => {
    const { shell, json, path } = createReaderEnvironment();
    const [writeRecipes, batch] = listCommands(BATCHES);
    const home = { PARALLEL_HOME: path('bin') };
    expectRuns(shell, writeRecipes);
    const sound = readFileSync(path('recipes/lead.json'), 'utf8');
    writeFileSync(path('recipes/lead.json'), sound.replace('"lead"', '"laed"'));
    expect(shell(batch, home)).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/isopleth: .*"laed"/),
    });
    expect(readdirSync(path('results'))).toEqual(['copper', 'zinc']);

    const finished = statSync(path('results/zinc/summary.json')).mtimeMs;
    writeFileSync(path('recipes/lead.json'), sound);
    expectRuns(shell, batch, home);
    expect(json('results/lead/recipe.json').roles.response).toEqual(['lead']);
    expect(statSync(path('results/zinc/summary.json')).mtimeMs).toBe(finished);
  });

  test('run one task of a Slurm array, once', () => {
    const { shell, path } = createReaderEnvironment();
    const [[script], task] = [
      readCodeBlocks(BATCHES, 'bash'),
      { SLURM_ARRAY_TASK_ID: '1', SLURM_CPUS_PER_TASK: '1' },
    ];
    expectRuns(shell, listCommands(BATCHES)[0]);
    expectRuns(shell, script, task);
    expect(readdirSync(path('results'))).toEqual(['lead']);
    const finished = statSync(path('results/lead/surface.tif')).mtimeMs;
    expectRuns(shell, script, task);
    expect(statSync(path('results/lead/surface.tif')).mtimeMs).toBe(finished);
  });
});

test('every link in the manual leads to a file, and to a heading in it', () => {
  const toAnchor = (heading) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\d -]/gu, '')
      .replaceAll(' ', '-');
  const broken = PAGES.flatMap((page) =>
    [...readFileSync(page, 'utf8').matchAll(/\]\((?!\w+:)([^)#\s]*)(?:#([^)]*))?\)/g)]
      .filter(([, file, anchor]) => {
        const target = file ? join(dirname(page), file) : page;
        if (!existsSync(target) || !anchor) return !existsSync(target);
        return !readFileSync(target, 'utf8')
          .match(/(?<=^#+ ).*/gm)
          .map(toAnchor)
          .includes(anchor);
      })
      .map(([link]) => `${page}: ${link}`),
  );
  expect(broken).toEqual([]);
});

test.each(MODELS)('$id has a page with its departures, and a place in the guide', ({ id }) => {
  expect(readFileSync(`docs/models/${id}.md`, 'utf8')).toMatch(/^## Departures/m);
  expect(readFileSync('docs/choosing.md', 'utf8')).toContain(`(models/${id}.md)`);
});
