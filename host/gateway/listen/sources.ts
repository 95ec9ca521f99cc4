import type { ByteStream, Clock } from "../../../src/hal/interfaces.js";
import type { HostLink } from "../../../src/transport/link/host.js";
import { toHex } from "../../../src/transport/hex.js";
import { reconnecting, type Port } from "../../ports/connection.js";
import { faultResult } from "../../results/result.js";
import { nodeClock } from "../../system/clock.js";
import { holdsBthome, isScannedFor } from "../receiver/advert-format.js";
import { advertOpener } from "../receiver/adverts.js";
import type { KeySource } from "../receiver/keys.js";
import { createGateway } from "../receiver/link.js";
import type { ReplayState } from "../state/replay.js";
import type { Pipeline } from "./pipeline.js";
import type { Scanner } from "./scan.js";

/** What every source of packets feeds. */
export interface Intake {
  keys: KeySource;
  state: ReplayState;
  pipeline: Pipeline;
  signal: AbortSignal;
  report(line: string): void;
}

function isOtherFormat(packet: Uint8Array): boolean {
  return !holdsBthome(packet) && isScannedFor(toHex(packet.subarray(0, 2).toReversed()));
}

export function advertIntake({ keys, state, pipeline, report }: Intake): Scanner {
  const open = advertOpener(keys, state);
  let dropping = false;
  return {
    report,
    onAdvert(packet, sender, rssi): void {
      // Another format is worth a word only from a device that the person has named.
      if (pipeline.isOver?.() || (isOtherFormat(packet) && sender !== keys.address && !keys.advertKey(sender)?.name))
        return;
      const room = pipeline.hasRoom();
      const result = room ? open(packet, sender) : undefined;
      // A share that waits for the rest of its message has been neither accepted nor refused.
      if (result && !result.pending) pipeline.take(rssi === undefined ? result : { ...result, rssi });
      if (!room && !dropping) report("The output is too far behind; adverts are dropped until it catches up.");
      dropping = !room;
    },
    onFault: (code, address) => pipeline.take(faultResult(code, address)),
  };
}

export function linkIntake({ keys, state, pipeline, signal }: Intake, stream: ByteStream, clock: Clock): HostLink {
  // A commit that fails throws, so that nothing is acknowledged. That must end the run, not crash the port's callback.
  const onData: ByteStream["onData"] = (listener) =>
    stream.onData((bytes) => {
      try {
        listener(bytes);
      } catch (error) {
        link.close();
        pipeline.fail(error);
      }
    });
  const link = createGateway({
    stream: { write: (bytes) => stream.write(bytes), onData },
    clock,
    keys,
    state,
    hasRoom: pipeline.hasRoom,
    onResult: (result) => pipeline.take(result, true),
  });
  signal.addEventListener("abort", link.close);
  return link;
}

export function listenOn(intake: Intake, port: Port): void {
  const link: HostLink = linkIntake(
    intake,
    reconnecting(port, intake.signal, () => link.hello(), intake.report),
    nodeClock,
  );
}
