import { SimulatedMaker } from '../simulators/wemo/appliances.ts';

const TRAVEL_MS = 1000;

/** A momentary Maker with one caller, so that each press can be put down to one request. */
export interface CountedMaker {
  maker: SimulatedMaker;
  isDoor: boolean;
  caller: 'Home' | 'rule';
}

/** A relay and a garage door for each caller. */
export function buildMakers(): CountedMaker[] {
  return (['Home', 'rule'] as const).flatMap((caller) =>
    [false, true].map((isDoor) => {
      const maker = new SimulatedMaker({ name: `${isDoor ? 'Door' : 'Gate'} for ${caller}` });
      const arrive = (): void => void maker.change({ Sensor: 1 - maker.attributes.Sensor });
      if (isDoor) maker.onPulse = () => setTimeout(arrive, TRAVEL_MS).unref();
      return { maker, isDoor, caller };
    }),
  );
}

/** For `wemo.makers`. */
export function doorSettings(makers: CountedMaker[]): object[] {
  return makers
    .filter(({ isDoor }) => isDoor)
    .map(({ maker }) => ({ id: maker.serial, garageDoor: true, travelSeconds: (2 * TRAVEL_MS) / 1000 }));
}
