import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { SetupDevice, SetupProgress, SetupResult, WifiNetwork } from '../../../../src/drivers/wemo/tools/api.ts';
import { Select, TextField } from '../../kit/fields.tsx';
import { useFields } from '../../kit/hooks.ts';
import { Form, Panel } from '../../kit/layout.tsx';
import { Note } from '../../kit/notes.tsx';
import { Steps } from '../../kit/steps.tsx';
import { call } from '../../link/api.ts';

interface Found {
  address?: string;
  device: SetupDevice;
  networks: WifiNetwork[];
}

export function WifiSetup(): VNode {
  const [{ address, found }, change] = useFields<{ address?: string; found?: Found }>({});
  const scan = async (signal: AbortSignal): Promise<void> => {
    change({ found: undefined });
    change({ found: { address, ...(await call('wemoTools.setupScan', { address }, { signal })) } });
  };
  return (
    <>
      <ol class="h-instructions">
        <li>Plug the Wemo in. When it is new or reset, it opens a Wi-Fi network of its own, called WeMo.something.</li>
        <li>
          Join that network with <strong>the computer that runs Homebridge</strong>. It needs a cable as well, or this
          page loses contact; without one, run <code>hearth wemo setup</code> on a laptop.
        </li>
      </ol>
      <Form inline submit="Find the Wemo" onSubmit={scan}>
        <TextField
          label="Its address (optional)"
          placeholder="The usual one"
          value={address}
          onChange={(address) => change({ address })}
        />
      </Form>
      {found && <Join {...found} />}
    </>
  );
}

function Join({ address, device, networks }: Found): VNode {
  const [{ network, password, running, result }, change] = useFields<{
    network?: WifiNetwork;
    password?: string;
    running: boolean;
    result?: SetupResult;
  }>({
    network: networks.find(({ problem }) => !problem),
    running: false,
  });
  const [steps, setSteps] = useState<SetupProgress[]>([]);
  const join = async (signal: AbortSignal): Promise<void> => {
    if (!network) throw new Error('Choose a network first.');
    setSteps([]);
    change({ running: true, result: undefined });
    // An attempt replaces the one before it, which would otherwise be ticked although it failed.
    const onUpdate = (progress: SetupProgress): void =>
      setSteps((earlier) => [...earlier.filter(({ step }) => step !== progress.step), progress]);
    const params = { address, ssid: network.ssid, password: network.open ? undefined : password };
    const result = await call('wemoTools.setupJoin', params, { signal, onUpdate }).finally(() =>
      change({ running: false }),
    );
    setSteps([]);
    change({ result });
  };
  return (
    <Panel title={device.name} hint={`${device.model}, ${device.serial}`}>
      {networks.every(({ problem }) => problem) && (
        <Note tone="warning">
          The Wemo sees no network that it can join; move it nearer your router. It needs 2.4 GHz.
        </Note>
      )}
      <Form look="primary" submit="Join the network" onSubmit={join}>
        <div class="h-fields">
          <Select
            label="Your network"
            value={network}
            problem={network?.problem && `It cannot be joined: ${network.problem}.`}
            options={networks.map((each) => [each, `${each.ssid} (${each.signalPercent}%)`])}
            onChange={(network) => change({ network })}
          />
          {network && !network.open && (
            <TextField
              label="Its password"
              type="password"
              required
              value={password}
              onChange={(password) => change({ password })}
            />
          )}
        </div>
        <Steps steps={steps} running={running} />
      </Form>
      {result && <Note tone={result.confirmed ? 'ok' : 'warning'}>{result.message}</Note>}
    </Panel>
  );
}
