/** Only ASCII letters are folded, as SQLite and GDAL fold them. */
const foldCase = (name: string): string => name.replace(/[A-Z]/g, (letter) => letter.toLowerCase());

/**
 * Appends _2, _3, … to each name that differs only by case from another or from a reserved one. Names for which
 * `hasPriority` is true are assigned first.
 */
export function deduplicateIgnoringCase(
  names: string[],
  reserved: string[] = [],
  hasPriority: (index: number) => boolean = () => false,
): string[] {
  const [taken, requested] = [new Set(reserved.map(foldCase)), new Set(names.map(foldCase))];
  const distinct = [...names];
  for (const i of [...names.keys()].sort((a, b) => Number(hasPriority(b)) - Number(hasPriority(a)))) {
    const isFree = (name: string): boolean =>
      !taken.has(foldCase(name)) && (name === names[i] || !requested.has(foldCase(name)));
    for (let copy = 2; !isFree(distinct[i]); copy++) distinct[i] = `${names[i]}_${copy}`;
    taken.add(foldCase(distinct[i]));
  }
  return distinct;
}
