import type { NoParams } from '../control/method.ts';
import type { Finding } from '../support/finding.ts';

export interface MatterDevice {
  id: string;
  name: string;
  /** Whether controllers get it. The preference `matter` of `devices.configure` decides. */
  shown: boolean;
  /** What controllers get if it is shown, such as `plug` or `contact sensor`. Each counts towards Alexa's limit. */
  shownAs: string[];
  /** Why it is shown only if the user chooses so. */
  caution?: string;
  /** `config.json` makes the choice. */
  fixedByConfig: boolean;
  /** A scene's or a rule's switch. */
  virtual: boolean;
}

export interface MatterStatus {
  on: boolean;
  /** Matter's lines of `hearth doctor`. */
  findings: Finding[];
  /** All that can be shown; empty while Matter is off. */
  devices: MatterDevice[];
}

export interface MatterApi {
  'matter.status': { params: NoParams; result: MatterStatus };
}
