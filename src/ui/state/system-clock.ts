export type TimerId = ReturnType<typeof setTimeout>;

/** The time source of the controllers, which tests replace. All times are in milliseconds. */
export interface SystemClock {
  now(): number;
  setTimeout(callback: () => void, delay: number): TimerId;
  clearTimeout(timer: TimerId | undefined): void;
  /** Records the interval from `startTime` until now, for the benchmarks and the browser's profiler. */
  recordTiming(name: string, startTime: number, detail?: object): void;
}

/** The browser retains performance entries until they are cleared. */
const MAX_TIMING_COUNT = 200;

export const BROWSER_CLOCK: SystemClock = {
  now: () => performance.now(),
  setTimeout: (callback, delay) => setTimeout(callback, delay),
  clearTimeout: (timer) => clearTimeout(timer),
  recordTiming(name, startTime, detail) {
    if (performance.getEntriesByName(name).length >= MAX_TIMING_COUNT) performance.clearMeasures(name);
    performance.measure(name, { start: startTime, detail });
  },
};
