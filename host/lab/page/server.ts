// The page's HTTP server: on loopback, and for its own page alone.
import { once } from "node:events";
import { createServer, type IncomingMessage, type Server, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { messageOf } from "../../system/errors.js";
import { parseAction } from "./actions.js";
import type { Simulation } from "./simulation.js";

const LOOPBACK = "127.0.0.1";
const LONGEST_BODY = 4096;

/** A page that is this far behind is cut off. It connects again by itself. */
const MOST_UNREAD = 8 * 1024 * 1024;

const HEADERS = {
  "cache-control": "no-store",
  "x-content-type-options": "nosniff",
  "cross-origin-resource-policy": "same-origin",
  // The rest of the policy is in the page, so that it holds for the file too.
  "content-security-policy": "frame-ancestors 'none'",
};

const LISTEN_CAUSES: Record<string, string> = { EADDRINUSE: "it is in use", EACCES: "permission denied" };

type Route = (request: IncomingMessage, response: ServerResponse) => void | Promise<void>;

function answer(response: ServerResponse, status: number, body: string, type = "text/plain"): void {
  response.writeHead(status, { ...HEADERS, "content-type": `${type}; charset=utf-8` }).end(body);
}

/** Another site can reach loopback through the user's browser: under its own name, or from its own page. */
function isForeign({ headers: { host, origin }, socket }: IncomingMessage): boolean {
  const own = [LOOPBACK, "localhost"].map((name) => new URL(`http://${name}:${socket.localPort}`));
  const asked = own.find((address) => address.host === host?.toLowerCase());
  return !asked || (origin !== undefined && origin !== asked.origin);
}

function streamUpdates(simulation: Simulation, response: ServerResponse): void {
  response.writeHead(200, { ...HEADERS, "content-type": "text/event-stream" }).write("retry: 1000\n\n");
  const unsubscribe = simulation.subscribe((update) => {
    if (response.writableLength > MOST_UNREAD) response.destroy();
    else response.write(`data: ${JSON.stringify(update)}\n\n`);
  });
  response.on("close", unsubscribe);
}

async function takeAction(simulation: Simulation, request: IncomingMessage, response: ServerResponse): Promise<void> {
  // No form can send this type, and no other site's script may without asking first.
  if (!request.headers["content-type"]?.startsWith("application/json"))
    return answer(response, 415, "an action is sent as application/json");
  if (!(Number(request.headers["content-length"]) <= LONGEST_BODY))
    return answer(response, 413, `an action states its length, which is at most ${LONGEST_BODY} bytes`);
  try {
    const action = parseAction(Buffer.concat(await request.toArray()).toString());
    answer(response, 200, JSON.stringify(await simulation.act(action)), "application/json");
  } catch (error) {
    answer(response, 400, messageOf(error));
  }
}

/** The built page may connect to nothing. The simulator's copy may connect to this server. */
function forSimulator(page: string): string {
  return page
    .replace("connect-src 'none'", "connect-src 'self'")
    .replace('<body data-mode="board"', '<body data-mode="simulator"');
}

export function createPageServer(page: string, simulation: Simulation): Server {
  const routes = new Map<string, Route>([
    ["GET /", (_, response) => answer(response, 200, forSimulator(page), "text/html")],
    ["GET /board", (_, response) => answer(response, 200, page, "text/html")],
    ["GET /updates", (_, response) => streamUpdates(simulation, response)],
    ["POST /action", (request, response) => takeAction(simulation, request, response)],
  ]);
  return createServer((request, response) => {
    if (isForeign(request)) return answer(response, 403, "this server answers only its own page, on this computer");
    const route = routes.get(`${request.method} ${request.url!.split("?")[0]}`);
    return route ? void route(request, response) : answer(response, 404, "there is nothing here; the page is at /");
  });
}

/** Listens on this port, or on a free one for 0, and gives the page's address. */
export async function listenOnLoopback(server: Server, port: number): Promise<string> {
  try {
    await once(server.listen(port, LOOPBACK), "listening");
  } catch (error) {
    const cause = LISTEN_CAUSES[(error as NodeJS.ErrnoException).code!] ?? messageOf(error);
    throw new Error(`cannot serve on port ${port}: ${cause}; leave out --port to get a free one`, { cause: error });
  }
  return `http://${LOOPBACK}:${(server.address() as AddressInfo).port}/`;
}
