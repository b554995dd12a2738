// Progress and notices on standard error.
import type { Progress } from '../analysis/pipeline/context';
import { formatNotice, type Notice } from '../base/notice';

const MILLISECONDS_BETWEEN_REPORTS = 2000;

export function createProgressReporter(): (progress: Progress) => void {
  let lastReport = performance.now();
  return ({ label, fraction }) => {
    if (performance.now() - lastReport < MILLISECONDS_BETWEEN_REPORTS) return;
    lastReport = performance.now();
    process.stderr.write(`${label}${fraction === undefined ? '' : `: ${Math.round(100 * fraction)}%`}\n`);
  };
}

export function printNotices(notices: Notice[]): void {
  for (const notice of notices)
    process.stderr.write(`${notice.level === 'info' ? 'Note' : 'Warning'}: ${formatNotice(notice)}\n`);
}
