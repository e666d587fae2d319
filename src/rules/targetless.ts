import type { DeviceRef, TriggerAction } from './types.ts';

// The settings page imports this file, so it stays free of libraries.

export const WEBHOOK_METHODS = ['POST', 'GET', 'PUT', 'PATCH', 'DELETE'] as const;

/** What a rule can do without a device. */
export type TargetlessAction =
  /** Trips a sensor in Home that bears the rule's name. */
  | { type: 'alert' }
  /** POST by default. The address may hold a secret, so only its host is ever shown. */
  | { type: 'webhook'; url: string; method?: (typeof WEBHOOK_METHODS)[number]; body?: string }
  | { type: 'publish'; topic: string; payload: string }
  /** `rule` is an id or a name. */
  | { type: 'rule'; rule: string; enabled: boolean };

/** The MQTT broker, as rules use it. */
export interface Broker {
  /** Whether Hearth itself takes commands on that topic. */
  feedsHearth(topic: string): boolean;
  /** Resolves with whether the message was sent. */
  publish(topic: string, payload: string): Promise<boolean>;
}

export function isTargetless(action: TriggerAction): action is TargetlessAction {
  return action.type === 'alert' || action.type === 'webhook' || action.type === 'publish' || action.type === 'rule';
}

export function hostOf(url: string): string {
  return URL.canParse(url) ? new URL(url).host : 'a web address';
}

export function isStandIn({ id = '' }: DeviceRef): boolean {
  return /^(alert|webhook|publish|rule):/.test(id);
}

/** Takes a device's place in plans and previews. Each rule has its own, so that no other rule's event replaces it. */
export function standInFor(ruleId: string, action: TargetlessAction): DeviceRef {
  const id = `${action.type}:${ruleId}`;
  if (action.type === 'webhook') return { id, name: hostOf(action.url) };
  if (action.type === 'publish') return { id, name: action.topic };
  return { id, name: action.type === 'alert' ? 'Home' : 'another rule' };
}
