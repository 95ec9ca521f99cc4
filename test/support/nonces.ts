/** The nonces that a link rig has seen used twice. test/setup.ts fails any test that leaves one here. */
export const reused = [];
