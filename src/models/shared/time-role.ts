import type { Role } from '../contract';

export const TIME_ROLE: Role = {
  name: 'time',
  label: 'Time',
  help: 'Dates, or numbers such as years.',
  required: true,
};
