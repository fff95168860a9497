// Makes docs/images/console.png from a simulated unit. Usage: npm run pictures:console
import { launchChromium, newPage } from "./browser.js";
import { PASSWORD, STATION, startUnit, until } from "./unit.js";

const inputs = {
  1: { name: "NOAA Weather Radio" },
  2: { name: "LP-1, AM" },
  3: { name: "LP-2, FM" },
  4: { name: "State relay" },
};
const rules = [
  { name: "Danger to life", events: ["TOR", "FFW", "EVI"], action: "forward" },
  { name: "Storms", events: ["SVR"], action: "hold" },
];
const [unit, browser] = await Promise.all([startUnit({ station: STATION, inputs, rules }), launchChromium()]);
try {
  const api = await unit.claim();
  const { page } = await newPage(browser, { width: 1440, height: 930 });
  await page.goto(unit.url());
  await page.getByLabel("Name").fill("ann");
  await page.getByLabel("Password").fill(PASSWORD);
  await page.keyboard.press("Enter");

  const phase = (wanted: string) => until(async () => (await api.get("/api/status")).onAir?.phase === wanted);
  await api.ok("POST", "/api/simulator", { type: "alert", sample: "tornado", input: 1 });
  await until(async () => (await api.get("/api/status")).queue.length);
  await page.waitForTimeout(9000);
  await api.ok("POST", "/api/simulator", { type: "alert", sample: "weak-signal", input: 2 });
  await phase("attention");
  await page.getByRole("img", { name: /^Display: Tornado.*The National/ }).waitFor();
  await page.screenshot({ path: "docs/images/console.png" });
} finally {
  await Promise.all([browser.close(), unit.stop()]);
}
