/** Invalid user input. The message names the cause and the remedy, and is shown verbatim. */
export class InputError extends Error {
  override name = 'InputError';

  /** `commandLineHint` names the flags that correct the error. The page shows `message` alone. */
  constructor(
    message: string,
    readonly commandLineHint?: string,
  ) {
    super(message);
  }
}

/** The message of an InputError, followed by its command-line hint if it has one. */
export function formatForCommandLine({ message, commandLineHint }: InputError): string {
  return commandLineHint ? `${message} ${commandLineHint}` : message;
}

/** The data exceed a model's size limit under these settings. The pipeline appends a model that accepts them. */
export class ModelLimitError extends InputError {}

/** The work was cancelled, or a newer request replaced it. */
export class Cancelled extends Error {
  override name = 'Cancelled';
}

/** The GPU cannot give an accurate answer. The work is then repeated on the CPU. */
export class GpuFailure extends Error {
  override name = 'GpuFailure';
}

/** Tests an error's class by its `name`, which survives transfer between workers where `instanceof` does not. */
export function isError<ErrorType extends Error>(
  error: unknown,
  errorClass: new (...args: never[]) => ErrorType,
): error is ErrorType {
  return error instanceof Error && error.name === new errorClass().name;
}

export const MODULE_LOAD_MESSAGE =
  'A part of Isopleth could not be loaded, because the app was updated or its host is unreachable. Reload the page.';
/** Matches the messages for a failed dynamic import in Chromium and Firefox, in Safari, and in Vite. */
const FAILED_IMPORT_PATTERN =
  /dynamically imported module|Importing a module script failed|Unable to preload CSS/;

/** The message of any thrown value. A failed dynamic import gives MODULE_LOAD_MESSAGE. */
export function getErrorMessage(error: unknown): string {
  const message = error instanceof Error ? error.message : String(error);
  return FAILED_IMPORT_PATTERN.test(message) ? MODULE_LOAD_MESSAGE : message;
}
