import { render } from 'preact';
import { watchDevices } from './devices/home.ts';
import { connect } from './link/api.ts';
import { HttpLink } from './link/http-link.ts';
import { RemoteApp, watchSwitches } from './remote/remote-app.tsx';

// The web remote.

connect(new HttpLink(new URLSearchParams(location.search).get('token') ?? ''));

const dark = matchMedia('(prefers-color-scheme: dark)');
const followTheme = (): void => void document.body.classList.toggle('dark-mode', dark.matches);
dark.addEventListener('change', followTheme);
followTheme();

// A phone in a pocket holds no connections, and one that comes out starts afresh rather than on dead ones.
let stops: (() => void)[] = [];
const followVisibility = (): void => {
  for (const stop of stops) stop();
  stops = document.hidden ? [] : [watchDevices(), watchSwitches()];
};
document.addEventListener('visibilitychange', followVisibility);
followVisibility();

render(<RemoteApp />, document.body.appendChild(document.createElement('main')));
