import { parseLednetwfStatus, withHeader } from './lednetwf.ts';
import type { Family } from './model.ts';
import { parseSp110eStatus, parseTrionesStatus, type Status } from './status.ts';

/** How a family's link is used, whatever the model. */
export interface Protocol {
  title: string;
  writeUuids: string[];
  /** Its characteristic is the stock one of many unlike devices, so only a name or a setting may choose this family. */
  needsName?: boolean;
  prefersResponse?: boolean;
  /** Frames to send first, with the pause after each. One with a `uuid` is left out if that is missing. */
  greeting?: { frame: string; uuid?: string; pauseMs?: number }[];
  status?: { uuids: string[]; request: string; parse: (data: Buffer) => Status | undefined };
  wrap?: (body: Buffer, count: number) => Buffer;
  /** A frame is lost if the next follows at once. */
  needsGap?: boolean;
  maxFramesPerSecond?: number;
}

export const PROTOCOLS: Record<Family, Protocol> = {
  triones: {
    title: 'Triones',
    // Some units give a characteristic the UUID that others give its service.
    writeUuids: ['ffd9', 'ffe9', 'ffd5', 'ffe5'],
    status: { uuids: ['ffd4', 'ffe4', 'ffd0', 'ffe0'], request: 'ef0177', parse: parseTrionesStatus },
  },
  elk: { title: 'ELK', writeUuids: ['fff3'] },
  melk: {
    title: 'MELK',
    writeUuids: ['fff3'],
    // Without these, the strip drops the link.
    greeting: ['7e0783', '7e0404'].map((frame) => ({ frame, pauseMs: 1000 })),
  },
  'led-lamp': { title: 'LED LAMP', writeUuids: ['ffe1'], needsName: true },
  lednetwf: {
    title: 'LEDnetWF',
    writeUuids: ['ff01'],
    needsName: true,
    // It ignores commands until this is subscribed to.
    status: { uuids: ['ff02'], request: '818a8b96', parse: parseLednetwfStatus },
    wrap: withHeader,
  },
  sp110e: {
    title: 'SP110E',
    writeUuids: ['ffe1'],
    needsName: true,
    prefersResponse: true,
    // One source says that the link closes without these.
    greeting: [{ frame: '0100', uuid: 'ffe2' }, { frame: '01b7e3d5' }],
    status: { uuids: ['ffe1'], request: '00000010', parse: parseSp110eStatus },
  },
  // Its app sends a colour every 100 ms at most.
  leddmx: { title: 'LEDDMX', writeUuids: ['ffe1'], needsName: true, needsGap: true, maxFramesPerSecond: 10 },
};
