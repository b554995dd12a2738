/** Serialises a value for a JSON file or standard output: indented by two spaces, with a trailing newline. */
export function formatJson(value: unknown): string {
  return `${JSON.stringify(value, null, 2)}\n`;
}
