import { useCallback, useRef, useState } from 'react';
import type { Progress, TaskListener } from '../../analysis/pipeline/context';
import { formatPercentage } from '../../base/format';
import type { Notice } from '../../base/notice';

export interface Saving {
  /** The name of the file that is being written. */
  name: string | null;
  statusText: string;
  /** The notices of the last file that was saved. */
  notices: Notice[];
  start(name: string, save: (listener: TaskListener) => Promise<Notice[]>): void;
  cancel(): void;
}

interface Task {
  name: string;
  progress?: Progress;
}

function describeTask({ name, progress }: Task): string {
  if (!progress) return `Writing ${name}…`;
  const progressText =
    progress.fraction === undefined ? '' : `, ${formatPercentage(Math.round(100 * progress.fraction) / 100)}`;
  return `Writing ${name}: ${progress.label}${progressText}.`;
}

/** Writes files one at a time. Writing continues if the dialog is closed. */
export function useSaving(onError: (error: unknown) => void): Saving {
  const [task, setTask] = useState<Task | null>(null);
  const [notices, setNotices] = useState<Notice[]>([]);
  const queue = useRef({ last: Promise.resolve(), controller: new AbortController() });

  function start(name: string, save: (listener: TaskListener) => Promise<Notice[]>): void {
    const { signal } = queue.current.controller;
    const onProgress = (progress: Progress): void =>
      setTask((current) => current && { ...current, progress });
    queue.current.last = queue.current.last.then(async () => {
      if (signal.aborted) return;
      setTask({ name });
      setNotices([]);
      await save({ signal, onProgress }).then(setNotices, (error) => signal.aborted || onError(error));
      setTask(null);
    });
  }

  const cancel = useCallback((): void => {
    queue.current.controller.abort();
    queue.current.controller = new AbortController();
  }, []);

  return { name: task?.name ?? null, statusText: task ? describeTask(task) : '', notices, start, cancel };
}
