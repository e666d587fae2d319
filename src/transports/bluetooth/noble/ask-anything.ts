import type { Characteristic } from '@stoprocent/noble';
import { messageOf } from '../../../support/errors.ts';
import { shortUuid } from './short-uuid.ts';

const NOTIFICATION_SETTING = '2902';
/** The errors of a read that come from BlueZ itself. Any other is the device's refusal, which is an answer too. */
const NOT_ASKED = /not connected|in progress/i;

/** Resolves when the device has answered the most harmless read that it offers, and at once if it offers none. */
export async function askAnything(characteristics: Characteristic[], lastWritten?: Characteristic): Promise<void> {
  const having = (property: 'read' | 'notify' | 'indicate'): Characteristic | undefined =>
    characteristics.find(({ properties }) => properties.includes(property));
  try {
    if (lastWritten?.properties.includes('read')) await lastWritten.readAsync();
    else {
      const descriptors = (await (having('notify') ?? having('indicate'))?.discoverDescriptorsAsync()) ?? [];
      const setting = descriptors.find(({ uuid }) => shortUuid(uuid) === NOTIFICATION_SETTING);
      await (setting ? setting.readValueAsync() : having('read')?.readAsync());
    }
  } catch (error) {
    if (NOT_ASKED.test(messageOf(error))) throw error;
  }
}
