import { describe, test } from '@jest/globals';
import { checkOthersChildBridge, checkOwnChildBridge } from '../../dev/harness/matter/child-bridges.ts';
import { inPrivateNetwork } from '../../dev/harness/private-network.ts';

(inPrivateNetwork ? describe : describe.skip)('Matter on a child bridge', () => {
  test.concurrent("Hearth's own is commissioned, and works both ways", () => checkOwnChildBridge(), 300_000);
  test.concurrent("another plugin's leaves Hearth as it was", () => checkOthersChildBridge(), 300_000);
});
