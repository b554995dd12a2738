/**
 * Runs in the page, and lists the controls that have no line of help. That is a line within the control's own group, or a
 * tip of three words or more that is not just its name.
 */
export function listControlsWithoutHelp(root) {
  const controlSelector =
    'button, input, select, textarea, summary, [role=slider], [role=application], [role=grid]';
  const groupSelector = '.control, .offer, .ramps, .repeat, .example, .crs-list label';
  const hasLine = (control) =>
    [...(control.closest(groupSelector)?.querySelectorAll('.help, small') ?? [])].some(
      (line) => line.textContent,
    );

  function hasTip(control) {
    const tip = control.closest('[title]')?.title ?? '';
    return tip.split(' ').length >= 3 && tip !== (control.ariaLabel ?? control.textContent.trim());
  }

  return [...root.querySelectorAll(controlSelector)]
    .filter((control) => !control.hidden && !hasTip(control) && !hasLine(control))
    .map((control) => control.outerHTML.slice(0, 160));
}
