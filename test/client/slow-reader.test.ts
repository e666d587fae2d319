import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { expect, test } from '@jest/globals';
import { eventually } from '../../dev/harness/wait.ts';
import { MAX_UNREAD_CHANGES } from '../../src/client/changes.ts';
import { connect } from '../../src/client/index.ts';
import { serveControl } from '../../src/control/server.ts';
import { socketPath } from '../../src/control/wire.ts';
import { afterThisTest, testHome } from '../support/home.ts';

test('a slow reader keeps the newest changes, and is told how many it missed', async () => {
  const storage = mkdtempSync(path.join(tmpdir(), 'hearth-'));
  afterThisTest(() => rmSync(storage, { recursive: true, force: true }));
  const total = MAX_UNREAD_CHANGES + 5;
  const timeOf = (index: number) => new Date(index).toISOString();
  const watches: unknown[] = [];
  await serveControl(testHome().scope, socketPath(storage), (name, params, { update }) => {
    if (name === 'activity.watch' && watches.push(params) === 1) {
      for (let index = 0; index < total; index++) update({ at: timeOf(index), id: String(index) });
    }
    return Promise.resolve([]);
  });
  const home = await connect({ storage });
  afterThisTest(() => home.close());
  const changes = home.changes();

  // The client reconnects only once it has read the whole first stream.
  await eventually(() => expect(watches[1]).toEqual({ after: timeOf(total - 1) }));
  expect((await changes.next()).value).toMatchObject({ id: '5', missed: 5 });
  expect((await changes.next()).value).toEqual({ at: timeOf(6), id: '6' });
});
