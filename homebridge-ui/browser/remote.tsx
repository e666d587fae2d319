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

// A hidden page closes its connections and opens new ones when shown, since a sleeping phone's connections die.
let stops: (() => void)[] = [];
const followVisibility = (): void => {
  for (const stop of stops) stop();
  stops = document.hidden ? [] : [watchDevices(), watchSwitches()];
};
document.addEventListener('visibilitychange', followVisibility);
followVisibility();

render(<RemoteApp />, document.body.appendChild(document.createElement('main')));
