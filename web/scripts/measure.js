// Times the built page, from the request to open it until its first step is on the screen. Each try has a new browser.

import { statSync } from "node:fs";
import { loadavg } from "node:os";
import { setTimeout } from "node:timers/promises";
import { PLAYGROUND, addressOf, launch } from "../tests/browser.js";

const TRIES = 9;
/** A browser is busy with its own start for about this many milliseconds. */
const SETTLING = 2000;

/** Runs in the page before its script. The page's clock starts when it is asked for. */
function noteFirstStep() {
  const shown = new Promise((resolve) => {
    const look = () => (document.querySelector("#stage .result") ? window.setTimeout(() => resolve(performance.now())) : requestAnimationFrame(look));
    look();
  });
  Object.assign(window, { shown });
}

const times = [];
for (let count = 0; count < TRIES; count++) {
  const browser = await launch();
  const page = await browser.newPage();
  await page.addInitScript(noteFirstStep);
  await setTimeout(SETTLING);
  await page.goto(addressOf({ step: "1" }));
  times.push(Math.round(await page.evaluate(() => Reflect.get(window, "shown"))));
  await browser.close();
}
times.sort((a, b) => a - b);
console.log(`size: ${(statSync(PLAYGROUND).size / 1e6).toFixed(2)} MB`);
console.log(`first step: median ${times[TRIES >> 1]} ms, from ${times[0]} to ${times[TRIES - 1]}; load average ${loadavg()[0].toFixed(1)}`);
