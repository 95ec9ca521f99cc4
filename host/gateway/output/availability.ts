// Which boards and gateways are alive. An entity is available while its board and that board's watcher both are.
// The watcher is one of the gateways that hear the board. It is named in a retained record, and the broker's order
// settles rival claims. When it dies, or stops hearing the board, any gateway that still does takes over.
import { createHash } from "node:crypto";
import type { Result } from "../../results/result.js";
import { membersOf, nodeOf, ROOT, type Message } from "./discovery.js";
import { trackSilence, type Silence } from "./silence.js";

/** The payload of `sensorseal/ID/watcher`. */
interface Watch {
  gateway: string;
  /** Seconds of silence that the board is allowed, or 0 for no limit. */
  limit: number;
  heard: boolean;
}

interface Board {
  silence: Silence;
  watch?: Watch;
  /** When the watch last changed, or we connected. Silence before then is not held against the board. */
  since: number;
  /** What we last published as its availability. */
  shown?: boolean;
}

export interface AvailabilityOptions {
  gateway: string;
  /** Seconds, in place of the limit that is learnt. */
  expireAfter?: number;
  send(message: Message): void;
  /** The board's configs must now name another gateway. */
  onWatcher(node: string): void;
}

export interface Availability {
  /** Notes an accepted result, or a repeat of one, at a time in milliseconds. */
  hear(result: Result, time: number): void;
  /** Takes a message from one of `AVAILABILITY_TOPICS`. */
  receive(topic: string, payload: string): void;
  /** Call this every second or so. */
  sweep(): void;
  /** Says again all that we answer for, and acts from now on. Call it once the retained messages are in. */
  resume(): void;
  /** Stops acting on what we know of others, while the broker is away. */
  pause(): void;
  /** The members that tie a config to its board and watcher. */
  configFor(node: string): object;
  watchOf(node: string): Watch | undefined;
  /** True if no other gateway has been seen on this broker. */
  isAlone(): boolean;
}

export const AVAILABILITY_TOPICS = [`${ROOT}/+/watcher`, `${ROOT}/gateways/+`];

/** Seconds that other gateways get to say that they still hear a board. */
const GRACE = 2;

function gatewayTopic(gateway: string): string {
  return `${ROOT}/gateways/${createHash("sha256").update(gateway).digest("hex").slice(0, 12)}`;
}

function status(topic: string, online: boolean): Message {
  return { topic, payload: online ? "online" : "offline", retain: true };
}

export function gatewayStatus(gateway: string, online: boolean): Message {
  return status(gatewayTopic(gateway), online);
}

function watchIn(payload: string): Watch | undefined {
  const { gateway, limit, heard } = membersOf(payload);
  const valid = typeof gateway === "string" && typeof limit === "number" && typeof heard === "boolean";
  return valid && limit >= 0 ? { gateway, limit, heard } : undefined;
}

function now(): number {
  return Date.now() / 1000;
}

export function trackAvailability({ gateway, expireAfter, send, onWatcher }: AvailabilityOptions): Availability {
  const boards = new Map<string, Board>();
  /** By topic, whether each other gateway is online. */
  const others = new Map<string, boolean>();
  const ownTopic = gatewayTopic(gateway);
  let active = false;
  /** Whether the broker's last word on us is "offline". */
  let willFired = false;

  function boardAt(node: string): Board {
    if (!boards.has(node)) boards.set(node, { silence: trackSilence(expireAfter), since: now() });
    return boards.get(node)!;
  }

  function show(node: string, board: Board, online: boolean): void {
    send(status(`${ROOT}/${node}/availability`, (board.shown = online)));
  }

  function setWatch(node: string, board: Board, watch: Watch): void {
    const before = board.watch;
    Object.assign(board, { watch, since: now() });
    if (active && before && before.gateway !== watch.gateway) onWatcher(node);
  }

  function claim(node: string, board: Board, heard: boolean): void {
    const watch = { gateway, limit: board.silence.limit(), heard };
    send({ topic: `${ROOT}/${node}/watcher`, payload: JSON.stringify(watch), retain: true });
    setWatch(node, board, watch);
    if (heard) show(node, board, true);
  }

  function isWatched({ watch }: Board): boolean {
    return !!watch?.heard && (watch.gateway === gateway || !!others.get(gatewayTopic(watch.gateway)));
  }

  /** Half the limit, so that gateways which lost a board together do not hand it round. */
  function hears({ silence }: Board): boolean {
    return now() - silence.last < (silence.limit() / 2 || Infinity);
  }

  function takeOver(board: Board, node: string): void {
    if (active && !isWatched(board) && hears(board)) claim(node, board, true);
  }

  function expire(board: Board, node: string): void {
    if (board.watch?.gateway !== gateway) return;
    const silent = now() - Math.max(board.since, board.silence.last);
    if (board.watch.heard) {
      if (silent > (board.silence.limit() || Infinity)) claim(node, board, false);
    } else if (board.shown !== false && silent >= GRACE) show(node, board, false);
  }

  function receiveGateway(topic: string, online: boolean): void {
    if (topic === ownTopic) {
      // The will of an earlier connection, or of another process with our name.
      willFired = !online;
      if (active && willFired) send(status(topic, true));
      return;
    }
    others.set(topic, online);
    if (!online) boards.forEach(takeOver);
  }

  function receiveWatch(node: string, watch: Watch): void {
    const board = boardAt(node);
    board.silence.inherit(watch.limit);
    setWatch(node, board, watch);
    // Our "offline" may have crossed the new watcher's "online".
    if (active && watch.heard && board.shown === false) show(node, board, true);
    takeOver(board, node);
  }

  return {
    hear(result, time): void {
      const node = nodeOf(result);
      if (result.status !== "ok" && !boards.has(node)) return;
      const board = boardAt(node);
      board.silence.hear(result, time / 1000);
      const outdated = board.watch?.gateway === gateway && board.watch.limit !== board.silence.limit();
      if (active && (!board.watch || (outdated && hears(board)))) claim(node, board, true);
      else takeOver(board, node);
    },
    receive(topic, payload): void {
      const [, node] = topic.split("/");
      if (node === "gateways") return receiveGateway(topic, payload === "online");
      const watch = /^[\da-f]+$/.test(node) && watchIn(payload);
      if (watch) receiveWatch(node, watch);
    },
    sweep: () => void (active && boards.forEach(expire)),
    resume(): void {
      active = true;
      if (willFired) send(status(ownTopic, true));
      for (const [node, board] of boards) {
        board.shown = undefined;
        if (board.watch?.gateway === gateway) claim(node, board, board.watch.heard);
        takeOver(board, node);
      }
    },
    pause(): void {
      active = false;
      for (const topic of others.keys()) others.set(topic, false);
    },
    configFor(node): object {
      const topics = [`${ROOT}/${node}/availability`, gatewayTopic(boards.get(node)?.watch?.gateway ?? gateway)];
      return { availability: topics.map((topic) => ({ topic })), availability_mode: "all" };
    },
    watchOf: (node) => boards.get(node)?.watch,
    isAlone: () => !others.size,
  };
}
