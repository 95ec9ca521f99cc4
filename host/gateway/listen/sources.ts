import type { ByteStream, Clock } from "../../../src/hal/interfaces.js";
import type { HostLink } from "../../../src/transport/link/host.js";
import { reconnecting, type Port } from "../../ports/connection.js";
import { faultReason } from "../../results/result.js";
import { nodeClock } from "../../system/clock.js";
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

export function advertIntake({ keys, state, pipeline, report }: Intake): Scanner {
  const open = advertOpener(keys, state);
  let dropping = false;
  return {
    report,
    onAdvert(packet, sender): void {
      const room = pipeline.hasRoom();
      const result = room ? open(packet, sender) : undefined;
      // A share that waits for the rest of its message has been neither accepted nor refused.
      if (result && !result.pending) pipeline.take(result);
      if (!room && !dropping) report("The output is too far behind; adverts are dropped until it catches up.");
      dropping = !room;
    },
    onFault: (code, address) => pipeline.take({ status: "malformed", address, reason: faultReason(code) }),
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
