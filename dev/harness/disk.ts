import { spawnSync } from 'node:child_process';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { inPrivateNetwork } from './private-network.ts';

const SIZE_MIB = 8;

/** A new folder on a small file system of its own, which can really fill up or turn read-only, even for root. */
export class Disk {
  readonly folder: string;
  /** False where nothing can be mounted. The private network comes with private mounts. */
  readonly canFail: boolean;
  private readonly ballast: string;

  constructor(folder: string) {
    this.folder = folder;
    this.ballast = path.join(folder, 'ballast');
    mkdirSync(folder, { recursive: true });
    this.canFail = inPrivateNetwork && this.mount('-t', 'tmpfs', '-o', `size=${SIZE_MIB}m,mode=700`, 'tmpfs');
  }

  fill(): void {
    try {
      writeFileSync(this.ballast, Buffer.alloc(SIZE_MIB * 2 ** 20));
    } catch {
      // Running out of space is the aim.
    }
  }

  /** It fails while a file is open for writing. */
  makeReadOnly(): boolean {
    return this.mount('-o', 'remount,ro');
  }

  fix(): void {
    this.mount('-o', 'remount,rw');
    rmSync(this.ballast, { force: true });
  }

  release(): void {
    if (this.canFail) spawnSync('umount', ['--lazy', this.folder]);
  }

  private mount(...args: string[]): boolean {
    return spawnSync('mount', [...args, this.folder]).status === 0;
  }
}
