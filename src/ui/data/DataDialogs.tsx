import type { ReactElement } from 'react';
import type { DataView } from '../../analysis/views/data-view';
import { useStore } from '../state/store';
import { ColumnDialog } from './ColumnDialog';
import { CrsDialog } from './CrsDialog';
import { DeriveDialog } from './DeriveDialog';
import { JoinDialog } from './JoinDialog';
import { ReshapeDialog } from './ReshapeDialog';

export function DataDialogs({ data }: { data: DataView }): ReactElement | null {
  const dialog = useStore((state) => state.dialog);
  switch (dialog?.kind) {
    case 'crs':
      return data.location && <CrsDialog location={data.location} />;
    case 'join':
      return <JoinDialog data={data} other={dialog.other} />;
    case 'derive':
      return <DeriveDialog data={data} />;
    case 'reshape':
      return <ReshapeDialog data={data} />;
    case 'column':
      return <ColumnDialog data={data} name={dialog.name} />;
    default:
      return null;
  }
}
