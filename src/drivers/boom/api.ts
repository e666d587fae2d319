import type { DeviceView } from '../../control/device-view.ts';

export interface SpeakerTestResult {
  name?: string;
  /** Absent if it took the command but could not be asked afterwards. */
  on?: boolean;
  battery?: number;
}

export interface SpeakerSettingsView {
  host?: string;
  /** It is declared in `config.json`, so `speakers.configure` refuses. */
  configured: boolean;
}

/** `host` is the Bluetooth address of the phone that the speaker should play from. */
export interface SpeakersApi {
  /** Switches the speaker on, which it answers with its start-up sound, and adds nothing. */
  'speakers.test': { params: { address: string; host?: string }; result: SpeakerTestResult };
  /** Connects, and adds the speaker if it is one. Nothing is switched. */
  'speakers.adopt': { params: { address: string; name?: string; host?: string }; result: DeviceView };
  'speakers.settings': { params: { device: string }; result: SpeakerSettingsView };
  /** Without `host`, the speaker joins its last phone. */
  'speakers.configure': { params: { device: string; host?: string }; result: SpeakerSettingsView };
}
