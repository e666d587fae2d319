import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { BRIDGE_PIN } from '../harness/bridge.ts';
import { matterPairing } from '../harness/matter/controller.ts';
import { HomebridgeUi, UI_LOGIN } from '../harness/ui.ts';
import { startDemo } from './home.ts';
import { remoteLink } from './remote.ts';

const { values: flags } = parseArgs({
  options: {
    lan: { type: 'boolean', default: false },
    matter: { type: 'boolean', default: false },
    verbose: { type: 'boolean', default: false },
  },
});
// On the LAN the UI, which is an admin console, needs a login.
const password = flags.lan ? randomBytes(9).toString('base64url') : undefined;
const interrupted = Promise.race(['SIGINT', 'SIGTERM', 'SIGHUP'].map((signal) => once(process, signal)));

console.log('Starting Homebridge with a simulated home...');
const demo = await startDemo({
  openToLan: flags.lan,
  // The only port that Alexa pairs with.
  matter: flags.matter ? { port: 5540 } : undefined,
  nodeArgs: flags.lan ? [] : ['--require', path.join(import.meta.dirname, 'loopback-only.cjs')],
  onOutput: flags.verbose ? (text) => process.stdout.write(text) : undefined,
});
try {
  const ui = await HomebridgeUi.start(demo.bridge, { openToLan: flags.lan, password });
  const commands = ['devices', ...demo.commands, ...(flags.matter ? ['matter'] : []), 'watch', 'doctor'];
  const matterCode = flags.matter && (await matterPairing(demo.bridge)).manualPairingCode;
  console.log(`
Homebridge UI: ${ui.url}  (Plugins > Hearth > Plugin Config)
Web remote:    ${await remoteLink(demo.bridge)}
Matter:        ${matterCode ? `pairing code ${matterCode}` : 'off; try npm run demo -- --matter'}
${
  password === undefined
    ? `Everything${flags.matter ? " but Matter's UDP port" : ''} is on loopback. To pair a phone, add --lan.`
    : `Log in as ${UI_LOGIN.username} with ${password}. In Home, add "Hearth Bridge" with the code ${BRIDGE_PIN}.`
}

In another terminal, in this folder:
  hearth() { node dist/cli/main.js --storage ${demo.bridge.storage} "$@"; }
${commands.map((command) => `  hearth ${command}`).join('\n')}

Ctrl-C stops the demo and deletes its storage.`);
  await interrupted;
  await ui.stop();
} finally {
  await demo.stop();
}
