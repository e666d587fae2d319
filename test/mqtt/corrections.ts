// The recording shows homebridge-mqtt's faults too. These rules turn each step that is marked with one into what
// should have happened; every other step stands as recorded.

const reply = (step: any) => step.observed[0].payload;

const outsideRange = (value: string) => (step: any) => {
  const message = `name '${step.payload.name}', value '${value}' outside range`;
  step.observed = [{ topic: 'homebridge/from/response', payload: { ack: false, message, request_id: 0 } }];
};

/** `value` in a reply, or in HomeKit's answer along with `cachedValue`. */
const reads = (value: unknown) => (step: any) => {
  reply(step)[step.result ? 'cachedValue' : 'value'] = value;
  if (step.result) step.result.value = value;
};

const tells = (topic: string, rest: object) => (step: any) => {
  const { name, service_name, characteristic } = step;
  const payload = { name, service_name, service_type: 'Lightbulb', characteristic, ...rest };
  step.observed = [{ topic: `homebridge/from/${topic}`, payload }];
};

const listsKeptValues = (light: object) => (step: any) => {
  const { characteristics } = reply(step).v;
  Object.assign(characteristics.light, { On: false, Brightness: 1 }, light);
  characteristics.temp.CurrentTemperature = -5;
  characteristics.contact.ContactSensorState = 1;
};

const answersEveryWrite = (step: any) => (step.result = step.writes.map(() => ({ status: 0 })));

const BY_STEP: Record<string, Record<number, (step: any) => unknown>> = {
  lifecycle: {
    // Identify is no write, and the firmware revision outlasts a restart.
    34: (step) => (step.observed = [{ ...step.observed[0], payload: { ...reply(step), firmwarerevision: '1.1.0' } }]),
    // A removed service stays removed.
    45: (step) => {
      delete reply(step).multi_sensor.services.humidity;
      delete reply(step).living_lamp.services.light;
    },
  },
  errors: { 58: (step) => (reply(step).ack = false) },
  values: {
    // "false" and "off" are false.
    25: reads(false),
    29: reads(false),
    // Booleans are numbers; other values that do not fit are refused, and change nothing.
    38: outsideRange('abc'),
    42: reads(1),
    43: reads(1),
    54: outsideRange('warm'),
    56: reads(-5),
    62: reads(1),
    63: reads(1),
    65: reads(1),
    71: outsideRange('3'),
    82: listsKeptValues({}),
    // One value, without noise.
    47: reads(21.6),
    48: reads(21.6),
    // A characteristic that `to/set` adds is wired, and a read adds none.
    84: tells('get', { cachedValue: 40 }),
    85: tells('set', { value: 10 }),
    88: (step) => step.result.v.services.light.characteristics.pop(),
    89: listsKeptValues({ Saturation: 10 }),
  },
  homekit: {
    // A blank characteristic reads as HAP's default.
    9: (step) => (step.result = { status: 0, value: 0 }),
    25: answersEveryWrite,
    // Each blind has its own debounce.
    27: (step) => {
      answersEveryWrite(step);
      step.observed.unshift({ ...step.observed[0], payload: { ...reply(step), service_name: 'left', value: 70 } });
    },
    // A value that is set while unreachable is kept.
    36: reads(12),
  },
};

export function corrected(scenario: any) {
  const types = new Map<string, string>();
  const firmware = new Map<string, string>();
  return structuredClone(scenario.steps).map((step: any) => {
    if (step.observed[0]?.payload?.ack) {
      const { name, service, service_name = name, firmwarerevision } = step.payload;
      if (service) types.set(`${name}/${service_name}`, service);
      if (firmwarerevision) firmware.set(name, firmwarerevision);
    }
    if (!step.defects) return step;

    BY_STEP[scenario.id]?.[step.n]?.(step);
    for (const { topic, payload } of step.observed) {
      // The type is always that of the service named.
      if (/from\/(get|set)/.test(topic)) payload.service_type = types.get(`${payload.name}/${payload.service_name}`);
      // The information service is never listed.
      for (const accessory of Object.values<any>(payload)) delete accessory?.characteristics?.[''];
    }
    if (step.do === 'homekit_list') {
      for (const [name, { information }] of Object.entries<any>(step.result)) {
        information.FirmwareRevision = firmware.get(name) ?? 'plugin v1.0.1';
      }
    }
    return step;
  });
}
