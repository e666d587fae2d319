import type { UpdateOf } from '../method.ts';
import type { BluetoothApi } from '../../bluetooth/api.ts';
import type { DevicesApi } from './devices.ts';
import type { EffectsApi } from '../../effects/api.ts';
import type { GodoxApi } from '../../drivers/godox/api.ts';
import type { MqttApi } from '../../mqtt/api.ts';
import type { RemoteApi } from '../../remote/api.ts';
import type { RulesApi } from '../../rules/api.ts';
import type { SpeakersApi } from '../../drivers/boom/api.ts';
import type { StripsApi } from '../../drivers/strip/api.ts';
import type { SystemApi } from './system.ts';
import type { WemoToolsApi } from '../../drivers/wemo/tools/api.ts';
import type { WemoApi } from '../../drivers/wemo/api.ts';

/** Everything that the running plugin can be asked. A method's name starts with the part that serves it. */
export interface ControlApi
  extends
    SystemApi,
    DevicesApi,
    WemoApi,
    WemoToolsApi,
    BluetoothApi,
    StripsApi,
    SpeakersApi,
    GodoxApi,
    EffectsApi,
    RulesApi,
    MqttApi,
    RemoteApi {}

export type MethodName = keyof ControlApi;
export type ParamsOf<Name extends MethodName> = ControlApi[Name]['params'];
export type ResultOf<Name extends MethodName> = ControlApi[Name]['result'];

export interface CallOptions<Name extends MethodName> {
  onUpdate?: (update: UpdateOf<ControlApi[Name]>) => void;
  signal?: AbortSignal;
  /** The longest silence to put up with; `Infinity` for a stream. */
  timeoutMs?: number;
}
