import { mergeDesired } from './desired.ts';
import type { DesiredState } from './state.ts';

/** The look (brightness and colour) that goes to a light along with its next "on". */
export class NextOn {
  /** Called when `displaced` changes. */
  onChange?: () => void;
  private slot?: { look: DesiredState; displaced: boolean };

  get look(): DesiredState | undefined {
    return this.slot?.look;
  }

  /** The whole look, if the light holds an animation's last frame in its place. */
  get displaced(): DesiredState | undefined {
    return this.slot?.displaced ? this.slot.look : undefined;
  }

  set displaced(look: DesiredState | undefined) {
    if (look === this.displaced) return;
    this.slot = look && { look, displaced: true };
    this.onChange?.();
  }

  /** Adds Adaptive Lighting's white, which would light a lamp that is off. */
  defer(white: DesiredState): void {
    this.slot = { look: mergeDesired(this.look ?? {}, white), displaced: this.slot?.displaced ?? false };
  }

  /** The light has been given another colour, so the deferred white is out of date. */
  dropDeferred(): void {
    if (!this.displaced) this.slot = undefined;
  }

  /** The light has taken `look`. A newer look stays. */
  delivered(look: DesiredState | undefined): void {
    if (look !== this.look) return;
    this.displaced = undefined;
    this.slot = undefined;
  }
}
