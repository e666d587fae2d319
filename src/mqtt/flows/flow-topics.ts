import type { Flows } from '../accessories/host.ts';
import type { BrokerLink } from '../broker/link.ts';
import { show } from '../broker/payload.ts';
import { topicTail } from '../broker/topics.ts';
import { API_VERSION } from './structure.ts';

export interface ApiSettings {
  topic_prefix: string;
  topic_type: 'multiple' | 'single';
  qos: number;
  retain: boolean;
}

export function requestFilter(prefix: string): string {
  return `${prefix}/to/#`;
}

/** Everything that is published under `<prefix>/from/`. */
export class FlowTopics implements Flows {
  private readonly link: BrokerLink;
  private readonly settings: ApiSettings;

  constructor(link: BrokerLink, settings: ApiSettings) {
    this.link = link;
    this.settings = settings;
  }

  get online(): boolean {
    return this.link.status.problem === undefined;
  }

  tell(topic: 'get' | 'set' | 'identify', message: { name: string }): boolean {
    return this.publish(this.about(topic, message.name), JSON.stringify(message));
  }

  respond(name: unknown, reply: string): void {
    this.publish(this.about('response', name), reply);
  }

  announce(): void {
    this.publish('connected', `homebridge-mqtt v${API_VERSION} started`);
  }

  private about(topic: string, name: unknown): string {
    return this.settings.topic_type === 'single' ? `${topic}/${topicTail(show(name))}` : topic;
  }

  private publish(topic: string, payload: string): boolean {
    const { topic_prefix, qos, retain } = this.settings;
    return this.link.publish(`${topic_prefix}/from/${topic}`, payload, { qos, retain });
  }
}
