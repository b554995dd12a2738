import { expect, test } from 'vitest';
import { analyse, simulate } from '../../../test/analyse.js';
import { writeSummary } from './outputs';
import { createColumnKeys } from './summary-keys';

test('each header gets a distinct key that names it', () => {
  const keyByHeader = {
    'Lower 95': 'lower_95',
    '2.5%': '2_5_',
    'Period (days)': 'period_days_',
    'Length: 温度': 'length_温度',
    'Length: ύψος': 'length_ύψος',
    'Length: a-b': 'length_a_b',
    'Length: a b': 'length_a_b_2',
    Ω: 'omega',
    '%': 'column_9',
  };
  expect(createColumnKeys(Object.keys(keyByHeader))).toEqual(Object.values(keyByHeader));
});

test('the summary of gsvcm names its penalties', async () => {
  const { analysis } = await analyse(simulate(150), { model: 'gsvcm', predictors: ['a'] });
  const [term] = JSON.parse(writeSummary(analysis, [], 0)).tables.terms;
  expect(Object.keys(term).slice(0, 4)).toEqual(['term', 'edf', 'lambda', 'lambda_in_the_data_s_units']);
});
