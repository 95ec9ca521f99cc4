import { eachDispersalVector } from "./dispersal-vectors.js";
import { runConformance, type Functions, type Results } from "./runner.js";
import { eachVector } from "./vectors.js";

/** Runs the one conformance suite on a library, a device module or a back end. */
export function conformance(functions: object): Results {
  return runConformance(functions as Functions, (visit) => {
    eachVector(visit);
    eachDispersalVector(visit);
  });
}
