// Makes one file of the simulation and the product's source, so that it runs under plain Node, with a fault planted or not.
import { readFileSync } from "node:fs";
import { relative } from "node:path";
import { build } from "esbuild";

/** `plant` is `{ file, find, replace }`. Returns the bundle's path. */
export async function bundle(name, plant) {
  const outfile = `out/network-sim/${name}.mjs`;
  const onLoad = ({ path }) => {
    const file = relative(".", path);
    let contents = readFileSync(path, "utf8");
    // The bundle lies elsewhere than the built file, which finds the project's root from its own place.
    if (file === "hal/built-file.ts")
      contents = contents.replace("import.meta.url", '"../../dist/hal/built-file.js", import.meta.url');
    if (file === plant?.file) contents = planted(contents, plant);
    return { contents, loader: "ts" };
  };
  await build({
    entryPoints: ["test/network/run.ts"],
    outfile,
    bundle: true,
    platform: "node",
    format: "esm",
    target: "node20.19",
    packages: "external",
    logLevel: "error",
    plugins: [{ name: "plant", setup: (esbuild) => esbuild.onLoad({ filter: /\.ts$/ }, onLoad) }],
  });
  return outfile;
}

/** White space does not count, so that the formatter cannot unseat a fault. */
export function planted(source, { file, find, replace }) {
  const pattern = new RegExp([...find.replace(/\s/g, "")].map((char) => char.replace(/\W/, "\\$&")).join("\\s*"), "g");
  const count = source.match(pattern)?.length ?? 0;
  if (count !== 1) throw new Error(`${file} has ${count} places for the fault at: ${find}`);
  return source.replace(pattern, () => replace);
}
