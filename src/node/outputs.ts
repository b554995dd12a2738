// Collects a command's output files and notices.
import type { ExportedFile } from '../analysis/exports/job';
import { getErrorMessage } from '../base/errors';
import { formatList } from '../base/format';
import { createWarningNotice, type Notice } from '../base/notice';

export class Outputs {
  readonly files: Record<string, string | Blob> = {};
  /** The names of the files that could not be made, by the cause. */
  private readonly failures = new Map<string, string[]>();

  constructor(private readonly reported: Notice[]) {}

  get notices(): Notice[] {
    return [...this.reported, ...this.failureNotices];
  }

  /** One warning for each cause of failure. */
  get failureNotices(): Notice[] {
    return [...this.failures].map(([cause, names]) =>
      createWarningNotice(
        `${formatList(names)} ${names.length === 1 ? 'was' : 'were'} not written. ${cause}`,
      ),
    );
  }

  /** Skips duplicate messages, since several formats of one export give the same notices. */
  addNotices(notices: Notice[]): void {
    for (const notice of notices)
      if (!this.reported.some(({ message }) => message === notice.message)) this.reported.push(notice);
  }

  add(name: string, { blob, notices }: ExportedFile): void {
    this.files[name] = blob;
    this.addNotices(notices);
  }

  recordFailure(name: string, cause: string): void {
    this.failures.set(cause, [...(this.failures.get(cause) ?? []), name]);
  }

  /** Adds the file, or records why `write` failed. The other files are unaffected. */
  async tryAdd(name: string, write: () => Promise<ExportedFile>): Promise<void> {
    try {
      this.add(name, await write());
    } catch (error) {
      this.recordFailure(name, getErrorMessage(error));
    }
  }
}
