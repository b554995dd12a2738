const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

/**
 * Escapes text for HTML or XML content and double-quoted attributes. Control characters, which XML forbids, become
 * U+FFFD.
 */
export function escapeMarkup(text: string): string {
  return text
    .replace(/[&<>"]/g, (character) => ENTITIES[character])
    .replace(/(?![\t\n\r])\p{Cc}/gu, '\uFFFD');
}
