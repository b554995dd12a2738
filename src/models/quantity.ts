// What a field's values measure. Titles, units, band metadata and the pairing of fields are derived from this.

/** The scale on which a column enters a quantity. "standardised" is in standard deviations of the column. */
export type QuantityScale = 'identity' | 'log' | 'logit' | 'standardised';

export interface Quantity {
  /** The column that is measured. Absent for a quantity of the model itself, such as a t value or a kernel radius. */
  variable?: string;
  /** For a rate: the column that `variable` is divided by. */
  offset?: string;
  scale: QuantityScale;
  /** For a regression coefficient and its uncertainty or test: the term that it multiplies, and that term's scale. */
  term?: { name: string; scale: QuantityScale };
  /** For a spatial gradient: the unit of length in its denominator. */
  perLength?: string;
  /** The unit of a quantity that has no `variable`, such as "m". */
  unit?: string;
  /** The predictors are held at their means, so the values are not estimates of `variable` at their locations. */
  isPartial?: boolean;
}

export const DIMENSIONLESS: Quantity = { scale: 'identity' };

/** The quantity of a column's values or, with `isLog`, of their natural logarithms. */
export function createQuantity(variable: string, isLog = false): Quantity {
  return { variable, scale: isLog ? 'log' : 'identity' };
}

export function createUnitQuantity(unit: string): Quantity {
  return { scale: 'identity', unit };
}

interface Column {
  name: string;
}

/** The quantity of a predicted response: a rate if the model has an offset and the targets have none. */
export function getResponseQuantity(
  data: { response: Column; offset?: Column },
  targets: { offset?: Column } = {},
): Quantity {
  const quantity = createQuantity(data.response.name);
  return data.offset && !targets.offset ? { ...quantity, offset: data.offset.name } : quantity;
}

function serialiseQuantity({ variable, offset, scale, term, perLength, unit, isPartial }: Quantity): string {
  return JSON.stringify([variable, offset, scale, term?.name, term?.scale, perLength, unit, !!isPartial]);
}

/** Only fields of the same quantity may be subtracted, or drawn on one colour scale as estimates of each other. */
export function isSameQuantity(first: Quantity, second: Quantity): boolean {
  return serialiseQuantity(first) === serialiseQuantity(second);
}

/** The variable with its offset, without the scale: "zinc", "cases per unit of population". */
export function describeVariable({ variable = '', offset }: Quantity): string {
  return offset === undefined ? variable : `${variable} per unit of ${offset}`;
}

/** The variable on its scale: "zinc", "log zinc", "log odds of infected". */
export function describeScaledVariable(quantity: Quantity): string {
  const { variable, offset, scale } = quantity;
  if (scale === 'logit') return `log odds of ${variable}`;
  if (scale === 'log') return offset === undefined ? `log ${variable}` : `log rate of ${variable}`;
  return `${scale === 'standardised' ? 'standardised ' : ''}${describeVariable(quantity)}`;
}
