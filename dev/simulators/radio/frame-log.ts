const KEPT = 2000;

/** The latest frames that a simulated device received, as spaced hex. */
export class FrameLog {
  /** Oldest first. Take them with `splice(0)`. */
  readonly frames: string[] = [];
  /** How many there have ever been. */
  count = 0;
  onFrame?: (frame: string) => void;

  protected record(data: Buffer): string {
    const frame = data.toString('hex').replace(/..(?!$)/g, '$& ');
    this.count++;
    if (this.frames.push(frame) > KEPT) this.frames.splice(0, KEPT / 2);
    this.onFrame?.(frame);
    return frame;
  }
}
