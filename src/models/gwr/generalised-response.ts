// Validates the response and the offset of a Poisson or logistic fit.
import { InputError } from '../../base/errors';
import { formatRowList, quote } from '../../base/format';
import { createWarningNotice, type Notice } from '../../base/notice';
import { findIndicesWhere } from '../../numeric/matrix';
import type { ModelData, Variable } from '../contract';
import type { LinkName } from './deviance';

export function checkResponse({ response, offset, sourceRows }: ModelData, link: LinkName): Notice[] {
  const findRows = ({ values }: Variable, predicate: (value: number) => boolean): number[] =>
    findIndicesWhere(values.length, (i) => predicate(values[i])).map((i) => sourceRows[i]);
  const name = quote(response.name);
  const invalid = findRows(
    response,
    link === 'logistic' ? (value) => value !== 0 && value !== 1 : (value) => value < 0,
  );
  if (invalid.length > 0) {
    const requirement = link === 'logistic' ? '0 or 1' : 'a count, which cannot be negative';
    throw new InputError(
      `A ${link} response must be ${requirement}, but ${name} is not in ${formatRowList(invalid)}. Recode it, or choose another family.`,
    );
  }
  const unexposed = offset ? findRows(offset, (value) => value <= 0) : [];
  if (unexposed.length > 0) {
    throw new InputError(
      `The offset ${quote(offset!.name)} must be positive, but is not in ${formatRowList(unexposed)}. Give the expected count itself, not its logarithm.`,
    );
  }
  const fractional = findRows(response, (value) => !Number.isInteger(value));
  if (fractional.length === 0) return [];
  return [
    createWarningNotice(
      `Is ${name} a count? It is not a whole number in ${formatRowList(fractional)}. For a rate, give the count and put the population in the offset.`,
    ),
  ];
}
