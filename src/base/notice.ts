/** One way to resolve an ambiguity in a file: a button on the page, and flags with their values on the command line. */
export interface Fix {
  label: string;
  flags: [flag: string, value: string][];
}

/** A message to the user about a file or a result. */
export interface Notice {
  level: 'info' | 'warning';
  message: string;
  /** A change of model or parameters that resolves the problem. The page offers it as a button. */
  remedy?: { label: string; model: string; parameters: Record<string, string> };
  fixes?: Fix[];
}

export function createInfoNotice(message: string, ...fixes: Fix[]): Notice {
  return { level: 'info', message, ...(fixes.length > 0 && { fixes }) };
}

export function createWarningNotice(message: string, ...fixes: Fix[]): Notice {
  return { ...createInfoNotice(message, ...fixes), level: 'warning' };
}

export function createFix(label: string, flag: string, value: string): Fix {
  return { label, flags: [[flag, value]] };
}

/** Quotes text, if necessary, as a single argument for a POSIX shell. */
export function quoteShellArgument(text: string): string {
  return /^[\w=.-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

function formatFlag([flag, value]: Fix['flags'][number]): string {
  if (value === '') return `--${flag}`;
  return `--${flag} ${quoteShellArgument(value)}`;
}

/** Formats the fix's label, followed by its flags as they are typed in a shell. */
export function formatFix({ label, flags }: Fix): string {
  return `${label}: ${flags.map(formatFlag).join(' ')}.`;
}

/** Formats a notice as plain text, with each fix as command-line flags. */
export function formatNotice({ message, fixes = [] }: Notice): string {
  return [message, ...fixes.map(formatFix)].join(' ');
}
