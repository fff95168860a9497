/** One station's folder for automation, kept in step with the settings. */
import type { DropFolder, PlantNetwork } from "../../../hal/network-ports.js";

export class AutomationFolder {
  private current: { readonly path: string; readonly folder: DropFolder } | undefined;

  constructor(private readonly network: PlantNetwork) {}

  get(path: string | undefined): DropFolder | undefined {
    if (path !== this.current?.path) {
      void this.current?.folder.close();
      this.current = path === undefined ? undefined : { path, folder: this.network.openFolder(path) };
    }
    return this.current?.folder;
  }
}
