import { eachBlake2bVector } from "./blake2b-vectors.js";
import { eachBlake2sVector } from "./blake2s-vectors.js";
import { eachCmacVector } from "./cmac-vectors.js";
import { eachDispersalVector } from "./dispersal-vectors.js";
import { eachFeedbackVector } from "./feedback-vectors.js";
import { eachGcmVector } from "./gcm-vectors.js";
import { eachLegacyVector } from "./legacy-vectors.js";
import { runConformance, type Functions, type Results } from "./runner.js";
import { eachStealingVector } from "./stealing-vectors.js";
import { eachVector } from "./vectors.js";

/** Runs the one conformance suite on a library, a device module or a back end. */
export function conformance(functions: object): Results {
  return runConformance(functions as Functions, (visit) => {
    eachVector(visit);
    eachDispersalVector(visit);
    eachFeedbackVector(visit);
    eachStealingVector(visit);
    eachGcmVector(visit);
    eachCmacVector(visit);
    eachBlake2sVector(visit);
    eachBlake2bVector(visit);
    eachLegacyVector(visit);
  });
}
