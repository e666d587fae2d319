import type { Cause } from '../../devices/cause.ts';
import type { Device } from '../../devices/device.ts';
import type { DesiredState } from '../../devices/state.ts';
import { clamp } from '../../support/numbers.ts';
import type { Output } from '../player.ts';
import type { Shade } from '../shade.ts';
import { lookFor } from './looks.ts';

/** For a light whose driver names no rate. */
const CAUTIOUS_FRAMES_PER_SECOND = 1;
const FRAME_KEYS = ['on', 'brightness', 'hue', 'saturation', 'kelvin'] as const;

/** Turns shades into the frames that one device can take, and sends those that differ from the last. */
export class DeviceOutput implements Output {
  cause: Cause = { source: 'effect' };
  private readonly device: Device;
  private sent?: DesiredState;
  private confirmed = false;
  private painting = false;

  constructor(device: Device) {
    this.device = device;
  }

  get framesPerSecond(): number {
    return clamp(this.device.capabilities.animation?.framesPerSecond ?? CAUTIOUS_FRAMES_PER_SECOND, 0.1, 60);
  }

  /** Whether a frame has been delivered since the light's state was last unknown. */
  get inControl(): boolean {
    return this.confirmed;
  }

  show(shade: Shade): Promise<void> | undefined {
    const { sent } = this;
    const frame = this.frameFor(shade);
    if (sent && FRAME_KEYS.every((key) => sent[key] === frame[key])) return undefined;
    this.sent = frame;
    this.painting = true;
    const { on, ...look } = frame;
    return this.device.paint(on === sent?.on ? look : frame, this.cause).then(() => {
      this.confirmed = this.sent !== undefined;
      // The frame was still waiting its turn when the light was released.
      if (!this.painting) this.device.endPainting();
    });
  }

  forget(): void {
    this.sent = undefined;
    this.confirmed = false;
  }

  /** Hands the light back to ordinary writes. */
  release(): void {
    this.painting = false;
    this.forget();
  }

  private frameFor(shade: Shade): DesiredState {
    const { capabilities } = this.device;
    const look = lookFor(capabilities, shade);
    const dark = look.brightness === 0;
    if (!capabilities.brightness) return { on: !dark };
    // Only a driver with the `animation` capability can show black while the light stays on.
    if (dark && !capabilities.animation) return { on: false };
    return capabilities.power ? { on: true, ...look } : look;
  }
}
