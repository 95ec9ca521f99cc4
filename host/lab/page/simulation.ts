// Runs an experiment in step with real time, and keeps pages up to date with it.
import type { Firmware } from "../../../src/hal/profile.js";
import { parseHex } from "../../input/hex.js";
import { countIn, type Action, type Outcome, type Packet, type Update } from "../../results/page-messages.js";
import { runLive, SPEED, type Session } from "../session.js";
import { createExperiment } from "./experiment.js";
import type { Gauges } from "./gauges.js";

export interface Simulation {
  /** Gives the listener an update now and as things change. The result ends that. */
  subscribe(listener: (update: Update) => void): () => void;
  act(action: Action): Promise<Outcome>;
  stop(): void;
}

/** For a page that opens later, and the most that one update carries. */
const KEPT_PACKETS = 300;
const UPDATE_PERIOD = 250;
const GAUGE_PERIOD = 4000;
const LOG_LINES = 20;
const LONGEST_LOG_LINE = 500;

function titleOf({ board, transport, backend }: Firmware): string {
  return `${board.title} over ${transport}${backend ? `, with the ${backend} back end` : ""}`;
}

export function startSimulation(session: Session, firmware: Firmware, gauges: Gauges, seed: number): Simulation {
  const listeners = new Set<(update: Update) => void>();
  const tally = { accepted: 0, duplicate: 0, refused: 0 };
  const kept: Packet[] = [];
  let unsent = 0;
  const experiment = createExperiment(session, firmware, seed, (packet) => {
    countIn(tally, packet.result);
    if (kept.push(packet) > KEPT_PACKETS) kept.shift();
    unsent = Math.min(unsent + 1, KEPT_PACKETS);
  });
  session.powerOn();
  let stopTime: (() => void) | undefined = runLive(session);

  function updateWith(packets: Packet[]): Update {
    return {
      title: titleOf(firmware),
      takesCommands: experiment.takesCommands,
      speed: SPEED,
      loss: session.faults.loss ?? 0,
      paused: !stopTime,
      gauges: gauges.read(),
      log: session.board.log.slice(-LOG_LINES).map((line) => line.slice(0, LONGEST_LOG_LINE)),
      tally,
      packets,
    };
  }

  function publish(): void {
    const update = updateWith(kept.slice(kept.length - unsent));
    unsent = 0;
    listeners.forEach((listener) => listener(update));
  }

  async function perform(action: Action): Promise<Outcome> {
    switch (action.action) {
      case "cut-power":
        return { text: experiment.cutPower() };
      case "replay":
        return { text: experiment.replay() };
      case "flip-bit":
        return { text: experiment.flipBit() };
      case "send":
        return { acknowledged: await experiment.send(parseHex(action.hex)) };
      case "set-loss":
        experiment.setLoss(action.loss);
        return {};
      default:
        stopTime?.();
        stopTime = action.action === "resume" ? runLive(session) : undefined;
        return {};
    }
  }

  const timers = [setInterval(publish, UPDATE_PERIOD), setInterval(gauges.refresh, GAUGE_PERIOD)];
  return {
    act: (action) => perform(action).finally(publish),
    subscribe(listener): () => void {
      gauges.refresh();
      publish();
      listener(updateWith(kept));
      listeners.add(listener);
      return () => void listeners.delete(listener);
    },
    stop(): void {
      stopTime?.();
      timers.forEach(clearInterval);
    },
  };
}
