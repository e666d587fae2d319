import type { VNode } from 'preact';
import { listOf } from '../../../src/rules/sentence.ts';
import type { Brand } from '../brands/brand.ts';
import { BLUETOOTH_BRANDS, NETWORK_BRANDS } from '../brands/list.ts';
import { Button } from '../kit/buttons.tsx';
import { Panel, Row } from '../kit/layout.tsx';
import { Note } from '../kit/notes.tsx';
import { MoveGuide } from '../move/move-guide.tsx';
import { LocationFields } from './location.tsx';
import { Checked } from './settings-tab.tsx';

export function FirstRun({ onMore }: { onMore: () => void }): VNode {
  return (
    <div class="h-stack">
      <div>
        <h2>Welcome to Hearth</h2>
        <p>It keeps your devices working in Apple Home, with no app, account or cloud.</p>
      </div>
      <MoveGuide />
      <ul class="h-list">
        <BrandsRow brands={NETWORK_BRANDS} detail="Found on your network by itself. There is nothing to enter." />
        <BrandsRow brands={BLUETOOTH_BRANDS} detail="Added on this page with a Bluetooth scan." />
        <Row icon="clock" title="Rules, scenes and effects" detail="They work on every device, whatever its brand." />
      </ul>
      <Panel
        title="Where is your home?"
        hint="Only for rules at sunrise and sunset; you can leave it for later. It stays on this computer."
      >
        <Checked>
          <LocationFields />
        </Checked>
      </Panel>
      <Note>
        Press <strong>Save</strong> below and restart Homebridge. Then open this page again to see your devices.
      </Note>
      <div class="h-actions">
        <Button icon="sliders" onClick={onMore}>
          All settings
        </Button>
      </div>
    </div>
  );
}

function BrandsRow({ brands, detail }: { brands: readonly Brand[]; detail: string }): VNode | null {
  const [first] = brands;
  return first ? (
    <Row icon={first.icon} title={listOf(brands.map(({ products }) => products))} detail={detail} />
  ) : null;
}
