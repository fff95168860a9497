/** The real unit: every port of hal/ports.ts on Linux. Opening it never fails; each device reports its own fault. */
import { randomInt } from "node:crypto";
import type { Board, Device, Line } from "../ports.js";
import { SystemClock } from "./clock.js";
import { defaultOutput, defaultSource, headerI2cBus } from "./default-devices.js";
import { OledDisplay } from "./display.js";
import { UnitDrivers } from "./drivers.js";
import { DiskFlash } from "./flash.js";
import { GpioPins } from "./pins.js";
import { SystemdWatchdog } from "./watchdog.js";

const RANDOM_STEPS = 2 ** 32;

const unnamedLine = (port: string): Line => ({
  fault: `the settings name no device for ${port}`,
  read: () => new Uint8Array(0),
  write: () => {},
  close: async () => {},
});

export function openLinuxBoard(dataFolder: string): Board {
  // First, so that a relay left closed by a crash opens before anything slower starts.
  const pins = new GpioPins();
  const display = new OledDisplay({ bus: headerI2cBus() });
  const watchdog = new SystemdWatchdog();
  const drivers = new UnitDrivers(dataFolder);
  const open = new Set<Device>();

  function closedWithBoard<T extends Device>(device: T): T {
    const close = device.close.bind(device);
    device.close = () => {
      open.delete(device);
      return close();
    };
    open.add(device);
    return device;
  }

  return {
    clock: new SystemClock(),
    flash: new DiskFlash(dataFolder),
    pins,
    display,
    watchdog,
    network: drivers.network,
    random: () => randomInt(RANDOM_STEPS) / RANDOM_STEPS,
    openInput: (input, address) => closedWithBoard(drivers.openSource(address ?? defaultSource(input))),
    openOutput: (role, address) => closedWithBoard(drivers.openOutput(address ?? defaultOutput(role))),
    openLine: (port, address) => (address ? closedWithBoard(drivers.openLine(address)) : unnamedLine(port)),
    async close() {
      await pins.close();
      await Promise.all([display, drivers.network, ...open].map((device) => device.close()));
      watchdog.close();
    },
  };
}
