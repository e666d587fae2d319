// Loaded with `--require`, this gives noble a socket to the virtual radio in place of the kernel's. Nothing else of
// noble is replaced. It is plain JavaScript because it runs in every Node process that inherits the environment.

const { EventEmitter } = process.getBuiltinModule('node:events');
const { readFileSync } = process.getBuiltinModule('node:fs');
const Module = process.getBuiltinModule('node:module');

const folder = process.env.VIRTUAL_RADIO;
const condition = () => readFileSync(`${folder}/condition`, 'utf8');

/** Fails in the ways that the Linux driver does. */
class Driver extends EventEmitter {
  bindRaw(deviceId = 0) {
    if (condition() === 'absent') throw new Error('No such device');
    if (condition() === 'no-bluetooth') return;
    this.socket = process.getBuiltinModule('node:net').connect(`${folder}/socket`);
    this.socket.on('error', () => undefined).on('close', () => (this.broken = true));
    this.write(Buffer.from(JSON.stringify({ pid: process.pid, deviceId })));
    let buffered = Buffer.alloc(0);
    this.socket.on('data', (chunk) => {
      buffered = Buffer.concat([buffered, chunk]);
      while (buffered.length > 0 && buffered.length > buffered[0]) {
        const packet = buffered.subarray(1, 1 + buffered[0]);
        buffered = buffered.subarray(1 + packet.length);
        this.emit('data', packet);
      }
    });
  }

  isDevUp() {
    if (this.socket) return !this.broken && condition() !== 'down' && condition() !== 'absent';
    // A kernel without Bluetooth, or a container without the host's network.
    this.emit('error', Object.assign(new Error('Address family not supported'), { syscall: 'socket creation failed' }));
    return false;
  }

  /** Each packet travels behind a byte that holds its length. */
  write(packet) {
    this.socket?.write(Buffer.concat([Buffer.of(packet.length), packet]));
  }

  stop() {
    this.socket?.end();
  }

  start() {}
  setFilter() {}
}

const load = Module._load;
Module._load = function (request, ...rest) {
  if (request !== '@stoprocent/bluetooth-hci-socket') return load.call(this, request, ...rest);
  if (condition() === 'not-installed') throw new Error(`Cannot find module '${request}'\nRequire stack:`);
  return { loadDriver: () => Driver };
};
