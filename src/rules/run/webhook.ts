import type { Readable } from 'node:stream';
import { loadAxios } from '../../support/axios.ts';
import { withDeadline } from '../../support/deadline.ts';
import { codeOf } from '../../support/errors.ts';
import type { Scope } from '../../support/scope.ts';
import { hostOf, type TargetlessAction } from '../targetless.ts';
import type { Result } from './outcomes.ts';

const DEADLINE_MS = 10_000;
/** After these the request cannot have arrived. */
const NOT_SENT = /^(ENOTFOUND|EAI_AGAIN|ECONNREFUSED|EHOSTUNREACH|ENETUNREACH|EPROTO)$|CERT|SSL|TLS|SIGNATURE/;

type Webhook = Extract<TargetlessAction, { type: 'webhook' }>;

/** Makes one request, to that address alone. No message quotes an error or a reply, since either may hold the address. */
export async function callWebhook(webhook: Webhook, { clock, signal }: Scope): Promise<Result> {
  const host = hostOf(webhook.url);
  try {
    const deadline = { clock, signal, ms: DEADLINE_MS, message: 'It took too long.' };
    const status = await withDeadline(deadline, (limit) => request(webhook, limit));
    if (status < 300) return { outcome: 'done' };
    const remedy = status < 400 ? 'Hearth follows no redirect, so give the final address' : 'check the address';
    return { outcome: 'failed', message: `${host} answered with status ${status}; ${remedy}.` };
  } catch (error) {
    const code = codeOf(error) ?? 'no answer';
    if (NOT_SENT.test(code)) return { outcome: 'failed', message: `${host} could not be reached (${code}).` };
    const what = code === 'timeout' ? `did not answer within ${DEADLINE_MS / 1000} s` : `gave no answer (${code})`;
    return { outcome: 'unconfirmed', message: `${host} ${what}; the call is not repeated.` };
  }
}

async function request({ url, method = 'POST', body = '' }: Webhook, signal: AbortSignal): Promise<number> {
  const type = isJson(body) ? 'application/json' : 'text/plain; charset=utf-8';
  const { status, data } = await loadAxios().request<Readable>({
    url,
    method,
    signal,
    data: body ? Buffer.from(body) : undefined,
    headers: { 'Content-Type': body ? type : false, 'User-Agent': 'Hearth', Connection: 'close' },
    proxy: false,
    maxRedirects: 0,
    decompress: false,
    responseType: 'stream',
    validateStatus: null,
  });
  // Only the status matters, so a reply of any size costs no more than its headers.
  data.on('error', () => undefined).destroy();
  return status;
}

function isJson(text: string): boolean {
  try {
    return typeof JSON.parse(text) === 'object';
  } catch {
    return false;
  }
}
