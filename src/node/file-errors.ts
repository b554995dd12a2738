import { getErrorMessage } from '../base/errors';

const MESSAGES_BY_CODE: Record<string, string> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a directory',
  ENOTDIR: 'part of the path is a file',
  EEXIST: 'a file has that name',
  EACCES: 'permission is denied',
  ENOSPC: 'the disk is full',
};

/** Why the file system refused, in plain words. */
export function describeFileError(error: unknown): string {
  return MESSAGES_BY_CODE[(error as NodeJS.ErrnoException).code ?? ''] ?? getErrorMessage(error);
}
