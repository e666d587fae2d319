import { parseNumber } from './numbers.ts';

/** Reads `255,120,0,40`, with commas, semicolons or spaces between the channels. */
export function parseRgbw(text: string): [number, number, number, number] | undefined {
  const channels = text
    .trim()
    .split(/[\s,;]+/)
    .map((channel) => parseNumber(channel) ?? NaN);
  const valid = channels.length === 4 && channels.every((each) => Number.isInteger(each) && each >= 0 && each <= 255);
  return valid ? (channels as [number, number, number, number]) : undefined;
}
