import { randomBytes } from 'node:crypto';
import { tidyName } from '../../devices/preferences.ts';
import { codeOf, HearthError, messageOf } from '../../support/errors.ts';
import { Bearer } from '../../transports/mesh/bearer.ts';
import { PROVISIONING_SERVICE } from '../../transports/mesh/codecs/advertising.ts';
import { k3 } from '../../transports/mesh/codecs/crypto.ts';
import { type Agreed, agreeOnKeys } from '../../transports/mesh/provisioner.ts';
import type { Fleet } from './fleet.ts';
import { FIRST_SOURCE, type LightRecord, type MeshData, type NetworkRecord } from './mesh-store.ts';
import { modelName, radioIdOf } from './models.ts';
import { nameFromTemplate } from './naming.ts';
import { type Job, progressAt } from './progress.ts';

export interface ProvisionRequest {
  address: string;
  name?: string;
  model?: string;
}

interface Candidate extends ProvisionRequest {
  radioId?: number;
  nameTemplate: string;
}

/** Resolves once the light may have joined. After a rejection the light has not joined, and nothing is stored. */
export async function join(fleet: Fleet, request: Candidate, job: Job): Promise<LightRecord> {
  const { signal, report } = job;
  report(progressAt('connect'));
  const open = (): Promise<Bearer> => Bearer.open(fleet, request.address, PROVISIONING_SERVICE, { hold: true, signal });
  // A link that fails to establish is common, and the next one usually works.
  const bearer = await open().catch((error: unknown) => {
    if (codeOf(error) !== 'unreachable') throw error;
    return open();
  });
  try {
    report(progressAt('exchange'));
    const agreed = await agreeOnKeys(fleet.scope.clock, bearer, signal);
    signal.throwIfAborted();
    report(progressAt('save'));
    const before = fleet.store.data.lights;
    const { record, network } = await fleet.store.update((draft) => enrol(fleet, draft, request, agreed));
    report(progressAt('commit'));
    const { iv } = fleet.networkWithId(network.id).network.counter;
    try {
      await agreed.commit({ ...iv, netKey: Buffer.from(network.netKey, 'hex'), keyIndex: 0, address: record.address });
    } catch (error) {
      // A light that was here before has lost its old keys in any case, so it keeps the new record.
      if (codeOf(error) === 'refused' && !before.some(({ id }) => id === record.id)) {
        await fleet.store.update((draft) => (draft.lights = draft.lights.filter(({ id }) => id !== record.id)));
        throw error;
      }
      fleet.scope.log.debug(`${request.address} did not confirm that it joined. ${messageOf(error)}`);
    }
    return record;
  } finally {
    await bearer.link.close();
  }
}

function enrol(
  fleet: Fleet,
  draft: MeshData,
  request: Candidate,
  { elements, deviceKey }: Agreed,
): { record: LightRecord; network: NetworkRecord } {
  const network = draft.networks.find(({ nextAddress }) => nextAddress !== undefined) ?? addOwnNetwork(draft);
  const address = network.nextAddress ?? FIRST_SOURCE;
  if (address + elements > FIRST_SOURCE) throw new HearthError('too-large', 'The mesh has no address left.');
  network.nextAddress = address + elements;

  const { radioId } = request;
  const id = fleet.idFor(request.address);
  const former = draft.lights.find((light) => light.id === id);
  const override = { ...former?.override, ...(request.model !== undefined && { model: request.model }) };
  const model = modelName(override.model === undefined ? radioId : radioIdOf(override.model));
  const formerName = fleet.registry.get(id)?.descriptor.name;
  const record: LightRecord = {
    id,
    name: tidyName(request.name ?? formerName ?? '') || nameFromTemplate(request.nameTemplate, request.address, model),
    network: network.id,
    address,
    elements,
    deviceKey: deviceKey.toString('hex'),
    bluetoothAddress: request.address,
    bound: false,
    radioId: radioId ?? former?.radioId,
    override,
  };
  draft.lights = [...draft.lights.filter((light) => light !== former), record];
  draft.forgotten = draft.forgotten.filter((each) => each !== request.address);
  return { record, network };
}

function addOwnNetwork(draft: MeshData): NetworkRecord {
  const netKey = randomBytes(16);
  const network = {
    id: k3(netKey).toString('hex'),
    netKey: netKey.toString('hex'),
    appKey: randomBytes(16).toString('hex'),
    ivIndex: 0,
    nextAddress: 2,
  };
  draft.networks.push(network);
  return network;
}
