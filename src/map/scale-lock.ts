// What a locked colour scale was fixed for. It colours no other quantity.
import type { ScaleRule } from '../analysis/recipe/style';
import { describeScaledVariable, type Quantity } from '../models/quantity';
import { INTERCEPT } from '../models/shared/design';

export type LockSubject = Pick<ScaleRule, 'subject' | 'quantityScale'>;

/** `subject` reads as "zinc", "log zinc" or "price per area". A quantity with no variable is named by the `response`. */
export function describeLockSubject(quantity: Quantity, response: string | undefined): LockSubject {
  const { variable, offset, scale, term, unit } = quantity;
  const quantityScale = scale === 'identity' && offset !== undefined ? 'rate' : scale;
  if (variable === undefined)
    return { subject: response && (unit ? `${response}, ${unit}` : response), quantityScale };
  if (scale === 'standardised' || term?.scale === 'standardised')
    return { subject: `${variable}, standardised`, quantityScale };
  const outcome = scale === 'identity' ? variable : describeScaledVariable(quantity);
  const isSlope = term && term.name !== INTERCEPT;
  return {
    subject: isSlope ? `${outcome} per ${term.scale === 'log' ? 'log ' : ''}${term.name}` : outcome,
    quantityScale,
  };
}

/**
 * A stored rule with no `quantityScale` names a quantity on a link scale by its response alone, or as "the logarithm of
 * cases per income", and does not tell a rate from a count.
 */
export function isLockedForAnother(rule: ScaleRule, quantity: Quantity, current: LockSubject): boolean {
  const { subject, quantityScale } = rule;
  if (subject === undefined) return false;
  if (quantityScale !== undefined)
    return subject !== current.subject || quantityScale !== current.quantityScale;
  const stripLink = (text = ''): string => text.replace(/^(the )?log(arithm of| rate of| odds of)? /, '');
  const isOnLinkScale = quantity.scale === 'logit' || (quantity.scale === 'log' && !/^log /.test(subject));
  return isOnLinkScale ? stripLink(subject) !== stripLink(current.subject) : subject !== current.subject;
}
