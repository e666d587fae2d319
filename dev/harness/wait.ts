import { setTimeout as delay } from 'node:timers/promises';

/** Retries `attempt` until it stops throwing, so an assertion can wait for something without a fixed sleep. */
export async function eventually<T>(attempt: () => T | Promise<T>, timeoutMs = 20_000): Promise<T> {
  const deadline = performance.now() + timeoutMs;
  for (;;) {
    try {
      return await attempt();
    } catch (error) {
      if (performance.now() > deadline) throw error;
      await delay(20);
    }
  }
}
