// The page's one controller. The store holds what is rendered; this holds the requests, timers, caches and connections.
import { AnalysisClient } from '../../../workers/client';
import { AutosaveController } from './autosave-controller';
import { FitController } from './fit-controller';
import { JobController } from './job-controller';
import { OfflineController } from './offline-controller';
import { OpenController } from './open-controller';
import { ResourceCache } from './resource-cache';
import { useStore } from './store';
import { BROWSER_CLOCK } from './system-clock';
import { TimeController } from './time-controller';
import { WorkStore } from './work-store';

class PageController {
  readonly client = new AnalysisClient();
  readonly resources = new ResourceCache();
  readonly workStore = new WorkStore();
  readonly opener = new OpenController();
  readonly jobs = new JobController();
  readonly fit = new FitController(useStore, this.client, BROWSER_CLOCK);
  readonly time = new TimeController(this.client, BROWSER_CLOCK);
  readonly autosave = new AutosaveController(this.workStore, this.fit, BROWSER_CLOCK);
  readonly offline = new OfflineController(this.autosave);

  /** Subscribes the controllers to the store and to the browser's events. */
  start(): void {
    this.fit.start();
    this.time.start();
    this.autosave.start();
    this.jobs.start();
    void this.offline.start();
  }
}

export const controller = new PageController();
