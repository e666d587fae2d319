import { truncate } from '../../support/text.ts';

/** Brokers close the connection over a wildcard, a control character or a non-character in a topic. */
const FORBIDDEN = /[+#\p{Cc}\p{Noncharacter_Code_Point}]/gu;
const MAX_LENGTH = 256;
/** Brokers limit a topic's depth too: Mosquitto to 200 levels, Aedes to 100. */
const MAX_LEVELS = 32;

/** Someone's text as the end of a topic. Slashes stay, as long as there are not too many. */
export function topicTail(text: string): string {
  const tail = truncate(text, MAX_LENGTH).replace(FORBIDDEN, '_');
  return tail.split('/').length > MAX_LEVELS ? tail.replaceAll('/', '_') : tail;
}

export function topicLevel(text: string): string {
  return topicTail(text).replaceAll('/', '_');
}
