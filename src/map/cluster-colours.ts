// Cluster numbers are arbitrary in each fit, so each cluster takes the colour that most of its rows had in the previous
// fit.
import type { Outcome } from '../analysis/project/project';
import type { PaletteId } from '../analysis/recipe/style';
import { CLUSTER, type Field } from '../models/result';
import { getCategoryColour, convertToPalette, NO_CLUSTER } from './palettes';
import { LEGEND_LEVELS } from './ramps';

function findColouredClusterField(outcome: Outcome | null): Field | undefined {
  return outcome?.result.fields.find(({ name, categories }) => name === CLUSTER && categories);
}

export function getClusterColour(outcome: Outcome | null, cluster: number): string | undefined {
  return findColouredClusterField(outcome)?.categories![cluster]?.colour;
}

/** For charts and tables, so that they colour the clusters as the map does. */
export function applyPalette<Input extends Outcome | null>(outcome: Input, palette: PaletteId): Input {
  const field = findColouredClusterField(outcome);
  if (!outcome || !field) return outcome;
  const categories = field.categories!.map(({ label, colour }) => ({
    label,
    colour: colour && convertToPalette(colour, palette),
  }));
  const fields = outcome.result.fields.map((candidate) =>
    candidate === field ? { ...field, categories } : candidate,
  );
  return { ...outcome, result: { ...outcome.result, fields } };
}

/** Pairs of a present and an earlier cluster, those that share the most rows first. */
function rankOverlaps(current: Field, previous: Field): [number, number][] {
  const width = previous.categories!.length;
  const counts = new Map<number, number>();
  current.values.forEach((cluster, row) => {
    const pair = cluster * width + previous.values[row];
    if (!Number.isNaN(pair)) counts.set(pair, (counts.get(pair) ?? 0) + 1);
  });
  return [...counts].sort((a, b) => b[1] - a[1]).map(([pair]) => [Math.floor(pair / width), pair % width]);
}

/** One colour for each category. Category 0 is "no cluster". */
export function matchClusterColours(current: Field, previous?: Field): string[] {
  const colours: (string | undefined)[] = current.categories!.map((_, cluster) =>
    cluster ? undefined : NO_CLUSTER,
  );
  // A stored result may have colours that are in no current palette.
  const paletteColours = new Set<string | undefined>(
    Array.from({ length: LEGEND_LEVELS }, (_, i) => getCategoryColour(i)),
  );
  const usedColours = new Set<string | undefined>();
  for (const [cluster, earlier] of previous ? rankOverlaps(current, previous) : []) {
    const { colour } = previous!.categories![earlier];
    if (!colours[cluster] && paletteColours.has(colour) && !usedColours.has(colour))
      usedColours.add((colours[cluster] = colour));
  }
  let next = 0;
  return colours.map((matched) => {
    while (usedColours.has(getCategoryColour(next))) next++;
    return matched ?? getCategoryColour(next++);
  });
}

export function assignClusterColours(outcome: Outcome, previous: Outcome | null): Outcome {
  const field = findColouredClusterField(outcome);
  if (!field) return outcome;
  const colours = matchClusterColours(field, findColouredClusterField(previous));
  const categories = field.categories!.map(({ label }, i) => ({ label, colour: colours[i] }));
  const recolour = <Part extends { fields: Field[] }>(part: Part): Part => ({
    ...part,
    fields: part.fields.map((candidate) =>
      candidate.name === CLUSTER ? { ...candidate, categories } : candidate,
    ),
  });
  return { ...outcome, result: recolour(outcome.result), surface: recolour(outcome.surface) };
}
