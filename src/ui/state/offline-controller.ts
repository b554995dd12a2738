// Installs, updates and removes the offline copy of the app. Nothing is fetched for it until the user requests it.
import { getCacheName, type OfflineProgress, type OfflineRequest } from '../../../workers/offline-protocol';
import { MODULE_LOAD_MESSAGE, getErrorMessage } from '../../base/errors';
import type { AutosaveController } from './autosave-controller';
import {
  closeDialog,
  getState,
  offerReload,
  setOfflineProgress,
  setOfflineStatus,
  showAlert,
  useStore,
} from './store';

const SCOPE = new URL('./', location.href).href;

function postRequest(worker: ServiceWorker | null, request: OfflineRequest): void {
  worker?.postMessage(request);
}

function reportInstallFailure(cause: string): void {
  setOfflineStatus('none');
  showAlert(
    `Isopleth could not be kept offline (${cause}). Check the connection and the free space, and try again.`,
  );
}

/** A failed update leaves the installed version intact, and is retried at the next check. */
function observeInstallation({ installing: worker, active }: ServiceWorkerRegistration): void {
  worker?.addEventListener('statechange', () => {
    if (active && worker.state === 'installed') offerReload('new-version');
    if (!active && worker.state === 'activated') setOfflineStatus('installed');
    if (!active && worker.state === 'redundant' && getState().offlineStatus === 'fetching')
      reportInstallFailure('a file could not be fetched or stored, or was not the one that was built');
  });
}

function observeLoadFailures(): void {
  const offer = (): void => offerReload(getState().reloadReason ?? 'missing-part');
  addEventListener('vite:preloadError', () => {
    // An open dialog would cover the offer or, if its own chunk is missing, unmount the workspace.
    closeDialog();
    offer();
  });
  // A chunk that fails to load in a worker is reported as an error message.
  useStore.subscribe(({ alert, status }, previous) => {
    if (alert !== previous.alert && alert?.includes(MODULE_LOAD_MESSAGE)) offer();
    if (
      status !== previous.status &&
      status.kind === 'failed' &&
      status.message.includes(MODULE_LOAD_MESSAGE)
    )
      offer();
  });
}

export class OfflineController {
  private registration?: ServiceWorkerRegistration;

  constructor(private readonly autosave: AutosaveController) {}

  async start(): Promise<void> {
    observeLoadFailures();
    // Service workers are absent over plain HTTP, and rejected where the browser blocks the site's storage.
    const container = navigator.serviceWorker as ServiceWorkerContainer | undefined;
    const registration = await container?.getRegistration().catch(() => null);
    if (!container || registration === null || import.meta.env.DEV) return;
    setOfflineStatus('none');
    container.onmessage = ({ data }: MessageEvent<OfflineProgress>) => setOfflineProgress(data.fraction);
    if (registration?.scope === SCOPE) {
      this.observeRegistration(registration);
      postRequest(container.controller, 'tidy');
    }
    document.addEventListener('visibilitychange', () => this.checkForUpdate());
    addEventListener('online', () => this.checkForUpdate());
    addEventListener('appinstalled', () => void this.install());
    if (matchMedia('(display-mode: standalone)').matches) await this.install();
  }

  async install(): Promise<void> {
    if (getState().offlineStatus !== 'none') return;
    setOfflineProgress(0);
    setOfflineStatus('fetching');
    try {
      const existing = await navigator.serviceWorker.getRegistration();
      // A new URL makes the browser reinstall a worker that was just removed, instead of reviving it without its files.
      const scriptUrl = `service-worker.js?${Date.now()}`;
      this.observeRegistration(
        existing?.scope === SCOPE ? existing : await navigator.serviceWorker.register(scriptUrl),
      );
    } catch (error) {
      reportInstallFailure(getErrorMessage(error));
    }
  }

  async uninstall(): Promise<void> {
    await this.registration?.unregister();
    await caches.delete(getCacheName(SCOPE));
    this.registration = undefined;
    setOfflineStatus('none');
    offerReload(null);
  }

  /** Reloads into the newest version, provided that the open project is saved in the browser or in a file. */
  async reloadPage(): Promise<void> {
    const isAutosaved = await this.autosave.flush();
    const { history, savedToFile } = getState();
    if (!isAutosaved && history.present !== savedToFile)
      return showAlert(
        'The page was not reloaded, because this browser is not keeping your work. Use Save first.',
      );
    await this.activateWaitingWorker();
    location.reload();
  }

  private observeRegistration(registration: ServiceWorkerRegistration): void {
    this.registration = registration;
    setOfflineStatus(registration.active ? 'installed' : 'fetching');
    if (registration.active && registration.waiting) offerReload('new-version');
    observeInstallation(registration);
    registration.addEventListener('updatefound', () => observeInstallation(registration));
  }

  private async activateWaitingWorker(): Promise<void> {
    const worker = this.registration?.waiting;
    if (!worker) return;
    await new Promise((resolve) => {
      worker.addEventListener('statechange', resolve);
      postRequest(worker, 'take-over');
    });
  }

  private checkForUpdate(): void {
    // The update fails whenever the host is unreachable, which is expected.
    if (!document.hidden) this.registration?.update().catch(() => {});
  }
}
