import { spawn } from 'node:child_process';
import { inNewNetwork } from '../harness/private-network.ts';

// Runs a command in a network of its own (Linux, iproute2), so that it cannot search or switch the real LAN.

const command = process.argv.slice(2);
const isolated = inNewNetwork(command);
if (!isolated) console.warn('No private network can be made here: using loopback, and skipping what needs multicast.');
const [program = '', ...args] = isolated ?? command;
const child = spawn(program, args, { stdio: 'inherit' });
for (const signal of ['SIGINT', 'SIGTERM'] as const) process.on(signal, () => child.kill(signal));
child.on('exit', (code) => (process.exitCode = code ?? 1));
