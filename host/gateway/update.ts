// An update over the link.
import type { Clock } from "../../src/hal/interfaces.js";
import type { HostLink } from "../../src/transport/link/host.js";
import type { Device } from "../keys/device.js";
import { nodeClock } from "../system/clock.js";
import { progress, progressBar, say } from "../system/terminal.js";
import type { SignedImage } from "../toolchain/update/signed-image.js";
import { transferImage, type Outcome, type Transfer } from "../toolchain/update/transfer.js";
import { isHeard, withLink, type Route } from "./exchange.js";

/** Time to walk to a beacon and press its button, and for a piece to cross the slowest connection. */
const USUAL_SECONDS = 90;

/** A board that answers hellos for this many seconds, and no request, has no loader. */
const DEAF_SECONDS = 20;

/** Requests over a link, each of which fails after `seconds` of silence, with the text that `silent` gives. */
export function requestsOver(
  link: HostLink,
  clock: Clock,
  seconds: number,
  silent: (everAnswered: boolean) => string,
): Pick<Transfer, "ask" | "pause"> {
  let answered = false;
  return {
    pause: (milliseconds) => new Promise((resolve) => clock.after(milliseconds, resolve)),
    ask: (request) =>
      new Promise((resolve, reject) => {
        let cancel: () => void;
        (function wait(left: number, deaf: number): void {
          if (left <= 0 || deaf > DEAF_SECONDS) return reject(new Error(silent(answered)));
          cancel = clock.after(1000, () => wait(left - 1, !answered && isHeard(link) ? deaf + 1 : 0));
        })(seconds, 0);
        link.update_(request, (answer) => {
          cancel();
          answered ||= !!answer;
          resolve(answer);
        });
      }),
  };
}

/** The board's own messages stay with it, for `listen`, until it restarts. */
export function updateDevice(device: Device, route: Route, signed: SignedImage): Promise<Outcome> {
  const { name } = device;
  const seconds = route.timeout ?? USUAL_SECONDS;
  const hint = "A beacon takes a connection for a minute after power-up, or after its button is held for 3 s.";
  const isBeacon = signed.image.transport === "advert";
  if (isBeacon) say(hint);

  return withLink(device, route, (link, lastNote) => {
    function silent(everAnswered: boolean): string {
      if (!everAnswered && isHeard(link)) return `${name} is there, but takes no updates; it needs: flash --updatable`;
      const next = everAnswered ? "; run this again to go on from where it stopped" : "";
      return `${name} did not answer within ${seconds} s (${lastNote()})${next}`;
    }
    return transferImage(signed, {
      ...requestsOver(link, nodeClock, seconds, silent),
      onProgress: (sent, total) => progress(`${progressBar(sent / total)} ${sent} of ${total} bytes`),
      onTrial: () => progress(`${name} is trying its new program...`),
    });
  });
}
