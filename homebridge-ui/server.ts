import { HomebridgePluginUiServer } from '@homebridge/plugin-ui-utils';
import { ControlClient } from '../src/client/control-client.ts';
import { systemClock } from '../src/support/clock.ts';
import { Scope } from '../src/support/scope.ts';
import { pageMethods } from './relay/page-api.ts';
import { RELAY_EVENT, RELAY_PATH, type RelayRequest } from './relay/protocol.ts';
import { Relay } from './relay/relay.ts';

// The Homebridge UI forks this when the settings page opens, and ends it when the page closes.

const server = new HomebridgePluginUiServer();
const scope = new Scope(systemClock, console);
const storagePath = server.homebridgeStoragePath ?? '.';
const plugin = new ControlClient(storagePath, 'page');
const relay = new Relay({
  scope,
  plugin,
  ownMethods: pageMethods(plugin, scope.clock, { storagePath, configPath: server.homebridgeConfigPath }),
  push: (replies) => server.pushEvent(RELAY_EVENT, replies),
});

server.onRequest(RELAY_PATH, (request: RelayRequest) => relay.receive(request));
server.ready();
