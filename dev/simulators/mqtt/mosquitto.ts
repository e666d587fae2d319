import { type ChildProcess, execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir, userInfo } from 'node:os';
import path from 'node:path';

const START_WITHIN_MS = 20_000;

/** Debian installs the broker in /usr/sbin, which is not on every user's path. */
export function findProgram(name: string): string | undefined {
  const folders = [...(process.env.PATH ?? '').split(path.delimiter), '/usr/sbin', '/usr/local/sbin'];
  return folders.map((folder) => path.join(folder, name)).find((file) => existsSync(file));
}

export interface MosquittoOptions {
  port: number;
  login?: { username: string; password: string };
  /** More lines of mosquitto.conf, which apply to the listener on `port` until they open another. */
  config?: string[];
}

/** The broker that most homes run, as a child process on loopback. */
export class Mosquitto {
  readonly url: string;
  private readonly folder: string;
  private readonly child: ChildProcess;

  private constructor({ port, login, config = [] }: MosquittoOptions) {
    this.url = `mqtt://127.0.0.1:${port}`;
    this.folder = mkdtempSync(path.join(tmpdir(), 'hearth-mosquitto-'));
    const passwords = path.join(this.folder, 'passwords');
    if (login) execFileSync('mosquitto_passwd', ['-c', '-b', passwords, login.username, login.password]);
    const lines = [
      // Started as root, it would otherwise become a user who cannot read these files.
      `user ${userInfo().username}`,
      'set_tcp_nodelay true',
      // It drops what a subscriber has not taken beyond this many messages.
      'max_queued_messages 1000000',
      login ? `password_file ${passwords}` : 'allow_anonymous true',
      `listener ${port} 127.0.0.1`,
      ...config,
    ];
    const file = path.join(this.folder, 'mosquitto.conf');
    writeFileSync(file, `${lines.join('\n')}\n`);
    this.child = spawn(findProgram('mosquitto') ?? 'mosquitto', ['-c', file], { stdio: ['ignore', 'ignore', 'pipe'] });
  }

  static async start(options: MosquittoOptions): Promise<Mosquitto> {
    const mosquitto = new Mosquitto(options);
    await mosquitto.running().catch(async (error: unknown) => {
      await mosquitto.stop();
      throw error;
    });
    return mosquitto;
  }

  async stop(): Promise<void> {
    if (this.child.kill('SIGKILL')) await once(this.child, 'exit');
    rmSync(this.folder, { recursive: true, force: true });
  }

  private running(): Promise<void> {
    let log = '';
    return new Promise((resolve, reject) => {
      const fail = (): void => reject(new Error(`Mosquitto did not start:\n${log}`));
      setTimeout(fail, START_WITHIN_MS).unref();
      this.child.on('error', reject).on('close', fail);
      this.child.stderr?.setEncoding('utf8').on('data', (text: string) => {
        log = (log + text).slice(-2000);
        if (log.includes(' running')) resolve();
      });
    });
  }
}
