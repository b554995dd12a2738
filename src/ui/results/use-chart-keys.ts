// A crosshair for the charts that can be brushed or picked from. Positions are pixels within the chart.
import { useState, type HTMLAttributes, type KeyboardEvent, type RefObject } from 'react';
import type { Position } from '../../geo/polygon';
import { clamp } from '../../numeric/statistics';
import { getArrowStep } from '../controls/arrow-keys';

type Box = Record<'x' | 'y', [number, number]>;
type PickTarget = { element: Element; position: Position };

const HELP = {
  pick: 'Click a fit to use it, or reach it with the arrow keys and press Enter',
  span: 'Drag to select rows, or move with the arrow keys and press Enter at each end',
  box: 'Drag to select rows, or move with the arrow keys and press Enter at two corners',
};
/** The weight of a target's distance from the arrow's line, relative to its distance along it. */
const PERPENDICULAR_WEIGHT = 3;

function listPickTargets(chart: HTMLElement): PickTarget[] {
  const { left, top } = chart.getBoundingClientRect();
  return Array.from(chart.querySelectorAll('[data-pick]'), (element) => {
    const { x, y, width, height } = element.getBoundingClientRect();
    return { element, position: [x + width / 2 - left, y + height / 2 - top] };
  });
}

/** Returns the target nearest to `from`. With `step`, only targets in that direction are considered. */
function findNearestTarget(chart: HTMLElement, from: Position, step?: Position): PickTarget | undefined {
  const [east, south] = step?.map(Math.sign) ?? [0, 0];
  const scored = listPickTargets(chart).flatMap((pick) => {
    const [x, y] = [pick.position[0] - from[0], pick.position[1] - from[1]];
    const [parallelDistance, perpendicularDistance] = [x * east + y * south, Math.abs(x * south - y * east)];
    if (!step) return [{ pick, cost: Math.hypot(x, y) }];
    return parallelDistance > 0.5
      ? [{ pick, cost: parallelDistance + PERPENDICULAR_WEIGHT * perpendicularDistance }]
      : [];
  });
  return scored.sort((a, b) => a.cost - b.cost)[0]?.pick;
}

export function useChartKeys(
  container: RefObject<HTMLElement | null>,
  mode: keyof typeof HELP | undefined,
  onBrush: (box: Box) => void,
): { position: Position | null; box: Box | null; props?: HTMLAttributes<HTMLElement> } {
  const [position, setPosition] = useState<Position | null>(null);
  const [box, setBox] = useState<Box | null>(null);
  if (!mode) return { position: null, box: null };

  function getStartPosition(): Position {
    const centre: Position = [container.current!.clientWidth / 2, container.current!.clientHeight / 2];
    return findNearestTarget(container.current!, centre)?.position ?? centre;
  }

  function moveCrosshair(from: Position, step: Position): void {
    const chart = container.current!;
    if (mode === 'pick') return setPosition(findNearestTarget(chart, from, step)?.position ?? from);
    const x = clamp(from[0] + step[0], 0, chart.clientWidth);
    const y = clamp(from[1] + step[1], 0, chart.clientHeight);
    setPosition([x, y]);
    if (box) setBox({ x: [box.x[0], x], y: mode === 'span' ? box.y : [box.y[0], y] });
  }

  function handleEnter([x, y]: Position): void {
    if (mode === 'pick')
      return void findNearestTarget(container.current!, [x, y])?.element.dispatchEvent(
        new MouseEvent('click'),
      );
    if (box) onBrush(box);
    setBox(box ? null : { x: [x, x], y: mode === 'span' ? [0, container.current!.clientHeight] : [y, y] });
  }

  function onKeyDown(event: KeyboardEvent): void {
    const step = getArrowStep(event);
    if (step) moveCrosshair(position ?? getStartPosition(), step);
    else if (event.key === 'Enter') handleEnter(position ?? getStartPosition());
    else if (event.key === 'Escape') setBox(null);
    else return;
    event.preventDefault();
  }

  const props: HTMLAttributes<HTMLElement> = {
    role: 'application',
    tabIndex: 0,
    title: HELP[mode],
    onKeyDown,
    onFocus: ({ currentTarget }) =>
      currentTarget.matches(':focus-visible') && setPosition(getStartPosition()),
    onBlur() {
      setPosition(null);
      setBox(null);
    },
  };
  return { position, box, props };
}
