import type { ReactElement } from 'react';

/** A histogram with no axes, as wide as its container. */
export function Bars({ counts, height }: { counts: number[]; height: number }): ReactElement {
  const maxCount = Math.max(...counts);
  // A non-empty bin is always visible.
  const fractions = counts.map((count) => (count > 0 ? Math.max(count / maxCount, 1.2 / height) : 0));
  return (
    <svg
      className="bars"
      height={height}
      viewBox={`0 0 ${counts.length} 1`}
      preserveAspectRatio="none"
      aria-hidden
    >
      {fractions.map((fraction, bin) => (
        <rect key={bin} x={bin} y={1 - fraction} width={0.88} height={fraction} />
      ))}
    </svg>
  );
}
