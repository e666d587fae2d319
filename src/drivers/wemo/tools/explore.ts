import { decodeText } from '../../../support/decode-text.ts';
import { HearthError } from '../../../support/errors.ts';
import { truncate } from '../../../support/text.ts';
import { findService, type Service } from '../../../transports/upnp/description.ts';
import { failedWith } from '../../../transports/upnp/errors.ts';
import { fieldsOf, find, findAll, parseXml } from '../../../transports/upnp/xml.ts';
import type { WemoLink } from '../link.ts';

export interface DeclaredAction {
  name: string;
  arguments: { name: string; direction: 'in' | 'out' }[];
}

export interface ServiceView {
  name: string;
  type: string;
  actions: DeclaredAction[];
  /** Why the actions could not be listed. */
  problem?: string;
}

export interface RawCall {
  service: string;
  action: string;
  arguments?: Record<string, string>;
}

/** Scans and pairing take this long. */
const CALL_WITHIN_MS = 30_000;

/**
 * The actions in a service's SCPD, or undefined if the device serves no readable one. Use it only to see that an action
 * is missing: an SCPD lists other models' actions too, and marks some results as arguments.
 */
export async function declaredActions(link: WemoLink, service: Service): Promise<DeclaredAction[] | undefined> {
  try {
    const { status, body } = await link.get(service.scpdPath);
    const scpd = status === 200 ? find(parseXml(decodeText(body)), 'scpd') : undefined;
    if (!scpd) return undefined;
    return findAll(scpd, 'actionList', 'action').map((action) => ({
      name: fieldsOf(action).name ?? '',
      arguments: findAll(action, 'argumentList', 'argument')
        .map(fieldsOf)
        .map(({ name = '', direction }) => ({ name, direction: direction?.toLowerCase() === 'out' ? 'out' : 'in' })),
    }));
  } catch (error) {
    if (failedWith(error, 'bad-reply', 'too-large')) return undefined;
    throw error;
  }
}

export async function explain(link: WemoLink, signal?: AbortSignal): Promise<ServiceView[]> {
  const views: ServiceView[] = [];
  for (const service of (await link.describe()).services) {
    signal?.throwIfAborted();
    const { name, type } = service;
    const actions = await declaredActions(link, service);
    views.push(
      actions ? { name, type, actions } : { name, type, actions: [], problem: 'The device does not list its actions.' },
    );
  }
  return views;
}

/** Sends the action once, since it may be one that must not be repeated. */
export async function callRaw(link: WemoLink, call: RawCall, signal?: AbortSignal): Promise<Record<string, string>> {
  const description = await link.describe();
  const service = findService(description, call.service);
  if (!service) {
    const names = description.services.map(({ name }) => name).join(', ');
    throw new HearthError('not-found', `The device has no service "${truncate(call.service, 40)}"; it has ${names}.`);
  }
  const declared = await declaredActions(link, service);
  const action = spelledAs(declared ?? [], call.action);
  const name = action?.name ?? call.action;
  if (declared && !action) {
    throw new HearthError(
      'not-found',
      `${service.name} has no action "${truncate(name, 40)}"; "hearth wemo explain" lists them.`,
    );
  }
  if (name.toLowerCase() === 'resetup') {
    throw new HearthError('refused', 'Use "hearth wemo reset", which asks you to confirm.');
  }
  // Arguments that are not declared go as typed: the lists are incomplete.
  const args = Object.entries(call.arguments ?? {}).map(
    ([key, value]) => [spelledAs(action?.arguments ?? [], key)?.name ?? key, value] as const,
  );
  const results = await link.call(service.name, name, Object.fromEntries(args), { timeoutMs: CALL_WITHIN_MS, signal });
  return Object.fromEntries(Object.entries(results).map(([key, value = '']) => [key, value]));
}

function spelledAs<Named extends { name: string }>(known: readonly Named[], typed: string): Named | undefined {
  return (
    known.find(({ name }) => name === typed) ?? known.find(({ name }) => name.toLowerCase() === typed.toLowerCase())
  );
}
