// Kaluma's part in a trial. Its stack traces give a line and no column, and a built program is one line.
import type { Firmware } from "../../../src/hal/profile.js";

/** Kaluma has no handler for uncaught errors, and older firmware does not catch those of the app's own callbacks. */
export const TRIAL_HOOKS = [
  `["setTimeout","setInterval","setWatch"].forEach(name=>{var real=global[name];global[name]=(task,...rest)=>
    real((...values)=>{try{task(...values)}catch(error){ssTry.fail(error)}},...rest)})`,
];

/** A line may not end after the first, nor start with the second. */
const ENDS_EARLY = /^(return|throw|break|continue|yield|async)$/;
const STARTS_LATE = /^(\+\+|--|=>)$/;

/** The offsets at which a new line can start as the code passes from one source line to another. */
async function lineStarts({ code, places_: places = [] }: Firmware): Promise<number[]> {
  if (!places.some(([, place]) => place)) return [];
  const { tokenizer } = await import("acorn");
  const starts = [0];
  let next = places.findIndex(([offset]) => offset > 0);
  let previous = "";
  for (const { start, end, type } of tokenizer(code, { ecmaVersion: "latest" })) {
    const text = code.slice(start, end);
    const inTemplate = type.label === "template" || previous === "template";
    if (places[next]?.[0] <= start && !inTemplate && !ENDS_EARLY.test(previous) && !STARTS_LATE.test(text)) {
      starts.push(start);
      while (places[next]?.[0] <= start) next++;
    }
    previous = type.label === "template" ? type.label : text;
  }
  return starts;
}

export interface TrialProgram {
  /** At boot it only defines `ssProgram`, which runs the app. */
  code: string;
  offsetsIn(stack: string): number[];
}

export async function trialProgram(firmware: Firmware): Promise<TrialProgram> {
  const starts = await lineStarts(firmware);
  // What is typed at the console is on line 1, so the app starts on line 2.
  const lines = starts.map((start, index) => `\n${firmware.code.slice(start, starts[index + 1])}`);
  return {
    code: `global.ssProgram=function(){${lines.join("") || firmware.code}};`,
    offsetsIn: (stack) => [...stack.matchAll(/>:(\d+)/g)].flatMap(([, line]) => starts[+line - 2] ?? []),
  };
}
