export const MAX_FRAMES = 400;

/** Every step or, past the limit of frames, every second, third and so on, counted back from the last. */
export function listAnimatedSteps(stepCount: number): number[] {
  const stride = Math.ceil(stepCount / MAX_FRAMES);
  return Array.from(
    { length: Math.ceil(stepCount / stride) },
    (_, i) => ((stepCount - 1) % stride) + i * stride,
  );
}
