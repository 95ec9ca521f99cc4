// Gathers JSON that is spread over lines, or on one line of any length.
import { LONGEST_LINE } from "../../input/packet-line.js";
import { jsonErrorLine } from "../../system/json.js";
import { advertsInJson } from "./diagnostics.js";
import { problem, type Emit } from "./heard.js";

/** In characters. A large home's Bluetooth diagnostics are a few million. */
export const LARGEST_JSON = 32 * 2 ** 20;

const OPENS = /^(\[\s*)?(\{\s*("|$)|$)/;

/** Members copied out of a larger document. */
const EXCERPT = /^"(name|address|service_info|service_data|manufacturer_data|data)"\s*:/;

interface Gathered {
  lines: string[];
  first: number;
  size: number;
  depth: number;
  excerpt: boolean;
}

export interface JsonReader {
  /** Whether the line was taken. Until a document ends, every line is. */
  take(line: string, number: number): boolean;
  end(): void;
}

function depthChange(line: string): number {
  let change = 0;
  for (let at = 0, quoted = false; at < line.length; at++) {
    if (line[at] === '"') quoted = !quoted;
    else if (quoted) at += +(line[at] === "\\");
    else change += +"{[".includes(line[at]) - +"}]".includes(line[at]);
  }
  return change;
}

function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** A list of bytes has only numbers, or strings as short as "0x41". */
function isListOfPackets(document: unknown): document is unknown[] {
  return Array.isArray(document) && document.some((item) => typeof item === "object" || String(item).length > 4);
}

/** `onOther` gets a document of several lines that holds no adverts, as one line: it may be a list of bytes. */
export function jsonReader(at: (line: number) => Emit, onOther: (line: string, emit: Emit) => void): JsonReader {
  let open: Gathered | undefined;

  function end(): void {
    if (!open) return;
    const { lines, first, size, excerpt } = open;
    open = undefined;
    if (size > LARGEST_JSON) return;
    const body = lines.join("\n").trimEnd().replace(/,$/, "");
    const text = excerpt ? `{${body}}` : body;
    const document = parsed(text);
    if (document === undefined && text.includes('"')) {
      const line = first + jsonErrorLine(text) - 1;
      return at(line)(problem(`the JSON is cut short or has an error at line ${line}`));
    }
    const findings = advertsInJson(document);
    if (findings.length) findings.forEach(at(first));
    else if (isListOfPackets(document)) document.forEach((item) => onOther(JSON.stringify(item), at(first)));
    else if (size > LONGEST_LINE) at(first)(problem("this JSON holds no adverts"));
    else onOther(lines.map((line) => line.trim()).join(" "), at(first));
  }

  function gather(document: Gathered, line: string): void {
    const before = document.size;
    document.depth += depthChange(line);
    if (document.excerpt && document.depth < 0) return end();
    if ((document.size += line.length + 1) <= LARGEST_JSON) document.lines.push(line);
    else if (before <= LARGEST_JSON) at(document.first)(problem(`the JSON is over ${LARGEST_JSON} characters`));
    if (!document.excerpt && document.depth <= 0) end();
  }

  function take(line: string, number: number): boolean {
    const text = line.trim();
    if (!open) {
      const excerpt = EXCERPT.test(text);
      if (!text || !(excerpt || OPENS.test(text))) return false;
      const unfinished = "{[,".includes(text.at(-1)!) && (excerpt || depthChange(text) > 0);
      if (!unfinished && text.length <= LARGEST_JSON) {
        const findings = advertsInJson(parsed(excerpt ? `{${text}}` : text.replace(/,$/, "")));
        findings.forEach(at(number));
        return findings.length > 0;
      }
      open = { lines: [], first: number, size: 0, depth: 0, excerpt };
    }
    gather(open, line);
    return true;
  }

  return { take, end };
}

/** Whether a line sets out as JSON and is not. */
export function isBrokenJson(line: string): boolean {
  return /^\s*\[?\s*\{\s*"/.test(line) && parsed(line) === undefined;
}
