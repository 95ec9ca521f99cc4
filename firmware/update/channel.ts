// Carries updates over the link. A request is a command of its own kind, and its answer travels in the ack.
import { runBoardLink, type BoardLinkOptions } from "../../src/transport/link/board.js";
import { ACK, MESSAGE, UPDATE } from "../../src/transport/link/format.js";
import type { Framer } from "../../src/transport/link/framer.js";
import type { Link } from "../../src/transport/link/outbox.js";

/** Without `onMessage`, the link takes nothing but updates. */
export function runUpdateLink<Keys>(
  options: Omit<BoardLinkOptions, "ccm">,
  framer: Framer<Keys>,
  answerTo: (request: Uint8Array) => Uint8Array,
): Link {
  const onCommand = options.onMessage;
  /** The ticket of the request in hand, or 0. */
  let asking = 0;
  /** An ack's nonce is its ticket, so a repeated ack must hold the very same answer. */
  let answered = 0;
  let answer: Uint8Array | undefined;

  options.onMessage = (bytes): void => {
    if (!asking) return onCommand!(bytes);
    answer = answerTo(bytes);
    answered = asking;
  };
  return runBoardLink(options, {
    keys_: framer.keys_,
    seal_: (keys, kind, counter, payload) =>
      framer.seal_(keys, kind, counter, kind == ACK && counter == answered ? answer : payload),
    listen_(stream, stats, handlers): void {
      const onSealed = handlers.onSealed_;
      handlers.onSealed_ = (kind, counter, payload): ReturnType<typeof onSealed> => {
        asking = kind == UPDATE ? counter : 0;
        return asking || onCommand ? onSealed(asking ? MESSAGE : kind, counter, payload) : "malformed";
      };
      framer.listen_(stream, stats, handlers);
    },
  });
}
