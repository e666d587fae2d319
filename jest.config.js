export default {
  roots: ['<rootDir>/test'],
  testMatch: ['**/*.test.ts'],
  extensionsToTreatAsEsm: ['.ts', '.tsx'],
  transform: { '\\.tsx?$': ['@swc/jest', { jsc: { target: 'es2022' } }] },
  // A ceiling for hung tests, not an expectation: speed is measured by `npm run bench`.
  testTimeout: 60_000,
  // Most tests wait on sockets, so three workers pay off even on two cores.
  maxWorkers: 3,
  // The default of half a second is too short for a busy machine.
  workerGracefulExitTimeout: 5000,
};
