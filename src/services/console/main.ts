/** The console's process. `tocsin run` starts it, and starts it again if it ends. */
import { DiskFlash } from "../../../hal/linux/flash.js";
import { causeOf } from "../../core/base/errors.js";
import { connectToUnit } from "../../loop/link/connect.js";
import { serveConsole } from "./serve.js";

try {
  const unit = await connectToUnit();
  await serveConsole(unit, new DiskFlash(unit.launch.dataFolder));
} catch (error) {
  console.error(`tocsin: ${causeOf(error)}`);
  process.exit(1);
}
