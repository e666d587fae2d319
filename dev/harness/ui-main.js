import { pathToFileURL } from 'node:url';

// The process that `HomebridgeUi` starts; plain JavaScript, so that Node 20 can run it. Under hb-service, Homebridge
// tells the UI its version. Here nobody does, and without one the UI fails to save a config block that has `_bridge`.

const [entry, homebridgeVersion] = process.argv.splice(2);
const { app, HomebridgeIpcService } = await import(pathToFileURL(entry).href);
(await app).get(HomebridgeIpcService).setHomebridgeVersion(homebridgeVersion);
