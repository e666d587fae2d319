import type { Backend } from '../backend.ts';
import type { EffectChoice } from '../choice.ts';
import { loadCustomModes } from '../custom-modes.ts';
import { EffectEngine } from '../engine.ts';
import { dim, rounded, toHex } from '../rgb.ts';
import { TerminalBackend } from '../terminal.ts';
import { systemClock } from '../../support/clock.ts';
import type { Cli } from '../../cli/cli.ts';

/** Where there is no terminal, nobody is there to press Ctrl-C. */
const UNATTENDED_SECONDS = 2;
/** Time for the last frame of a mode that ends to be painted. */
const LAST_FRAME_MS = 100;

export async function preview(
  cli: Cli,
  { mode, params, brightness = 100 }: EffectChoice,
  options: { for?: number; modes?: string },
): Promise<void> {
  const clock = systemClock;
  const modes = options.modes === undefined ? [] : await loadCustomModes(options.modes, process.cwd(), clock);
  const terminal = new TerminalBackend();
  let startedAt: number | undefined;
  const backend: Backend = {
    setRGB(...full) {
      const rgb = rounded(dim(full, brightness / 100));
      startedAt ??= clock.monotonic();
      if (cli.json) cli.printItem({ ms: Math.round(clock.monotonic() - startedAt), color: toHex(rgb), rgb }, '');
      else terminal.setRGB(...rgb);
    },
  };
  const attended = process.stdout.isTTY && !cli.json;
  const limitMs = (options.for ?? (attended ? Infinity : UNATTENDED_SECONDS)) * 1000;

  let end: (error?: Error) => void = () => undefined;
  const ended = new Promise<Error | undefined>((resolve) => (end = resolve));
  const engine = new EffectEngine({ backends: [backend], modes, onError: end });
  const { durationMs = Infinity } = engine.modes.animate(mode, params);
  engine.play(mode, params);
  const timer = clock.after(Math.min(limitMs, durationMs + LAST_FRAME_MS), end);
  process.once('SIGINT', () => end());

  const error = await ended;
  timer.cancel();
  engine.stop();
  if (!cli.json) terminal.destroy();
  if (error) throw error;
}
