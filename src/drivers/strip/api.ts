import type { StripSettings } from './settings.ts';
import type { DeviceView } from '../../control/device-view.ts';

export interface StripTestResult {
  family: NonNullable<StripSettings['family']>;
  model: string;
  /** Whether the strip can be asked for its state. */
  readBack: boolean;
}

export interface StripSettingsView {
  settings: StripSettings;
  /** It is declared in `config.json`, so `strips.configure` refuses. */
  configured: boolean;
  /** What `settings.model` may be. */
  models: string[];
}

export interface StripsApi {
  /**
   * Shows red, green and blue in turn, each announced by an update, and adds nothing. With `order` left as RGB, the
   * initials of the colours that the user sees are the strip's order.
   */
  'strips.test': {
    params: { address: string; settings?: Partial<StripSettings> };
    update: { showing: 'red' | 'green' | 'blue' };
    result: StripTestResult;
  };
  /** Connects, and adds the strip if it is one. Nothing is switched. */
  'strips.adopt': { params: { address: string; name?: string; settings?: Partial<StripSettings> }; result: DeviceView };
  'strips.settings': { params: { device: string }; result: StripSettingsView };
  /** Replaces all the settings, at once; one that is left out returns to its default. */
  'strips.configure': { params: { device: string; settings: Partial<StripSettings> }; result: StripSettingsView };
}
