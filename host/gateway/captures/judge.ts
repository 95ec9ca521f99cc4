// Judges what was found in a capture, and keeps count of what it passes over.
import { SERVICE_DATA } from "../../../src/transport/bthome/format.js";
import type { Finding } from "./heard.js";
import { faultResult, type Result } from "../../results/result.js";
import { otherMaker, otherService } from "../receiver/other-formats.js";
import type { Opener } from "../receiver/receiver.js";

export interface CaptureJudge {
  /** Gives nothing for what is passed over. */
  judge(finding: Finding): Result | undefined;
  /** What was passed over, in lines for a person. */
  summary(): string[];
}

function counted(count: number, noun: string): string[] {
  return count ? [`${count} ${noun}${count === 1 ? "" : "s"}`] : [];
}

function formatOf(element: Uint8Array): string | undefined {
  if (element[1] !== SERVICE_DATA) return otherMaker(element.subarray(2));
  return otherService(element[2] + element[3] * 256, element.subarray(4));
}

/** With `only`, overheard adverts from any other address are passed over. */
export function captureJudge(open: Opener, only?: string): CaptureJudge {
  /** The first sender in each format that we know and do not read. */
  const formats = new Map<string, string>();
  let [adverts, others] = [0, 0];

  const isElsewhere = (address?: string): boolean => !!only && !!address?.includes(":") && address !== only;

  function passOver(): undefined {
    adverts++;
  }

  function stranger(fields: Uint8Array[], address?: string): Result | undefined {
    const reason = fields.map(formatOf).find(Boolean);
    if (reason && only && address === only) return { status: "malformed", address, reason };
    if (reason && !formats.has(reason)) formats.set(reason, address ?? "an advert");
    return passOver();
  }

  function judge(finding: Finding): Result | undefined {
    switch (finding.kind) {
      case "packet": {
        const result = open(finding.packet, finding.sender);
        return finding.overheard && isElsewhere(result.address) ? passOver() : result;
      }
      case "fault":
        return isElsewhere(finding.sender) ? passOver() : faultResult(finding.code, finding.sender);
      case "problem":
        if (isElsewhere(finding.sender)) return passOver();
        return { status: "malformed", address: finding.sender, reason: finding.reason };
      case "stranger":
        return stranger(finding.fields, finding.sender);
      case "other":
        others++;
        return undefined;
    }
  }

  function summary(): string[] {
    const whose = only ? `not readings from ${only}` : "other devices' traffic, or no readings";
    const parts = [
      ...counted(adverts, "advert").map((text) => `${text} (${whose})`),
      ...counted(others, "other record"),
    ];
    if (!parts.length) return [];
    return [`passed over ${parts.join(" and ")}`, ...[...formats].map(([format, sender]) => `  ${sender}: ${format}`)];
  }

  return { judge, summary };
}
