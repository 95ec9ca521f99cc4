// Sampling that tells the loader how it goes, for the sake of a trial.
import { sample as sampleAlone, type Sampling, type Send } from "../../sampling.js";
import type { Services } from "../services.js";

declare const ssLoader: Services;

function watched(send: Send | void): Send | undefined {
  return (send || undefined) && ((objects): void => void (send!(objects), ssLoader.sent()));
}

export function sample(
  options: Sampling,
  start: () => Send | void,
  send: Send | undefined,
  report: (error: unknown) => void,
): void {
  sampleAlone(
    options,
    () => {
      const started = watched(start());
      // An app that sends on events alone has nothing more to show.
      if (!options.read) ssLoader.sent();
      return started;
    },
    watched(send),
    (error) => {
      ssLoader.fault(error);
      report(error);
    },
  );
}
