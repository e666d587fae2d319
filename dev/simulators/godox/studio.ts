import { type Clock, systemClock } from '../../../src/support/clock.ts';
import { Scope } from '../../../src/support/scope.ts';
import type { VirtualRadio } from '../radio/virtual-radio.ts';
import { type GodoxLightOptions, SimulatedGodoxLight } from './light.ts';
import { SequenceLedger } from './sequence-ledger.ts';

export type Air = Pick<VirtualRadio, 'addPeripheral'>;

const quiet = (): void => undefined;

/** Simulated Godox lights that are near enough to relay for each other. Relaying takes no time and loses nothing. */
export class GodoxStudio {
  readonly scope: Scope;
  readonly lights: SimulatedGodoxLight[] = [];
  readonly ledger = new SequenceLedger();
  private readonly air: Air;
  private readonly onTheAir: { from: SimulatedGodoxLight; pdu: Buffer }[] = [];

  constructor(air: Air, clock: Clock = systemClock) {
    this.air = air;
    this.scope = new Scope(clock, { debug: quiet, info: quiet, warn: console.warn, error: console.error });
  }

  get reusedSequenceNumbers(): number {
    return this.lights.reduce((sum, light) => sum + light.reusedSequenceNumbers, 0);
  }

  /** A light fresh from the factory: by default a TL30, with the minimum MTU. */
  async add(options: GodoxLightOptions): Promise<SimulatedGodoxLight> {
    const light = new SimulatedGodoxLight(this, options);
    await light.goOnAir(this.air);
    this.lights.push(light);
    return light;
  }

  /** Every light hears a PDU before any hears it relayed, so PDUs keep their order. */
  broadcast(from: SimulatedGodoxLight, pdu: Buffer): void {
    if (this.onTheAir.push({ from, pdu }) > 1) return;
    const inReach = ({ powered, faults }: SimulatedGodoxLight): boolean => powered && !faults.outOfMeshReach;
    for (const sent of this.onTheAir) {
      const listeners = inReach(sent.from) ? this.lights.filter((light) => light !== sent.from && inReach(light)) : [];
      for (const light of listeners) light.node?.fromNeighbour(sent.pdu);
    }
    this.onTheAir.length = 0;
  }

  stop(): Promise<void> {
    return this.scope.close();
  }
}
