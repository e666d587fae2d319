// The least that a plugin can do to put `plugs` plugs on a Matter bridge. It stands for another plugin in the tests, and
// for Homebridge's own cost in the benchmark.

const [PLUGIN, PLATFORM] = ['homebridge-bare-matter', 'BareMatter'];

function plug(matter, number) {
  return {
    UUID: matter.uuid.generate(`${PLUGIN}:${number}`),
    displayName: `Bare ${number}`,
    deviceType: matter.deviceTypes.OnOffOutlet,
    serialNumber: String(number),
    manufacturer: 'Bare',
    model: 'Plug',
    context: {},
    clusters: { onOff: { onOff: false } },
    handlers: { onOff: { on() {}, off() {}, toggle() {} } },
  };
}

class BarePlatform {
  constructor(_log, { plugs = 0 }, api) {
    api.on('didFinishLaunching', () => {
      for (let number = 1; number <= plugs; number++) {
        void api.matter.registerPlatformAccessories(PLUGIN, PLATFORM, [plug(api.matter, number)]);
      }
    });
  }

  configureAccessory() {}
}

export default (api) => api.registerPlatform(PLUGIN, PLATFORM, BarePlatform);
