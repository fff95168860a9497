/** The county outlines are most of a megabyte, so they are a script of their own, fetched when a map is first shown. */
export { chartOf, findings } from "./map/chart.js";
