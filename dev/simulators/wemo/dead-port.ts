import { once } from 'node:events';
import { connect } from 'node:net';
import { Worker } from 'node:worker_threads';

/** The thread listens and then sleeps, so nothing is accepted. */
const LISTENER = `
  const { parentPort, workerData } = require('node:worker_threads');
  require('node:net').createServer().listen({ ...workerData, backlog: 1 }, () => {
    parentPort.postMessage('listening');
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
  });`;

/** Makes a port ignore connections without refusing them, as Linux does once a listener's backlog is full. */
export async function deadenPort(host: string, port: number): Promise<() => Promise<unknown>> {
  const worker = new Worker(LISTENER, { eval: true, workerData: { host, port }, execArgv: [] });
  await once(worker, 'message');
  const fillers = [connect(port, host), connect(port, host)];
  await Promise.all(fillers.map((socket) => once(socket, 'connect')));
  return () => {
    for (const socket of fillers) socket.destroy();
    return worker.terminate();
  };
}
