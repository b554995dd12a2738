import type { ReactNode } from 'react';
import type { Field } from '../../models/result';
import type { TabProps } from '../drawer/tab';

export interface ViewProps extends TabProps {
  /** Undefined while it is being fetched. */
  field: Field | undefined;
  /** The controls that both views have. */
  children: ReactNode;
}
