import type { DeviceDriver, WriteContext } from '../../devices/driver.ts';
import type { DesiredState } from '../../devices/state.ts';
import { type Delivery, WriteError } from '../../devices/write-error.ts';
import type { Collection } from '../accessories/collection.ts';
import type { MqttService } from '../accessories/service.ts';
import type { Slot } from '../accessories/slot.ts';
import type { Value } from '../accessories/values.ts';
import type { BrokerLink } from '../broker/link.ts';
import { commandsFor } from './mapping.ts';

/** Drives one service: to its flow, a rule or an effect looks like someone using the Home app. */
export class ServiceDriver implements DeviceDriver {
  readonly service: MqttService;
  private readonly accessories: Collection;
  private readonly link: BrokerLink;
  private readonly lastFrame = new Map<Slot, Value>();

  constructor(service: MqttService, accessories: Collection, link: BrokerLink) {
    this.service = service;
    this.accessories = accessories;
    this.link = link;
  }

  /** Why the service cannot be used now, if so. */
  get problem(): string | undefined {
    const unreachable = this.service.accessory.reachable ? undefined : 'The flow has set the device to unreachable.';
    return this.link.status.problem ?? unreachable;
  }

  apply(desired: DesiredState, { frame }: WriteContext): Promise<undefined> {
    let delivery: Delivery = 'not-sent';
    const fail = (reason: string): Promise<never> => Promise.reject(new WriteError(delivery, reason));
    if (this.problem !== undefined) return fail(this.problem);
    // A frame with `on` starts afresh: the light may have been changed since the last one.
    if (!frame || desired.on !== undefined) this.lastFrame.clear();
    for (const [slot, value] of commandsFor(this.service, desired)) {
      if (this.lastFrame.get(slot) === value) continue;
      const sent = frame ? slot.paint(value) : slot.command(value);
      if (!sent) return fail('The MQTT broker did not take the message; try again.');
      // A write can be several messages, and the flow has now received one of them.
      delivery = 'unconfirmed';
      if (frame) this.lastFrame.set(slot, value);
    }
    return Promise.resolve(undefined);
  }

  async forget(): Promise<string> {
    const { accessory } = this.service;
    // The device outlasts its service by a moment. Forgetting it again must not remove another service.
    const isPresent = this.accessories.get(accessory.name)?.services.get(this.service.name) === this.service;
    if (isPresent && accessory.services.size > 1) this.accessories.removeService(this.service);
    else if (isPresent) this.accessories.remove(accessory);
    await this.accessories.saving;
    return 'The device will be back if its flow adds it again.';
  }
}
