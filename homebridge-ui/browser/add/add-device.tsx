import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { NearbyDevice } from '../../../src/bluetooth/api.ts';
import { listOf } from '../../../src/rules/sentence.ts';
import type { BluetoothSetup, Brand } from '../brands/brand.ts';
import { BLUETOOTH_BRANDS, BRANDS, NETWORK_BRANDS } from '../brands/list.ts';
import { iconOf } from '../devices/appearance.ts';
import { Button } from '../kit/buttons.tsx';
import { Behind, Fold, Row, Screen } from '../kit/layout.tsx';
import { Note, Waiting } from '../kit/notes.tsx';
import { count, joined } from '../kit/wording.ts';
import { ByAddress, type Choose } from './by-address.tsx';
import type { Candidate } from './candidate.ts';
import { type Scan, useScan } from './use-scan.ts';

/** The brand whose steps are offered for a device that the scan does not recognise. */
const FALLBACK = BLUETOOTH_BRANDS.find(({ bluetooth }) => bluetooth?.unrecognised);
const UNRECOGNISED = FALLBACK?.bluetooth?.unrecognised;

const SEARCHED_FOR = listOf([...NETWORK_BRANDS.map(({ label }) => label), 'Bluetooth']);
const BLUETOOTH_HINT =
  'Bring a Bluetooth device near this computer and close its app: it cannot be found while a phone is connected.';

const hintsOf = (brands: readonly Brand[]): string[] => brands.flatMap(({ notFoundHint }) => notFoundHint ?? []);

interface Props {
  onBack: () => void;
  /** Shows a device's details. */
  onOpen: (id: string) => void;
  onAdded: (name: string) => void;
}

export function AddDevice({ onBack, onOpen, onAdded }: Props): VNode {
  const scan = useScan();
  const [chosen, setChosen] = useState<{ setup: BluetoothSetup; candidate: Candidate }>();
  const choose: Choose = (setup, candidate) => {
    scan.stop();
    setChosen({ setup, candidate });
  };
  const steps = chosen && (
    <Screen title={chosen.setup.title} onBack={() => setChosen(undefined)}>
      <chosen.setup.Steps candidate={chosen.candidate} onAdded={onAdded} />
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
          {BRANDS.map(
            ({ driver, otherWay }) =>
              otherWay && (
                <Fold key={driver} title={otherWay.title} hint={otherWay.hint}>
                  <otherWay.View />
                </Fold>
              ),
          )}
        </div>
      </Screen>
    </Behind>
  );
}

function ScanResults({ scan, onOpen, onChoose }: { scan: Scan; onOpen: Props['onOpen']; onChoose: Choose }): VNode {
  const { onNetwork, nearby, network, radio } = scan;
  const fresh = onNetwork.filter(({ isNew }) => isNew);
  const offers = nearby.filter(
    ({ kind, device, provisioned }) => kind !== 'unknown' && (!device || provisioned === false),
  );
  const strangers = nearby.filter(({ kind, device }) => kind === 'unknown' && !device);
  const known = onNetwork.length + nearby.length - fresh.length - offers.length - strangers.length;
  const busy = network.busy || radio.busy;
  const found = fresh.length + offers.length;
  return (
    <>
      <div class="h-toolbar">
        {busy ? (
          <Waiting>Looking for {SEARCHED_FOR} devices…</Waiting>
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
          {[...hintsOf(NETWORK_BRANDS), ...(radio.error ? [] : [BLUETOOTH_HINT, ...hintsOf(BLUETOOTH_BRANDS)])].join(
            ' ',
          )}
        </p>
      )}
      {network.done && <Note>{network.done}</Note>}
      {network.error && <Note tone="warning">{network.error}</Note>}
      {radio.error && <Note tone="warning">{radio.error}</Note>}
      {strangers.length > 0 && (
        <Fold
          title={count(strangers.length, 'other Bluetooth device')}
          hint={`Hearth does not recognise them${UNRECOGNISED ? `, but ${UNRECOGNISED.reason}` : ''}`}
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

function Heard({ heard, onChoose }: { heard: NearbyDevice; onChoose: Choose }): VNode {
  const { address, name, description, rssi, provisioned, device } = heard;
  const unknown = heard.kind === 'unknown';
  const brand = unknown ? FALLBACK : BLUETOOTH_BRANDS.find(({ bluetooth }) => bluetooth?.kind === heard.kind);
  const setup = brand?.bluetooth;
  const title = device?.name ?? (setup?.advertisedName === 'hidden' ? undefined : name) ?? description;
  const suggested = device?.name ?? (setup?.advertisedName === 'suggested' ? name : undefined);
  const verb = unknown && UNRECOGNISED ? UNRECOGNISED.button : 'Add';
  const detail = (
    <>
      {joined(title !== description && description, address, `${rssi}\u00a0dBm`)}
      {provisioned && <p class="h-warning">It belongs to another app. Reset its Bluetooth, then scan again.</p>}
      {!setup && !unknown && <p>Add it under Settings, with this address.</p>}
    </>
  );
  return (
    <Row icon={brand?.icon ?? 'sensor'} title={title} detail={detail}>
      {setup && !provisioned && (
        <Button
          look={unknown ? undefined : 'primary'}
          label={`${verb}: ${title}, ${address}`}
          onClick={() => onChoose(setup, { address, name: suggested })}
        >
          {verb}
        </Button>
      )}
    </Row>
  );
}
