import { afterAll, beforeAll, describe, test } from '@jest/globals';
import { MATTER_CHECKS } from '../../dev/harness/matter/checks.ts';
import { MatterHome } from '../../dev/harness/matter/home.ts';
import { inPrivateNetwork } from '../../dev/harness/private-network.ts';

(inPrivateNetwork ? describe : describe.skip)('a Matter controller on real Homebridge', () => {
  const home = new MatterHome();
  beforeAll(() => home.start(), 180_000);
  afterAll(() => home.stop());

  test.each(MATTER_CHECKS)('%s', (_title, check) => check(home), 180_000);
});
