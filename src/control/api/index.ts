import type { Merged } from '../../host/module-list.ts';
import type { DevicesApi } from './devices.ts';
import type { SystemApi } from './system.ts';

/** Everything that the running plugin can be asked. A method's name starts with the module that serves it. */
export interface ControlApi extends SystemApi, DevicesApi, Merged<'api'> {}
