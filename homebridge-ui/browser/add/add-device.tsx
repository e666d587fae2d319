import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { NearbyDevice } from '../../../src/bluetooth/api.ts';
import { iconOf } from '../devices/appearance.ts';
import { Button } from '../kit/buttons.tsx';
import { Behind, Fold, Row, Screen } from '../kit/layout.tsx';
import { Note, Waiting } from '../kit/notes.tsx';
import { count, joined } from '../kit/wording.ts';
import { AdoptSpeaker } from '../brands/boom/adopt.tsx';
import { AdoptStrip } from '../brands/strip/adopt.tsx';
import { ByAddress } from './by-address.tsx';
import type { Candidate } from './candidate.ts';
import { ImportGodox } from '../brands/godox/import.tsx';
import { Provision } from '../brands/godox/provision.tsx';
import { type Scan, useScan } from './use-scan.ts';
import { WifiSetup } from '../brands/wemo/wifi-setup.tsx';

const KINDS = {
  strip: { icon: 'light', title: 'Add an LED strip', Steps: AdoptStrip },
  speaker: { icon: 'speaker', title: 'Add a speaker', Steps: AdoptSpeaker },
  godox: { icon: 'light', title: 'Add a Godox light', Steps: Provision },
} as const;

interface Props {
  onBack: () => void;
  /** Shows a device's details. */
  onOpen: (id: string) => void;
  onAdded: (name: string) => void;
}

export function AddDevice({ onBack, onOpen, onAdded }: Props): VNode {
  const scan = useScan();
  const [candidate, setCandidate] = useState<Candidate>();
  const choose = (chosen: Candidate): void => {
    scan.stop();
    setCandidate(chosen);
  };
  const kind = candidate && KINDS[candidate.kind];
  const steps = kind && (
    <Screen title={kind.title} onBack={() => setCandidate(undefined)}>
      <kind.Steps candidate={candidate} onAdded={onAdded} />
    </Screen>
  );
  return (
    <Behind screen={steps}>
      <Screen title="Add a device" onBack={onBack}>
        <ScanResults scan={scan} onOpen={onOpen} onChoose={choose} />
        <h3 class="h-caption">Other ways</h3>
        <div class="h-folds">
          <Fold title="Add by address" hint="For a device that the scan misses">
            <ByAddress onChoose={choose} onAdded={onAdded} />
          </Fold>
          <Fold title="Put a Wemo on Wi-Fi" hint="For one that is new or reset">
            <WifiSetup />
          </Fold>
          <Fold title="Import from godox-tl" hint="Its lights carry over with no reset">
            <ImportGodox />
          </Fold>
        </div>
      </Screen>
    </Behind>
  );
}

function ScanResults({
  scan,
  onOpen,
  onChoose,
}: {
  scan: Scan;
  onOpen: Props['onOpen'];
  onChoose: (chosen: Candidate) => void;
}): VNode {
  const { wemos, nearby, network, radio } = scan;
  const fresh = wemos.filter(({ isNew }) => isNew);
  const offers = nearby.filter(
    ({ kind, device, provisioned }) => kind !== 'unknown' && (!device || provisioned === false),
  );
  const strangers = nearby.filter(({ kind, device }) => kind === 'unknown' && !device);
  const known = wemos.length + nearby.length - fresh.length - offers.length - strangers.length;
  const busy = network.busy || radio.busy;
  const found = fresh.length + offers.length;
  return (
    <>
      <div class="h-toolbar">
        {busy ? (
          <Waiting>Looking for Wemo and Bluetooth devices…</Waiting>
        ) : (
          <p role="status">
            {joined(
              found > 0 ? count(found, 'new device') : 'Nothing new was found',
              known > 0 && `${known} that Hearth has already`,
            )}
          </p>
        )}
        <Button disabled={busy} onClick={scan.start}>
          Scan again
        </Button>
      </div>
      <ul class="h-list">
        {fresh.map(({ device }) => (
          <Row
            key={device.id}
            icon={iconOf(device)}
            title={device.name}
            detail={joined('Added', device.info.model, device.info.address)}
          >
            <Button label={`Open ${device.name}`} onClick={() => onOpen(device.id)}>
              Open
            </Button>
          </Row>
        ))}
        {offers.map((heard) => (
          <Heard key={heard.address} heard={heard} onChoose={onChoose} />
        ))}
      </ul>
      {!busy && found === 0 && (
        <p class="h-hint">
          A Wemo on another subnet must be added by address.
          {!radio.error &&
            " Bring a Bluetooth device near this computer and close its app, since it hides while a phone is connected. Reset a Godox light's Bluetooth first."}
        </p>
      )}
      {network.done && <Note>{network.done}</Note>}
      {network.error && <Note tone="warning">Wemo: {network.error}</Note>}
      {radio.error && <Note tone="warning">{radio.error}</Note>}
      {strangers.length > 0 && (
        <Fold
          title={count(strangers.length, 'other Bluetooth device')}
          hint="Hearth does not recognise them, but some strips hide their kind"
        >
          <ul class="h-list">
            {strangers.map((heard) => (
              <Heard key={heard.address} heard={heard} onChoose={onChoose} />
            ))}
          </ul>
        </Fold>
      )}
    </>
  );
}

function Heard({ heard, onChoose }: { heard: NearbyDevice; onChoose: (chosen: Candidate) => void }): VNode {
  const { address, name, description, rssi, provisioned, device } = heard;
  const kind = heard.kind === 'unknown' ? 'strip' : heard.kind;
  // Every Godox light advertises the same name.
  const title = device?.name ?? (kind === 'godox' ? undefined : name) ?? description;
  const verb = heard.kind === 'unknown' ? 'Try as a strip' : 'Add';
  const detail = (
    <>
      {joined(title !== description && description, address, `${rssi}\u00a0dBm`)}
      {provisioned && <p class="h-warning">It belongs to another app. Reset its Bluetooth, then scan again.</p>}
    </>
  );
  return (
    <Row icon={KINDS[kind].icon} title={title} detail={detail}>
      {!provisioned && (
        <Button
          look={heard.kind === 'unknown' ? undefined : 'primary'}
          label={`${verb}: ${title}, ${address}`}
          onClick={() => onChoose({ kind, address, name: device?.name ?? (kind === 'speaker' ? name : undefined) })}
        >
          {verb}
        </Button>
      )}
    </Row>
  );
}
