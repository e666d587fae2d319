import manifest from '../../package.json' with { type: 'json' };

// The process that `HomebridgeUi` starts. Under hb-service, Homebridge tells the UI its version. Here nobody does, and
// without one the UI fails to save a config block that has `_bridge`.

interface UiMain {
  app: Promise<{ get(service: unknown): { setHomebridgeVersion(version: string): void } }>;
  HomebridgeIpcService: unknown;
}

// It has no types, so its name is kept from the compiler.
const entry: string = 'homebridge-config-ui-x/dist/main.js';
const { app, HomebridgeIpcService } = (await import(entry)) as UiMain;
(await app).get(HomebridgeIpcService).setHomebridgeVersion(manifest.devDependencies.homebridge);
