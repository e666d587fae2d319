import { fork } from 'node:child_process';
import { once } from 'node:events';
import path from 'node:path';
import { eventually } from '../harness/wait.ts';
import { type Facts, leaves, shapeOf } from './facts.ts';
import { type Home, PATIENCE_MS } from './home.ts';

/** Every method refuses a list as invalid, which shows that it is served without running it. */
const NO_PARAMETERS = '[]';

interface Reply {
  id?: string;
  error?: { code: string };
}

/** The web remote's page, the methods that it offers, and what it shows of a device. */
export async function remoteFacts({ bridge, remotePort }: Home, methods: string[]): Promise<Facts> {
  const status = await bridge.control.call('remote.status', {});
  if (status.state !== 'on') throw new Error('The web remote is not on.');
  const origin = `http://127.0.0.1:${remotePort}`;
  const headers = { authorization: `Bearer ${status.token}`, 'content-type': 'application/json' };
  const post = async (method: string, body: string): Promise<Reply> => {
    const response = await fetch(`${origin}/api/${method}`, { method: 'POST', headers, body });
    return JSON.parse((await response.text()).trim().split('\n').at(-1) ?? '') as Reply;
  };
  const page = await fetch(`${origin}/?token=${status.token}`);
  await page.text();
  const facts: Facts = { 'GET /?token=': leaves([`${page.status} ${page.headers.get('content-type') ?? ''}`]) };
  for (const method of methods) {
    const reply = await post(method, NO_PARAMETERS);
    if (reply.error?.code === 'invalid') facts[`POST /api/${method}`] = {};
  }
  const command = JSON.stringify({ device: 'Plug as Light', state: { on: true } });
  return { ...facts, 'POST /api/devices.set': shapeOf(await post('devices.set', command)) };
}

/** The methods that the settings server answers, itself or through the control socket. */
export async function settingsServerFacts(root: string, { bridge }: Home, methods: string[]): Promise<Facts> {
  const env = { ...process.env, HOMEBRIDGE_STORAGE_PATH: bridge.storage };
  const server = fork(path.join(root, 'dist/homebridge-ui/server.js'), { env, execArgv: [], stdio: 'ignore' });
  try {
    await once(server, 'message', { signal: AbortSignal.timeout(PATIENCE_MS) });
    const replies: Reply[] = [];
    server.on('message', ({ payload }: { payload: { event?: string; data: Reply[] } }) => {
      if (payload.event === 'hearth') replies.push(...payload.data);
    });
    for (const method of methods) {
      const body = { id: method, type: 'call', method, text: NO_PARAMETERS };
      server.send({ action: 'request', path: '/hearth', requestId: method, body });
    }
    await eventually(() => {
      if (replies.length < methods.length) throw new Error('The settings server does not answer on /hearth.');
    }, PATIENCE_MS);
    const isServed = (method: string): boolean =>
      replies.some(({ id, error }) => id === method && error?.code === 'invalid');
    return { '/hearth': leaves(methods.filter(isServed)) };
  } finally {
    server.kill();
  }
}
