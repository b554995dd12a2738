import { expose } from 'comlink';
import { holdLivenessLock } from './browser-lifetime';
import { ComputeApi } from './compute';

expose(new ComputeApi());
holdLivenessLock();
