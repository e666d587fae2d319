import type {} from '@homebridge/plugin-ui-utils/ui.interface';
import { render } from 'preact';
import { messageOf } from '../../src/support/errors.ts';
import { App } from './app.tsx';
import { watchDevices } from './devices/home.ts';
import { connect } from './link/api.ts';
import { RelayLink } from './link/relay-link.ts';
import { loadConfig } from './settings/config.ts';
import { adoptThemeColor } from './theme.ts';

// The settings page. Its script runs before the frame has loaded, and the Homebridge UI says "ready" only after that.

async function start(root: HTMLElement): Promise<void> {
  // With this class, the Homebridge UI's styles would pad every list and enlarge every field.
  document.body.classList.remove('modal-content');
  adoptThemeColor();
  connect(new RelayLink(window.homebridge));
  watchDevices();
  await loadConfig();
  render(<App />, root);
}

window.homebridge.addEventListener('ready', () => {
  const root = document.body.appendChild(document.createElement('main'));
  start(root).catch(
    (error: unknown) => (root.textContent = `Hearth's settings could not be opened: ${messageOf(error)}`),
  );
});
