// Measures the memory of the page and all its workers after garbage collection, through the DevTools protocol.
import { EventEmitter } from 'node:events';

/** Playwright gives no protocol session for a worker, so its messages go through its parent's. */
function createChildSession(parent, sessionId) {
  const session = new EventEmitter();
  let lastId = 0;
  parent.on('Target.receivedMessageFromTarget', (event) => {
    if (event.sessionId !== sessionId) return;
    const { id, method, params, result, error } = JSON.parse(event.message);
    session.emit(method ?? `reply ${id}`, params ?? result, error);
  });
  session.send = (method, params) =>
    new Promise((resolve, reject) => {
      const id = ++lastId;
      session.once(`reply ${id}`, (result, error) =>
        error ? reject(Error(error.message)) : resolve(result),
      );
      const message = JSON.stringify({ id, method, params });
      parent.send('Target.sendMessageToTarget', { sessionId, message }).catch(reject);
    });
  return session;
}

async function listWorkerSessions(parent) {
  const children = [];
  parent.on('Target.attachedToTarget', ({ sessionId, targetInfo }) => {
    if (targetInfo.type === 'worker') children.push(createChildSession(parent, sessionId));
  });
  await parent.send('Target.setAutoAttach', { autoAttach: true, waitForDebuggerOnStart: false });
  return [...children, ...(await Promise.all(children.map(listWorkerSessions))).flat()];
}

async function measureWasmBytes(session) {
  const { result } = await session.send('Runtime.evaluate', { expression: 'WebAssembly.Memory.prototype' });
  const { objects } = await session.send('Runtime.queryObjects', { prototypeObjectId: result.objectId });
  const total = await session.send('Runtime.callFunctionOn', {
    objectId: objects.objectId,
    functionDeclaration:
      'function () { return this.reduce((sum, { buffer }) => sum + buffer.byteLength, 0) }',
  });
  return total.result.value;
}

/** Typed arrays lie outside the heap proper, and are counted with it. */
async function measureHeapBytes(session) {
  await session.send('HeapProfiler.collectGarbage');
  const { usedSize, backingStorageSize } = await session.send('Runtime.getHeapUsage');
  return usedSize + backingStorageSize;
}

async function sumMegabytes(sessions, measure) {
  const byteCounts = await Promise.all(sessions.map(measure));
  return Math.round(byteCounts.reduce((sum, bytes) => sum + bytes, 0) / 1e5) / 10;
}

export async function measureMemory(page) {
  const session = await page.context().newCDPSession(page);
  const workers = await listWorkerSessions(session);
  const heaps = {
    pageMegabytes: await sumMegabytes([session], measureHeapBytes),
    workerMegabytes: await sumMegabytes(workers, measureHeapBytes),
    wasmMegabytes: await sumMegabytes(workers, measureWasmBytes),
  };
  const { nodes, jsEventListeners } = await session.send('Memory.getDOMCounters');
  await session.detach();
  return { ...heaps, workers: workers.length, nodes, listeners: jsEventListeners };
}
