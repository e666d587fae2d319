// Loaded into the demo's Homebridge. HAP listens on every address whatever `bridge.bind` says, and the demo's pairing
// code is public.

const { Server } = process.getBuiltinModule('node:net');

const { listen } = Server.prototype;
Server.prototype.listen = function (...args) {
  return listen.apply(
    this,
    args.map((arg) => (arg === '0.0.0.0' || arg === '::' ? '127.0.0.1' : arg)),
  );
};
