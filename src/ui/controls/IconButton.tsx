import type { LucideIcon } from 'lucide-react';
import type { ButtonHTMLAttributes, ReactElement } from 'react';

interface Props extends ButtonHTMLAttributes<HTMLButtonElement> {
  label: string;
  /** The help line, which says more than the label. */
  title: string;
  icon: LucideIcon;
}

export function IconButton({ label, icon: Icon, ...rest }: Props): ReactElement {
  return (
    <button className="icon" aria-label={label} {...rest}>
      <Icon size={16} />
    </button>
  );
}
