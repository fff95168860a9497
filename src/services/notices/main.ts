/** The notices' process. The unit starts it while a channel is on, and again if it dies. */
import { DiskFlash } from "../../../hal/linux/flash.js";
import { connectToUnit } from "../../loop/link/connect.js";
import { NoticeService } from "./service.js";

const link = await connectToUnit();
new NoticeService(link, new DiskFlash(link.launch.dataFolder));
