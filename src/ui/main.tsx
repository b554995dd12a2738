import '@fontsource-variable/inter/wght.css';
import { createRoot } from 'react-dom/client';
import { App } from './App';
import { ReloadOffer } from './offline/ReloadOffer';
import { controller } from './state/controller';
import { resumeTabWork } from './state/open';
import './styles/base.css';
import './styles/controls.css';
import './styles/welcome.css';
import './styles/workspace.css';

controller.start();
resumeTabWork();
createRoot(document.getElementById('root')!).render(
  <>
    <App />
    <ReloadOffer />
  </>,
);
// The workers' scripts are larger than the page's, so they load at the first interaction.
const INTERACTION_EVENTS = ['pointermove', 'pointerdown', 'keydown', 'dragenter'];
for (const type of INTERACTION_EVENTS)
  addEventListener(type, () => controller.client.warmUp(), { once: true });
