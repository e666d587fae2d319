import type { NoParams } from '../control/method.ts';
import type { Block } from './former-plugin.ts';
import type { MoveView } from './guide.ts';

export interface MoveApi {
  /** What Hearth has taken over from other plugins or is waiting to, and the next steps. */
  'move.status': { params: NoParams; result: MoveView[] };
  /** `block` with the carried settings filled in, to be saved as Hearth's block. */
  'move.fillIn': { params: { block: Block }; result: Block };
}
