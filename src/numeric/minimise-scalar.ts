export const GOLDEN_SECTION_FRACTION = (3 - Math.sqrt(5)) / 2;

interface Trial {
  at: number;
  value: number;
}

/** The step from `best` to the vertex of the parabola through three trials; not finite if there is none. */
function computeParabolicStep(best: Trial, second: Trial, third: Trial): number {
  const towardsSecond = (best.at - second.at) * (best.value - third.value);
  const towardsThird = (best.at - third.at) * (best.value - second.value);
  const numerator = (best.at - third.at) * towardsThird - (best.at - second.at) * towardsSecond;
  return numerator / (2 * (towardsSecond - towardsThird));
}

/**
 * A local minimum on [low, high] to within `tolerance`, by the method of Brent (1973): parabolic steps
 * while they shrink, and golden-section steps otherwise. The objective may be Infinity where undefined.
 */
export async function minimiseScalar(
  objective: (x: number) => number | Promise<number>,
  { low, start, high, tolerance }: { low: number; start: number; high: number; tolerance: number },
): Promise<Trial> {
  let best: Trial = { at: start, value: await objective(start) };
  let [second, third] = [best, best];
  let [step, previousStep] = [0, 0];
  const minStep = tolerance / 2;

  while (Math.max(best.at - low, high - best.at) > tolerance) {
    const widerInterval = best.at < (low + high) / 2 ? high - best.at : low - best.at;
    const proposal = computeParabolicStep(best, second, third);
    const isInside = best.at + proposal > low + minStep && best.at + proposal < high - minStep;
    if (isInside && Math.abs(proposal) < Math.abs(previousStep) / 2) [previousStep, step] = [step, proposal];
    else [previousStep, step] = [widerInterval, GOLDEN_SECTION_FRACTION * widerInterval];

    const x = best.at + (Math.abs(step) >= minStep ? step : Math.sign(widerInterval) * minStep);
    const trial = { at: x, value: await objective(x) };
    if (trial.value < best.value) {
      if (x < best.at) high = best.at;
      else low = best.at;
      [best, second, third] = [trial, best, second];
    } else {
      if (x < best.at) low = x;
      else high = x;
      if (trial.value <= second.value || second === best) [second, third] = [trial, second];
      else if (trial.value <= third.value || third === best || third === second) third = trial;
    }
  }
  return best;
}
