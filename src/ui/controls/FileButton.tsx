import { useRef, type ChangeEvent, type ReactElement, type ReactNode } from 'react';

interface Props {
  className?: string;
  title?: string;
  children: ReactNode;
  onFiles(files: File[]): unknown;
}

/** Accepts any file, because formats are detected from contents, and several at once, for a shapefile. */
export function FileButton({ className, title, children, onFiles }: Props): ReactElement {
  const input = useRef<HTMLInputElement>(null);

  function onChange({ target }: ChangeEvent<HTMLInputElement>): void {
    if (target.files?.length) onFiles([...target.files]);
    // Otherwise, choosing the same file again would fire no change event.
    target.value = '';
  }

  return (
    <>
      <button className={className} title={title} onClick={() => input.current!.click()}>
        {children}
      </button>
      <input ref={input} type="file" multiple hidden onChange={onChange} />
    </>
  );
}
