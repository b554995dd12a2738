/** Commits the text being typed. Fields write their draft to the recipe on blur, synchronously. */
export function commitFocusedField(): void {
  const field = document.activeElement;
  if (!(field instanceof HTMLInputElement) || field.type !== 'text') return;
  field.blur();
  field.focus();
}
