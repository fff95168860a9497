/** Coverage and the map, in Chromium, against the running unit and a feed of the test's own. */
import { expect, onTestFinished, test } from "vitest";
import { SimulatedFeed } from "../../../src/io/cap/simulated-feed.js";
import { alert, area, MINUTE, stamp } from "../../io/cap/alerts.js";
import { bearings, fccKml } from "../../io/contours/files.js";
import { barriersOn, launchChromium, newPage, PHONE } from "./browser.js";
import { PASSWORD, STATION, startUnit, until } from "./unit.js";

const SHAPE = "<polygon>43.0,-83.5 43.25,-83.1 43.1,-82.95 42.92,-83.42 43.0,-83.5</polygon>";

test("an engineer imports a contour, adds a circle, and sees an alert's shape over both", async () => {
  const feed = new SimulatedFeed();
  const site = await feed.listen();
  const areas = area(["026087", "026049"]).replace("</areaDesc>", `$&${SHAPE}`);
  feed.publish(alert({ sent: stamp(Date.now()), expires: stamp(Date.now() + 30 * MINUTE), areas }), Date.now());
  const cap = { url: site.url, unsigned: "accept", speech: { enabled: false } };
  const [unit, browser] = await Promise.all([
    startUnit({ station: STATION, mode: "manual", cap, stations: { am: { station: { callSign: "WABC/AM" } } } }),
    launchChromium(),
  ]);
  onTestFinished(() => Promise.all([browser.close(), unit.stop(), site.close()]));
  const api = await unit.claim();
  const { page, troubles } = await newPage(browser);
  await page.request.post(`${unit.url()}/api/session`, { data: { name: "ann", password: PASSWORD } });
  const sees = (text) => page.getByText(text).locator("visible=true").first().waitFor();
  const press = (name) => page.getByRole("button", { name, exact: true }).click();
  const upload = async (kml) => {
    await page
      .getByLabel("Contour file")
      .setInputFiles({ name: "wxyz.kml", mimeType: "text/xml", buffer: Buffer.from(kml) });
    await press("Import");
  };

  await page.goto(`${unit.url()}/#/coverage`);
  await upload(fccKml(bearings().map((point) => point.toReversed())));
  await sees("latitude and longitude are swapped");
  const choose = (label) => page.getByLabel("Station shown").selectOption({ label });
  await choose("WABC/AM");
  await upload(fccKml(bearings(360, [-86, 42])));
  await sees("touches none of the station's counties");
  await press("Remove");
  await page.getByRole("dialog").getByRole("button", { name: "Remove" }).click();
  await sees("No contour is set");
  await choose("WXYZ/FM");
  await upload(fccKml());
  await sees("The contour has one area");
  await page.getByLabel("Use this").check();
  for (const [label, value] of Object.entries({ Latitude: "43.4", Longitude: "-82.8", "Radius (km)": "20" })) {
    await page.getByLabel(label, { exact: true }).fill(value);
  }
  await press("Save");
  const { coverage } = await until(async () => {
    const { station } = await api.get("/api/settings");
    return station.coverage.circle && station;
  });
  expect(coverage).toEqual({
    circle: { latitude: 43.4, longitude: -82.8, radiusKm: 20 },
    contour: [expect.stringMatching(/^43.38,-83.3 /)],
  });
  expect((await api.get("/api/coverage"))[1].coverage).toEqual({});
  await sees("Lapeer");
  expect(await barriersOn(page)).toEqual([]);

  await page.setViewportSize(PHONE);
  await page.goto(`${unit.url()}/?station=main#/`);
  await page.getByRole("region", { name: "Waiting" }).getByText("Map", { exact: true }).click();
  await sees("shape reaches into the coverage area");
  const boxes = await Promise.all(
    ["shape", "warned"].map((layer) => page.locator(`[role=img] .${layer}`).boundingBox()),
  );
  expect([boxes[0].width > 50, boxes[0].width < boxes[1].width]).toEqual([true, true]);
  expect(await page.evaluate("document.documentElement.scrollWidth")).toBe(PHONE.width);

  const tooLarge = await api.call("PUT", "/api/coverage/contour", undefined, {
    "content-length": "6000000",
    "content-type": "text/xml",
  });
  expect([tooLarge.status, tooLarge.json.text]).toEqual([413, expect.stringContaining("5 MB")]);
  expect((await api.call("GET", "/api/alert-area?path=settings.json")).status).toBe(404);
  expect(troubles).toEqual([]);
});
