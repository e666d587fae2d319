export interface MakerOptions {
  /** Its name, id or serial number. */
  id: string;
  garageDoor: boolean;
  travelSeconds: number;
  invertSensor: boolean;
}

/** The `wemo` section of the config. */
export interface WemoOptions {
  discovery: boolean;
  hosts: string[];
  motionHoldSeconds: number;
  fadeSeconds: number;
  makers: MakerOptions[];
  pollSeconds: number;
  callbackAddress?: string;
  callbackPort?: number;
}
