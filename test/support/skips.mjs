/** A Vitest reporter that says why tests were skipped. See needs.ts. */
export default class Skips {
  onTestRunEnd(modules) {
    const counts = new Map();
    for (const module of modules) {
      for (const test of module.children.allTests("skipped")) {
        const reason = /\[(needs [^\]]+)\]/.exec(test.fullName)?.[1] ?? test.result().note;
        if (reason) counts.set(reason, (counts.get(reason) ?? 0) + 1);
      }
    }
    if (counts.size) console.log("\nSkipped:");
    for (const [reason, count] of [...counts].sort()) console.log(`${String(count).padStart(6)}  ${reason}`);
  }
}
