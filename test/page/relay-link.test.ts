import { afterEach, beforeEach, expect, jest, test } from '@jest/globals';
import { RelayLink } from '../../homebridge-ui/browser/link/relay-link.ts';
import { HEARTBEAT_MS, RELAY_EVENT, type RelayReply } from '../../homebridge-ui/relay/protocol.ts';

beforeEach(() => void jest.useFakeTimers());
afterEach(() => void jest.useRealTimers());

function linked() {
  const requests: any[] = [];
  const host = Object.assign(new EventTarget(), {
    request: async (_path: string, body: unknown) => requests.push(body),
  });
  const push = (...data: RelayReply[]) => host.dispatchEvent(new MessageEvent(RELAY_EVENT, { data }));
  return { link: new RelayLink(host as any), requests, push };
}

test('a slow call waits for as long as the relay is alive', async () => {
  const { link, requests, push } = linked();
  const answer = link.call('godox.provision', {}, {});
  for (let beat = 0; beat < 20; beat++) {
    jest.advanceTimersByTime(HEARTBEAT_MS);
    push();
  }
  push({ id: requests[0].id, result: 'done' });
  await expect(answer).resolves.toBe('done');
});

test('a call fails when the Homebridge UI falls silent', async () => {
  const answer = linked().link.call('devices.set', {}, {});
  jest.advanceTimersByTime(4 * HEARTBEAT_MS);
  await expect(answer).rejects.toThrow('The Homebridge UI does not answer');
});

test('a stream starts afresh after a silence', () => {
  const { link, requests, push } = linked();
  const [onUpdate, onDown] = [jest.fn(), jest.fn()];
  link.watch('devices.watch', {}, { onUpdate, onDown, signal: new AbortController().signal });
  jest.advanceTimersByTime(20 * HEARTBEAT_MS);
  expect(onDown).toHaveBeenCalledTimes(1);

  push();
  expect(requests.map(({ type }) => type)).toEqual(['watch', 'cancel', 'watch']);
  push({ id: requests[0].id, update: 'stale' }, { id: requests[2].id, update: 'fresh' });
  expect(onUpdate.mock.calls).toEqual([['fresh']]);
});
