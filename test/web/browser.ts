import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { need, SLOW } from "../support/needs.js";
import { chromium } from "playwright-core";
import { expect, onTestFinished } from "vitest";
import { startCli } from "../support/cli.js";

const onPath = ["chromium", "chromium-browser", "google-chrome"].flatMap((name) =>
  process.env.PATH.split(delimiter).map((folder) => join(folder, name)),
);

const CHROMIUM = process.env.CHROMIUM_BIN ?? onPath.find((path) => existsSync(path));
export const BROWSER = SLOW ?? need(CHROMIUM, "Chromium");
export const PAGE_FILE = new URL("../../dist/web/index.html", import.meta.url);

let browser;

export async function closeBrowser() {
  await (await browser)?.close();
  browser = undefined;
}

/** Opens a page. An uncaught error, a breach of the policy, or a request to anywhere else fails the test. */
export async function openPage(address, { prepare, ...options } = {}) {
  browser ??= chromium.launch({ executablePath: CHROMIUM, args: ["--disable-gpu", "--disable-quic"] });
  const context = await (await browser).newContext({ locale: "en-GB", ...options });
  const page = await context.newPage();
  const problems = [];
  page.setDefaultTimeout(60_000);
  page.on("pageerror", (error) => problems.push(error.stack));
  page.on("console", (line) => /Content Security Policy/.test(line.text()) && problems.push(line.text()));
  page.on("request", (request) => request.url().startsWith(address) || problems.push(request.url()));
  onTestFinished(async () => {
    await context.close();
    expect(problems).toEqual([]);
  });
  await prepare?.(page);
  await page.goto(address);
  return Object.assign(page, { problems });
}

/** Starts `sensorseal sim --ui` and gives the run, with the address that it printed. */
export async function startUi(words = [], options = {}) {
  const run = startCli(["sim", "--ui", ...words], options);
  await run.until(() => run.stdout.endsWith("\n") || run.child.exitCode !== null);
  expect(run.stdout, run.stderr).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/\n$/);
  return Object.assign(run, { address: run.stdout.trim() });
}

export const press = (page, name) => page.getByRole("button", { name, exact: true }).click();

/** Waits until something that matches the selector shows this text. */
export const shows = (page, selector, hasText) => page.locator(selector, { hasText }).first().waitFor();

/** The packet list, newest first. */
export function rowsOf(page) {
  return page.locator("#packets li").evaluateAll((rows) =>
    rows.map((row) => ({
      status: row.dataset.status,
      verdict: row.querySelector(".verdict strong").textContent,
      content: row.querySelector(".content").textContent,
      remark: row.querySelector(".remark")?.textContent,
      marked: row.querySelector("mark")?.textContent,
      counter: Number(row.querySelector("[data-field=counter] small")?.textContent.split(" ")[1]),
      fields: Object.fromEntries(
        [...row.querySelectorAll(".field")].map((field) => [field.dataset.field, field.firstChild.textContent]),
      ),
    })),
  );
}

export async function sendCommand(page, command, format = "text") {
  await page.getByLabel("Command format").selectOption(format);
  await page.getByRole("textbox", { name: "Command" }).fill(command);
  await press(page, "Send");
}
