// Lays out blocks of marks.
import { createNamedGroup, translateMarks, type Block } from './marks';

export const EMPTY_BLOCK: Block = { marks: [], width: 0, height: 0 };

export function isEmpty({ height }: Block): boolean {
  return height === 0;
}

export function toNamedLayer(name: string, block: Block): Block {
  return isEmpty(block) ? block : { ...block, marks: [createNamedGroup(name, block.marks)] };
}

/** Empty blocks take no gap. */
export function stackVertically(blocks: Block[], gap: number): Block {
  return blocks
    .filter((block) => !isEmpty(block))
    .reduce((above, block) => {
      const top = isEmpty(above) ? 0 : above.height + gap;
      return {
        marks: [...above.marks, translateMarks(block.marks, 0, top)],
        width: Math.max(above.width, block.width),
        height: top + block.height,
      };
    }, EMPTY_BLOCK);
}

/** The blocks are aligned at the top. */
export function stackHorizontally(blocks: Block[], gap: number): Block {
  return blocks
    .filter((block) => !isEmpty(block))
    .reduce((before, block) => {
      const left = isEmpty(before) ? 0 : before.width + gap;
      return {
        marks: [...before.marks, translateMarks(block.marks, left, 0)],
        width: left + block.width,
        height: Math.max(before.height, block.height),
      };
    }, EMPTY_BLOCK);
}

/** Stacks the blocks horizontally, and wraps them onto as many lines as `width` needs. */
export function flowBlocks(blocks: Block[], width: number, gap: number, lineGap: number): Block {
  const lines: Block[][] = [];
  for (const block of blocks.filter((block) => !isEmpty(block))) {
    const fits = lines.length > 0 && stackHorizontally([...lines.at(-1)!, block], gap).width <= width;
    if (fits) lines.at(-1)!.push(block);
    else lines.push([block]);
  }
  return stackVertically(
    lines.map((line) => stackHorizontally(line, gap)),
    lineGap,
  );
}

export function chunkItems<Item>(items: Item[], columnCount: number): Item[][] {
  return Array.from({ length: Math.ceil(items.length / columnCount) }, (_, i) =>
    items.slice(i * columnCount, (i + 1) * columnCount),
  );
}

export function arrangeInGrid(blocks: Block[], columnCount: number, gap: number): Block {
  return stackVertically(
    chunkItems(blocks, columnCount).map((line) => stackHorizontally(line, gap)),
    gap,
  );
}
